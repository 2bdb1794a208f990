#include "tools/inspect/recording.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <fstream>
#include <optional>
#include <stdexcept>

#include "gst/common/recording.hpp"
#include "src/calibration/wording.hpp"
#include "tools/cli/output.hpp"
#include "tools/inspect/print.hpp"

namespace resstac::cli {
namespace {

using calibration::to_text;
using gst::Owned;
using gst::StreamKind;

struct Track {
  Owned<GstPad> pad;  // ours, which takes what the demuxer sends
  Owned<GstCaps> caps;
  std::optional<std::string> label;
  std::uint64_t frames = 0;
  std::uint64_t bytes = 0;
  bool has_delta_frames = false;
  GstClockTime first = GST_CLOCK_TIME_NONE;
  GstClockTime last = 0;

  const GstStructure* fields() const { return gst_caps_get_structure(caps.get(), 0); }
  bool is_ffv1() const { return gst_structure_has_name(fields(), "video/x-ffv") != 0; }
};

GstFlowReturn on_buffer(GstPad* pad, GstObject* /*parent*/, GstBuffer* given) {
  const Owned<GstBuffer> buffer(given);
  Track& track = *static_cast<Track*>(gst_pad_get_element_private(pad));
  ++track.frames;
  track.bytes += gst_buffer_get_size(given);
  track.has_delta_frames |= GST_BUFFER_FLAG_IS_SET(given, GST_BUFFER_FLAG_DELTA_UNIT);
  if (GST_BUFFER_PTS_IS_VALID(given)) {
    track.first = std::min(track.first, GST_BUFFER_PTS(given));
    track.last = std::max(track.last, GST_BUFFER_PTS(given));
  }
  return GST_FLOW_OK;
}

/// Plays a file into one Track for each of its streams.
class Reader {
 public:
  explicit Reader(const std::string& path) : path_(path) {
    GError* error = nullptr;
    if (gst_init_check(nullptr, nullptr, &error) != 0)
      pipeline_.reset(gst_parse_launch("filesrc name=file ! matroskademux name=demux", &error));
    if (pipeline_) gst_object_ref_sink(pipeline_.get());
    if (const Owned<GError> failure{error})
      fail(std::string(failure->message) + ". Recordings need gst-plugins-good.");
    demuxer_.reset(gst_bin_get_by_name(GST_BIN(pipeline_.get()), "demux"));
    const Owned<GstElement> source(gst_bin_get_by_name(GST_BIN(pipeline_.get()), "file"));
    g_object_set(source.get(), "location", path.c_str(), nullptr);
    g_signal_connect(demuxer_.get(), "pad-added", G_CALLBACK(on_pad_added), this);
  }

  ~Reader() { gst_element_set_state(pipeline_.get(), GST_STATE_NULL); }
  Reader(const Reader&) = delete;
  Reader& operator=(const Reader&) = delete;

  /// Returns what stopped it before the end of the file, if anything did.
  std::optional<std::string> read() {
    gst_element_set_state(pipeline_.get(), GST_STATE_PLAYING);
    const Owned<GstBus> bus(gst_element_get_bus(pipeline_.get()));
    const Owned<GstMessage> message(
        gst_bus_timed_pop_filtered(bus.get(), GST_CLOCK_TIME_NONE,
                                   static_cast<GstMessageType>(GST_MESSAGE_ERROR | GST_MESSAGE_APPLICATION)));
    if (GST_MESSAGE_TYPE(message.get()) != GST_MESSAGE_ERROR) return std::nullopt;
    GError* error = nullptr;
    gst_message_parse_error(message.get(), &error, nullptr);
    std::string reason = Owned<GError>(error)->message;
    if (tracks_.empty()) fail(reason + " It is damaged, or ends before its first frame.");
    return reason;
  }

  /// After read().
  std::deque<Track>& tracks() { return tracks_; }

 private:
  [[noreturn]] void fail(const std::string& reason) const {
    throw std::runtime_error("cannot read " + path_ + ": " + reason);
  }

  static void on_pad_added(GstElement* /*demuxer*/, GstPad* source, Reader* reader) {
    Track& track = reader->tracks_.emplace_back();
    track.caps.reset(gst_pad_query_caps(source, nullptr));
    track.pad.reset(GST_PAD(gst_object_ref_sink(gst_pad_new(nullptr, GST_PAD_SINK))));
    GstPad* pad = track.pad.get();
    gst_pad_set_element_private(pad, &track);
    gst_pad_set_chain_function(pad, on_buffer);
    gst_pad_set_event_function_full(pad, on_event, reader, nullptr);
    gst_pad_set_active(pad, TRUE);
    gst_pad_link_full(source, pad, GST_PAD_LINK_CHECK_NOTHING);
  }

  static gboolean on_event(GstPad* pad, GstObject* /*parent*/, GstEvent* given) {
    const Owned<GstEvent> event(given);
    Track& track = *static_cast<Track*>(gst_pad_get_element_private(pad));
    auto& reader = *static_cast<Reader*>(pad->eventdata);
    if (GST_EVENT_TYPE(given) == GST_EVENT_TAG) {
      GstTagList* tags = nullptr;
      gst_event_parse_tag(given, &tags);
      const bool is_own = gst_tag_list_get_scope(tags) == GST_TAG_SCOPE_STREAM;
      const auto label = gst::find_label(tags);
      if (label && (is_own || (!track.label && track.is_ffv1()))) track.label = label;
    } else if (GST_EVENT_TYPE(given) == GST_EVENT_EOS && ++reader.ended_ == reader.tracks_.size()) {
      gst_element_post_message(reader.demuxer_.get(),
                               gst_message_new_application(nullptr, gst_structure_new_empty("ended")));
    }
    return TRUE;
  }

