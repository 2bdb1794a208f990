#include "gst/lookup/input_figures.hpp"

#include <algorithm>
#include <utility>

#include "gst/common/recording.hpp"

namespace resstac::gst {
namespace {

constexpr const char* kUnstated =
    "The input does not say what its values mean, so they are taken as disparity in 1/16 pixel with no "
    "offset. If that is wrong, set disparity-scale and disparity-offset in its caps, or resstac-kind=depth.";
constexpr const char* kChanged =
    "The offset, unit or geometry changed during this recording, and its label gives only the last. Frames "
    "from before the change are misread. To play those, put their figures in the caps with capssetter.";

bool explains_values(const StreamInfo& info) {
  return info.kind != StreamKind::unknown || info.coding || info.depth_unit;
}

bool is_8_bit(const GstVideoInfo& video) { return GST_VIDEO_INFO_COMP_DEPTH(&video, 0) == 8; }

StreamInfo with_size(const StreamInfo& info, const GstVideoInfo& video) {
  return info.reference_width == 0 ? resized(info, video.width, video.height) : info;
}

StreamKind likely_kind(const Input& input) {
  if (is_8_bit(input.video)) return StreamKind::confidence;
  return input.info.depth_unit ? StreamKind::depth : StreamKind::disparity;
}

void check_format(const Input& input) {
  if (input.info.kind == StreamKind::rectified) {
    throw Error(Error::Kind::input,
                "The input is a rectified view, not disparity. Put resstacsgm before this element.");
  }
  if (is_8_bit(input.video) != (input.info.kind == StreamKind::confidence)) {
    throw Error(Error::Kind::input, std::string("The input is ") + name_of(input.info.kind) +
                                        " that was converted to " + GST_VIDEO_INFO_NAME(&input.video) +
                                        ", which changed its values. Remove the conversion.");
  }
}

}  // namespace

bool InputFigures::observe(GstEvent* event) {
  switch (GST_EVENT_TYPE(event)) {
    case GST_EVENT_STREAM_START: {
      const gchar* id = nullptr;
      gst_event_parse_stream_start(event, &id);
      if (id == nullptr || stream_id_ == id) return false;
      stream_id_ = id;
      label_.reset();
      changed_while_recorded_ = false;
      return true;
    }
    case GST_EVENT_CAPS: {
      GstCaps* caps = nullptr;
      gst_event_parse_caps(event, &caps);
      caps_.reset(gst_caps_ref(caps));
      return true;
    }
    case GST_EVENT_TAG: {
      GstTagList* tags = nullptr;
      gst_event_parse_tag(event, &tags);
      // A label on the whole file does not overrule the track's own.
      if (label_ && gst_tag_list_get_scope(tags) == GST_TAG_SCOPE_GLOBAL) return false;
      const std::optional<std::string> label = find_label(tags);
      if (!label || label == label_) return false;
      label_ = label;
      return true;
    }
    default:
      return false;
  }
}

void InputFigures::consult_source_file(GstPad* sink_pad) {
  if (is_8_bit(read().video) || explains_values(read_stream_info(caps_.get()))) return;
  const std::set<std::string> first = first_labels_in_source_file(sink_pad);
  if (!label_ && first.size() == 1) label_ = *first.begin();
  if (!label_ || first.empty()) return;
  const auto agrees = [&last = *label_](const std::string& label) { return same_meaning(label, last); };
  changed_while_recorded_ = std::none_of(first.begin(), first.end(), agrees);
}

Input InputFigures::read() const {
  Input input;
  if (!caps_ || !gst_video_info_from_caps(&input.video, caps_.get())) {
    throw Error(Error::Kind::input,
                "The input has no video caps. Give the source a format, width and height.");
  }
  StreamInfo& info = input.info;
  info = read_stream_info(caps_.get());
  if (!explains_values(info) && label_) {
    // A geometry alone in the caps adds to the label: the offset must not be lost over it.
    const StreamInfo in_caps = std::exchange(info, from_label(*label_));
    if (in_caps.geometry) info.geometry = with_size(in_caps, input.video).geometry;
    if (changed_while_recorded_) input.doubts.emplace_back(kChanged);
  }
  if (!explains_values(info) && !is_8_bit(input.video)) input.doubts.emplace_back(kUnstated);

  if (info.kind == StreamKind::unknown) info.kind = likely_kind(input);
  if (info.kind == StreamKind::disparity && !info.coding) info.coding = DisparityCoding{};
  info = with_size(info, input.video);
  check_format(input);
  return input;
}

}  // namespace resstac::gst
