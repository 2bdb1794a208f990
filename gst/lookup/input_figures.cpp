#include "gst/lookup/input_figures.hpp"

#include "gst/common/recording.hpp"

namespace resstac::gst {
namespace {

bool says_nothing(const StreamInfo& info) {
  return info.kind == StreamKind::unknown && !info.coding && !info.depth_unit && !info.geometry;
}

bool is_8_bit(const GstVideoInfo& video) { return GST_VIDEO_INFO_COMP_DEPTH(&video, 0) == 8; }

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

void InputFigures::look_for_lost_label(GstPad* sink_pad) {
  const Input input = read();
  if (!input.stated && !is_8_bit(input.video)) label_ = find_label_in_source_file(sink_pad);
}

Input InputFigures::read() const {
  Input input;
  if (!caps_ || !gst_video_info_from_caps(&input.video, caps_.get())) {
    throw Error(Error::Kind::input,
                "The input has no video caps. Give the source a format, width and height.");
  }
  StreamInfo& info = input.info;
  info = read_stream_info(caps_.get());
  if (says_nothing(info) && label_) info = from_label(*label_);
  input.stated = !says_nothing(info);

  if (info.kind == StreamKind::unknown) info.kind = likely_kind(input);
  if (info.kind == StreamKind::disparity && !info.coding) info.coding = DisparityCoding{};
  if (info.reference_width == 0) {
    info.reference_width = input.video.width;
    info.reference_height = input.video.height;
  }
  check_format(input);
  return input;
}

}  // namespace resstac::gst
