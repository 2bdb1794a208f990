#include "gst/common/recording.hpp"

#include <algorithm>
#include <cstdio>
#include <string_view>

#include "gst/common/errors.hpp"

namespace resstac::gst {
namespace {

constexpr std::string_view kVersionField = "resstac-recording";
constexpr std::string_view kLabelStart = "resstac-recording=";
constexpr char kLabelEnd = ';';
constexpr std::size_t kMaxLabelBytes = 4096;

constexpr std::string_view kMatroskaMagic = "\x1A\x45\xDF\xA3";
constexpr std::size_t kHeadBytes = 65536;

// matroskamux stores the comment as a tag. It stores the title as a tag too, and as the track's name.
constexpr const char* kLabelTags[] = {GST_TAG_COMMENT, GST_TAG_TITLE};

bool starts_with(std::string_view text, std::string_view start) {
  return text.substr(0, start.size()) == start;
}

/// The fewest digits that read back as the same number.
std::string number_text(double number) {
  char text[G_ASCII_DTOSTR_BUF_SIZE];
  for (const char* format : {"%.15g", "%.16g", "%.17g"}) {
    if (g_ascii_strtod(g_ascii_formatd(text, sizeof text, format, number), nullptr) == number) break;
  }
  return text;
}

void set_field(GstStructure* fields, const std::string& name, const std::string& value) {
  char* end = nullptr;
  const double number = g_ascii_strtod(value.c_str(), &end);
  if (!value.empty() && *end == '\0') {
    gst_structure_set(fields, name.c_str(), G_TYPE_DOUBLE, number, nullptr);
  } else {
    gst_structure_set(fields, name.c_str(), G_TYPE_STRING, value.c_str(), nullptr);
  }
}

[[noreturn]] void refuse_label(const std::string& reason) {
  throw ElementError(Error::Kind::input,
                     "The recording's label " + reason +
                         ". Put its fields in the caps with capssetter to play it regardless.");
}

std::string read_head(const char* path) {
  std::string head(kHeadBytes, '\0');
  std::FILE* file = g_file_test(path, G_FILE_TEST_IS_REGULAR) ? std::fopen(path, "rb") : nullptr;
  if (file == nullptr) return "";
  head.resize(std::fread(head.data(), 1, head.size(), file));
  std::fclose(file);
  return head;
}

bool is_of_kind(const std::string& label, StreamKind kind) {
  return label.find(std::string(kKindField) + '=' + name_of(kind)) != std::string::npos;
}

/// The label less the search range, which does not change what a value means.
std::string meaning_of(const std::string& label) {
  StreamInfo info = from_label(label);
  if (info.coding) info.coding = DisparityCoding{info.coding->scale, info.coding->offset};
  if (info.kind == StreamKind::depth) info.coding.reset();
  return to_label(info);
}

/// What a source pad has yet to tell.
struct Tagger {
  std::string label;
  bool due = false;

  /// A tag event replaces the one before it, so each must hold the label as well as the other tags.
  GstEvent* labelled(GstEvent* tag_event) const {
    GstTagList* others = nullptr;
    if (tag_event != nullptr) gst_event_parse_tag(tag_event, &others);
    GstTagList* tags = others != nullptr ? gst_tag_list_copy(others) : gst_tag_list_new_empty();
    for (const char* tag : kLabelTags)
      gst_tag_list_add(tags, GST_TAG_MERGE_REPLACE, tag, label.c_str(), nullptr);
    return gst_event_new_tag(tags);
  }

  void before_event(GstPadProbeInfo* probe) {
    GstEvent* event = GST_PAD_PROBE_INFO_EVENT(probe);
    if (GST_EVENT_TYPE(event) == GST_EVENT_CAPS) {
      GstCaps* caps = nullptr;
      gst_event_parse_caps(event, &caps);
      StreamInfo info = read_stream_info(caps);
      info.seen = {};  // they can be longer than a label may be
      label = to_label(info);
      due = true;
    } else if (GST_EVENT_TYPE(event) == GST_EVENT_STREAM_START) {
      due = true;  // a new stream starts without tags
    } else if (has_stream_tags(event) && !label.empty()) {
      probe->data = labelled(event);
      gst_event_unref(event);
    }
  }

  /// Tags may not precede the segment, and the first buffer is the sure sign that it has passed.
  void before_buffer(GstPad* pad) {
    if (!due || label.empty()) return;
    due = false;
    Owned<GstEvent> current;
    for (guint i = 0; i == 0 || (current && !has_stream_tags(current.get())); ++i) {
      current.reset(gst_pad_get_sticky_event(pad, GST_EVENT_TAG, i));
    }
    gst_pad_push_event(pad, labelled(current.get()));
  }