  std::string path_;
  std::deque<Track> tracks_;  // whose addresses must last
  std::size_t ended_ = 0;
  Owned<GstElement> pipeline_;
  Owned<GstElement> demuxer_;
};

std::string format_of(const Track& track) {
  std::string text = track.is_ffv1() ? "FFV1"
                     : gst_structure_has_name(track.fields(), "image/jpeg") != 0
                         ? "Motion JPEG"
                         : gst_structure_get_name(track.fields());
  int width = 0, height = 0;
  if (gst_structure_get(track.fields(), "width", G_TYPE_INT, &width, "height", G_TYPE_INT, &height,
                        nullptr) != 0)
    text += format(", %dx%d", width, height);
  return text;
}

std::string frames_of(const Track& track) {
  if (track.frames == 0 || track.first == GST_CLOCK_TIME_NONE) return std::to_string(track.frames);
  const auto seconds = [](GstClockTime time) { return static_cast<double>(time) / GST_SECOND; };
  const auto frames = static_cast<double>(track.frames);
  const double span = seconds(track.last - track.first);
  return std::to_string(track.frames) +
         format(", from %.3f to %.3f s", seconds(track.first), seconds(track.last)) +
         (span > 0 ? format(", %.1f a second", (frames - 1) / span) : "") +
         format(", %.1f kB each", static_cast<double>(track.bytes) / frames / 1000);
}

void print_meaning(const gst::StreamInfo& info) {
  print("  holds", info.kind == StreamKind::rectified ? "a rectified view"
                   : info.depth_unit ? "depth, in steps of " + to_text(*info.depth_unit) + " m"
                                     : gst::name_of(info.kind));
  if (info.kind == StreamKind::disparity && info.coding) {
    print("  disparity", format("value / %d %c %d px; 0 is no estimate", info.coding->scale,
                                info.coding->offset < 0 ? '-' : '+', std::abs(info.coding->offset)));
  }
  if (info.coding)
    print("  search", format("%d to %d px", info.coding->min_disparity, info.coding->max_disparity()));
  if (!info.geometry) {
    if (info.kind == StreamKind::disparity)
      print("  geometry", "not stated; give resstacdepth the calibration");
    return;
  }
  const StereoGeometry& geometry = *info.geometry;
  print("  geometry", format("fx %.3f  fy %.3f  cx %.3f  cy %.3f", geometry.focal_x, geometry.focal_y,
                             geometry.principal_x, geometry.principal_y));
  print("  baseline", to_text(geometry.baseline, 5) + " m");
  if (geometry.disparity_shift != 0) print("  disparity shift", format("%.3f px", geometry.disparity_shift));
  if (!info.coding) return;
  const double nearest = distance_at(geometry, info.coding->max_disparity());
  print("  nearest distance", nearest < HUGE_VAL ? to_text(nearest, 4) + " m" : "infinity");
}

/// A muxer that finishes its file goes back to write the size of the Segment, which holds all the rest.
bool is_finished(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  std::string head(256, '\0');
  file.read(head.data(), static_cast<std::streamsize>(head.size()));
  std::size_t at = head.find("\x18\x53\x80\x67");
  if (at > head.size() - 12) return false;
  // The size's leading zeros count its further bytes. All ones, which mean "unknown", exceed any file.
  at += 4;
  std::uint64_t size = static_cast<std::uint8_t>(head[at++]);
  unsigned marker = 0x80;
  while (marker > 1 && size < marker) marker >>= 1;
  size &= marker - 1;
  for (; marker < 0x80; marker <<= 1) size = size << 8 | static_cast<std::uint8_t>(head[at++]);
  file.clear();
  return at + size <= static_cast<std::uint64_t>(file.seekg(0, std::ios::end).tellg());
}

}  // namespace

void print_recording(const std::string& path) {
  Reader reader(path);
  const std::optional<std::string> damage = reader.read();
  std::deque<Track>& tracks = reader.tracks();
  const auto is_ffv1 = [](const Track& track) { return track.is_ffv1(); };
  const std::set<std::string> first_labels = gst::first_labels_in_source_file(tracks.front().pad.get());
  const bool can_tell_track =
      first_labels.size() == 1 && std::count_if(tracks.begin(), tracks.end(), is_ffv1) == 1;
  const bool finished = is_finished(path);

  print("file", path);
  print("state", damage     ? "damaged: " + *damage
                 : finished ? "complete"
                            : "unfinished, as after a kill or a cut");
  bool labelled = false, seeks_wrongly = false, changed = false;
  for (std::size_t i = 0; i < tracks.size(); ++i) {
    Track& track = tracks[i];
    if (track.is_ffv1() && can_tell_track) {
      if (!track.label) track.label = *first_labels.begin();
      changed |= !gst::same_meaning(*track.label, *first_labels.begin());
    }
    print("track " + std::to_string(i), format_of(track));
    print("  frames", frames_of(track));
    if (track.label) print_meaning(gst::from_label(*track.label));
    labelled |= track.label.has_value();
    seeks_wrongly |= track.is_ffv1() && track.has_delta_frames;
  }
  if (!labelled) print("note", "No track has a label, so the file does not say what its values mean.");
  if (changed)
    print("note", "The offset, unit or geometry changed during the recording. These are the last.");
  if (!finished) print("note", "To add a duration and a seek index: ffmpeg -i FILE -map 0 -c copy whole.mkv");
  if (!finished && seeks_wrongly)
    print("note", "Until then a seek can give stale frames, because not every FFV1 frame is a key frame.");
}

}  // namespace resstac::cli
