#include "gst/common/depth_input.hpp"

#include <algorithm>
#include <utility>

#include "gst/common/mapped_frame.hpp"
#include "gst/common/recording.hpp"

namespace resstac::gst {
namespace {

constexpr const char* kKeepExact = " Keep it in GRAY16_LE, and record it losslessly, as avenc_ffv1 does.";

bool explains_values(const StreamInfo& info) {
  return info.kind != StreamKind::unknown || info.coding || info.depth_unit;
}

bool is_8_bit(const GstVideoInfo& video) { return GST_VIDEO_INFO_COMP_DEPTH(&video, 0) == 8; }

StreamInfo with_size(const StreamInfo& info, const GstVideoInfo& video) {
  return info.reference_width == 0 ? sized(info, video.width, video.height) : info;
}

StreamKind likely_kind(const DepthFormat& format) {
  if (is_8_bit(format.video)) return StreamKind::confidence;
  return format.info.depth_unit ? StreamKind::depth : StreamKind::disparity;
}

/// Eight bits become sixteen by being repeated, which measured values all but never are.
bool looks_widened(GstBuffer* buffer, const GstVideoInfo& video) {
  constexpr int kLeastEvidence = 64;  // pixels
  const MappedFrame mapped(buffer, video, GST_MAP_READ);
  const auto bytes = first_plane_of<const std::uint8_t>(mapped.frame());
  int evidence = 0;
  for (int y = 0; y < bytes.height; ++y) {
    for (const std::uint8_t* value = bytes.row(y); value != bytes.row(y) + 2 * bytes.width; value += 2) {
      if (value[0] != value[1]) return false;
      if (value[0] != 0 && value[0] != UINT8_MAX) ++evidence;
    }
  }
  return evidence >= kLeastEvidence;
}

void check_values(const DepthFormat& format, Remarks& remarks) {
  if (format.info.kind == StreamKind::rectified) {
    throw ElementError(Error::Kind::input,
                       "The input is a rectified view, not disparity. Put resstacsgm before this element.");
  }
  const std::string input = std::string("The input is ") + name_of(format.info.kind);
  const auto converted_to = [&](const GstVideoFormatInfo* other) {
    return input + " that was converted to " + other->name +
           ", which changed its values. Remove the conversion.";
  };
  if (is_8_bit(format.video) != (format.info.kind == StreamKind::confidence)) {
    throw ElementError(Error::Kind::input, converted_to(format.video.finfo));
  }
  if (format.info.kind == StreamKind::confidence) return;

  if (const GstVideoFormatInfo* narrowest = format.upstream.narrowest) {
    if (narrowest->depth[0] < 16)
      throw ElementError(Error::Kind::input, converted_to(narrowest) + kKeepExact);
    remarks.warn(input + " that has been " + narrowest->name + ", which may have changed its values." +
                 kKeepExact);
  }
  if (!format.upstream.averaged_by.empty()) {
    remarks.warn(input + " that " + format.upstream.averaged_by +
                 " has resized by mixing pixels, which gives false distances at edges and holes. Set its "
                 "method=nearest-neighbour.");
  }
}

}  // namespace

void DepthInput::observe(GstEvent* event) {
  if (GST_EVENT_TYPE(event) == GST_EVENT_STREAM_START) {
    const gchar* id = nullptr;
    gst_event_parse_stream_start(event, &id);
    if (id == nullptr || stream_id_ == id) return;
    stream_id_ = id;
    label_.reset();
    changed_while_recorded_ = looks_widened_ = false;
    due_ = true;
  } else if (GST_EVENT_TYPE(event) == GST_EVENT_CAPS) {
    GstCaps* caps = nullptr;
    gst_event_parse_caps(event, &caps);
    caps_.reset(gst_caps_ref(caps));
    due_ = true;
  } else if (GST_EVENT_TYPE(event) == GST_EVENT_TAG) {
    GstTagList* tags = nullptr;
    gst_event_parse_tag(event, &tags);
    // A label on the whole file does not overrule the track's own.
    if (label_ && gst_tag_list_get_scope(tags) == GST_TAG_SCOPE_GLOBAL) return;
    const std::optional<std::string> label = find_label(tags);
    if (!label || label == label_) return;
    label_ = label;
    due_ = true;
  }
}

bool DepthInput::changed(GstBuffer* frame) {
  if (!due_) {
    const StreamInfo& info = format_.info;
    return retrace_upstream(format_.upstream, pad_, caps_.get(), info.reference_width, info.reference_height);
  }
  due_ = false;
  if (!caps_ || caps_suffice()) return true;
  const GstVideoInfo video = video_info_of(caps_.get());
  if (is_8_bit(video)) return true;
  // This may be a recording. If it has tags they have arrived by now, and only its values tell of its past.
  consult_source_file();
  looks_widened_ = looks_widened(frame, video);
  return true;
}

bool DepthInput::caps_suffice() const { return explains_values(read_stream_info(caps_.get())); }

/// Finds a label that the tags lack, or checks theirs.
void DepthInput::consult_source_file() {
  const std::set<std::string> first = first_labels_in_source_file(pad_);
  if (!label_ && first.size() == 1) label_ = *first.begin();
  if (!label_ || first.empty()) return;
  const auto agrees = [&last = *label_](const std::string& label) { return same_meaning(label, last); };
  changed_while_recorded_ = std::none_of(first.begin(), first.end(), agrees);
}

DepthFormat DepthInput::read(Remarks& remarks) {
  if (!caps_) {
    throw ElementError(Error::Kind::input,
                       "The input has no video caps. Give the source a format, width and height.");
  }
  DepthFormat format{video_info_of(caps_.get()), read_stream_info(caps_.get()), {}};
  StreamInfo& info = format.info;
  if (!explains_values(info) && label_) {
    // A geometry alone in the caps adds to the label: the offset must not be lost over it.
    const StreamInfo in_caps = std::exchange(info, from_label(*label_));
    if (in_caps.geometry) info.geometry = with_size(in_caps, format.video).geometry;
    if (changed_while_recorded_) {
      remarks.warn(
          "The offset, unit or geometry changed during this recording, and its label gives only the last. "
          "Frames from before the change are misread. To play those, put their fields in the caps with "
          "capssetter.");
    }
  }
  // Where nothing is stated, the frames are taken as they are.
  const bool is_explained = explains_values(info);
  const bool has_size = info.reference_width > 0;
  info = with_size(info, format.video);
  if (is_explained || has_size) {
    format.upstream = trace_upstream(pad_, caps_.get(), info.reference_width, info.reference_height);
  }
  if (!has_size) {
    const Upstream traced = std::exchange(format.upstream, {});
    format.upstream.narrowest = traced.narrowest;
    format.upstream.averaged_by = traced.averaged_by;
  }
  if (!is_explained && !is_8_bit(format.video)) {
    remarks.warn(
        "The input does not say what its values mean, so they are taken as disparity in 1/16 pixel with no "
        "offset. If that is wrong, set disparity-scale and disparity-offset in its caps, or "
        "resstac-kind=depth.");
  }

  if (info.kind == StreamKind::unknown) info.kind = likely_kind(format);
  if (info.kind == StreamKind::disparity && !info.coding) info.coding = DisparityCoding{};
  check_values(format, remarks);
  if (looks_widened_) {
    std::string warning =
        "The input's values have only 8 bits, so it has been through an 8-bit format or a lossy codec, and "
        "its distances are wrong.";
    remarks.warn(warning.append(kKeepExact));
  }
  return format_ = format;
}

}  // namespace resstac::gst