  static bool has_stream_tags(GstEvent* event) {
    if (GST_EVENT_TYPE(event) != GST_EVENT_TAG) return false;
    GstTagList* tags = nullptr;
    gst_event_parse_tag(event, &tags);
    return gst_tag_list_get_scope(tags) == GST_TAG_SCOPE_STREAM;
  }
};

GstPadProbeReturn on_data(GstPad* pad, GstPadProbeInfo* probe, gpointer data) {
  auto* tagger = static_cast<Tagger*>(data);
  run_guarded(GST_PAD_PARENT(pad), [&] {
    if ((probe->type & GST_PAD_PROBE_TYPE_BUFFER) != 0) {
      tagger->before_buffer(pad);
    } else {
      tagger->before_event(probe);
    }
  });
  return GST_PAD_PROBE_OK;
}

}  // namespace

void tag_for_recording(GstPad* source_pad) {
  const auto types =
      static_cast<GstPadProbeType>(GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM);
  gst_pad_add_probe(source_pad, types, on_data, new Tagger,
                    [](gpointer tagger) { delete static_cast<Tagger*>(tagger); });
}

std::string to_label(const StreamInfo& info) {
  const Owned<GstStructure> fields(gst_structure_new_empty("label"));
  write_stream_info(info, fields.get());
  std::string label = std::string(kLabelStart) + std::to_string(kRecordingVersion);
  for (int i = 0; i < gst_structure_n_fields(fields.get()); ++i) {
    const char* name = gst_structure_nth_field_name(fields.get(), i);
    const GValue* value = gst_structure_get_value(fields.get(), name);
    label += ' ' + std::string(name) + '=';
    label += G_VALUE_HOLDS_DOUBLE(value) ? number_text(g_value_get_double(value))
                                         : take_string(gst_value_serialize(value));
  }
  return label + kLabelEnd;
}

StreamInfo from_label(const std::string& label) {
  const std::size_t end = label.find(kLabelEnd);
  if (end >= kMaxLabelBytes) {
    refuse_label("is cut short, or longer than " + std::to_string(kMaxLabelBytes) + " bytes");
  }
  if (!g_utf8_validate(label.data(), end, nullptr)) refuse_label("is not text");

  const Owned<GstStructure> fields(gst_structure_new_empty("label"));
  constexpr const char* kSpace = " \t\r\n";
  for (std::size_t at = 0; (at = label.find_first_not_of(kSpace, at)) < end;) {
    const std::string word = label.substr(at, std::min(label.find_first_of(kSpace, at), end) - at);
    const std::size_t equals = word.find('=');
    if (equals == 0 || equals == std::string::npos)
      refuse_label("has \"" + word + "\" in place of name=value");
    set_field(fields.get(), word.substr(0, equals), word.substr(equals + 1));
    at += word.size();
  }

  double version = 0;
  gst_structure_get_double(fields.get(), std::string(kVersionField).c_str(), &version);
  if (version > kRecordingVersion) {
    throw ElementError(Error::Kind::input, "The recording has format version " + number_text(version) +
                                               ", and this release reads up to version " +
                                               std::to_string(kRecordingVersion) + ". Update resstac.");
  }
  if (version != kRecordingVersion) refuse_label("has no valid version");
  return read_stream_info(fields.get());
}

std::optional<std::string> find_label(const GstTagList* tags) {
  for (const char* tag : kLabelTags) {
    const gchar* text = nullptr;
    for (guint i = 0; gst_tag_list_peek_string_index(tags, tag, i, &text); ++i) {
      if (starts_with(text, kLabelStart)) return text;
    }
  }
  return std::nullopt;
}

Owned<GstTagList> without_label(const GstTagList* tags) {
  Owned<GstTagList> rest(gst_tag_list_copy(tags));
  for (const char* tag : kLabelTags) {
    gst_tag_list_remove_tag(rest.get(), tag);
    const gchar* text = nullptr;
    for (guint i = 0; gst_tag_list_peek_string_index(tags, tag, i, &text); ++i) {
      if (!starts_with(text, kLabelStart))
        gst_tag_list_add(rest.get(), GST_TAG_MERGE_APPEND, tag, text, nullptr);
    }
  }
  return rest;
}

std::set<std::string> first_labels_in_source_file(GstPad* sink_pad) {
  const Owned<GstQuery> query(gst_query_new_uri());
  gchar* text = nullptr;
  if (gst_pad_peer_query(sink_pad, query.get())) gst_query_parse_uri(query.get(), &text);
  const Owned<gchar> uri(text);
  const Owned<gchar> path(uri ? g_filename_from_uri(uri.get(), nullptr, nullptr) : nullptr);
  const std::string head = path ? read_head(path.get()) : "";
  std::set<std::string> labels;
  if (!starts_with(head, kMatroskaMagic)) return labels;

  for (std::size_t at = 0; (at = head.find(kLabelStart, at)) != std::string::npos; ++at) {
    const std::size_t end = head.find(kLabelEnd, at);
    if (end == std::string::npos) break;
    const std::string label = head.substr(at, end + 1 - at);
    if (!is_of_kind(label, StreamKind::confidence) && !is_of_kind(label, StreamKind::rectified)) {
      labels.insert(label);
    }
    at = end;
  }
  return labels;
}

bool same_meaning(const std::string& label, const std::string& other) {
  try {
    return meaning_of(label) == meaning_of(other);
  } catch (const Error&) {
    return false;
  }
}

}  // namespace resstac::gst
