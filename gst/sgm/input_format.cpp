#include "gst/sgm/input_format.hpp"

#include <cmath>
#include <utility>

#include "gst/gpu/caps.hpp"
#include "gst/sgm/grey_format.hpp"

namespace resstac::gst::sgm {
namespace {

Error input_error(const std::string& message) { return {Error::Kind::input, message}; }

bool has_flag(const GstVideoInfo& info, int flags) {
  return (GST_VIDEO_INFO_MULTIVIEW_FLAGS(&info) & flags) != 0;
}

void place_packed_views(PairFormat& pair) {
  const InputFormat& input = *pair.inputs[kLeft];
  const bool across = pair.layout == Layout::side_by_side;
  int& halved = across ? pair.width : pair.height;
  if (halved % 2 != 0) {
    throw input_error("A " + size_text(input.video) + " frame cannot be split " +
                      (across ? "side by side: its width" : "top and bottom: its height") +
                      " is odd. Check the layout property, or crop the frame.");
  }
  if (has_flag(input.video, GST_VIDEO_MULTIVIEW_FLAGS_LEFT_FLIPPED | GST_VIDEO_MULTIVIEW_FLAGS_LEFT_FLOPPED |
                                GST_VIDEO_MULTIVIEW_FLAGS_RIGHT_FLIPPED |
                                GST_VIDEO_MULTIVIEW_FLAGS_RIGHT_FLOPPED)) {
    throw input_error(
        "The caps' multiview-flags say that a view is mirrored. Split the frame with videocrop and turn that "
        "view back with videoflip.");
  }
  halved /= 2;
  if (has_flag(input.video, GST_VIDEO_MULTIVIEW_FLAGS_HALF_ASPECT)) {
    gst_util_fraction_multiply(pair.pixel_aspect_n, pair.pixel_aspect_d, across ? 2 : 1, across ? 1 : 2,
                               &pair.pixel_aspect_n, &pair.pixel_aspect_d);
  }

  ViewPlace& second =
      pair.views[has_flag(input.video, GST_VIDEO_MULTIVIEW_FLAGS_RIGHT_VIEW_FIRST) ? kLeft : kRight];
  (across ? second.x : second.y) = halved;
  pair.stream = resized(input.stream, pair.width, pair.height);
  pair.views[kLeft].seen = pair.stream.seen_left;
  pair.views[kRight].seen = pair.stream.seen_right;
  if (pair.swap_views) std::swap(pair.views[kLeft], pair.views[kRight]);
}

/// Such views would match in places, and give wrong distances there.
void check_same_geometry(const PairFormat& pair) {
  const auto left = resized(pair.inputs[kLeft]->stream, pair.width, pair.height).geometry;
  const auto right = resized(pair.inputs[kRight]->stream, pair.width, pair.height).geometry;
  if (!left || !right) return;
  constexpr double kPixels = 0.5;  // room for rounded figures, and for cameras that run at two sizes
  const auto pixels_agree = [&](double StereoGeometry::*figure) {
    return std::abs((*left).*figure - (*right).*figure) <= kPixels;
  };
  if (pixels_agree(&StereoGeometry::focal_x) && pixels_agree(&StereoGeometry::focal_y) &&
      pixels_agree(&StereoGeometry::principal_x) && pixels_agree(&StereoGeometry::principal_y) &&
      std::abs(left->baseline / right->baseline - 1) <= 0.001) {
    return;
  }
  throw input_error(
      "The two views were rectified differently: their caps give other focal lengths, principal points or "
      "baselines. Give both resstacrectify elements the same properties, apart from view.");
}

void place_separate_views(PairFormat& pair) {
  const StreamSide first = pair.inputs[kLeft]->stream.side;
  const StreamSide second = pair.inputs[kRight]->stream.side;
  if (first == second && first != StreamSide::unstated) {
    throw input_error(std::string("Both sink pads receive the ") +
                      (first == StreamSide::left ? "left" : "right") +
                      " view. Set view=left on one resstacrectify and view=right on the other.");
  }
  check_same_geometry(pair);
  const bool stated = first != second;
  const bool crossed = stated ? first == StreamSide::right || second == StreamSide::left : pair.swap_views;
  for (const Side view : kSides) {
    ViewPlace& place = pair.views[view];
    place.input = crossed ? opposite(view) : view;
    const StreamInfo stream = resized(pair.inputs[place.input]->stream, pair.width, pair.height);
    place.seen = (stated ? view : place.input) == kLeft ? stream.seen_left : stream.seen_right;
    if (view == kLeft) pair.stream = stream;
  }
}

}  // namespace

InputFormat::InputFormat(GstCaps* fixed_caps, Side side) : caps(gst_caps_ref(fixed_caps)) {
  const auto grey = gst_video_info_from_caps(&video, fixed_caps) ? grey_format_of(video) : std::nullopt;
  if (!grey) throw unsupported_caps(fixed_caps, side);
  pixels = *grey;
  stream = read_stream_info(fixed_caps);
}

Error unsupported_caps(const GstCaps* caps, Side side) {
  if (const auto advice = gpu::advice_on_memory(caps)) {
    return input_error(std::string(pad_name(side)) + " cannot read " + *advice);
  }
  return input_error(std::string(pad_name(side)) + " cannot read " + take_string(gst_caps_to_string(caps)) +
                     ". It takes raw grey, YUV or RGB video of up to " + std::to_string(kMaxFrameSide) +
                     " pixels a side: put videoconvert before it, after a decoder or bayer2rgb if need be.");
}

Layout resolve_layout(Layout requested, const InputFormat& left, bool right_is_linked) {
  if (requested == Layout::separate) return requested;
  if (right_is_linked) {
    if (requested == Layout::automatic) return Layout::separate;
    throw Error(Error::Kind::settings,
                "The layout property says that sink_left carries both views, but sink_right is linked too. "
                "Set layout=separate, or leave sink_right unlinked.");
  }
  if (requested != Layout::automatic) return requested;

  const GstVideoMultiviewMode mode = GST_VIDEO_INFO_MULTIVIEW_MODE(&left.video);
  if (mode == GST_VIDEO_MULTIVIEW_MODE_SIDE_BY_SIDE) return Layout::side_by_side;
  if (mode == GST_VIDEO_MULTIVIEW_MODE_TOP_BOTTOM) return Layout::top_bottom;
  if (mode <= GST_VIDEO_MULTIVIEW_MODE_RIGHT) return Layout::separate;
  throw input_error(std::string("Views packed as multiview-mode=") +
                    gst_video_multiview_mode_to_caps_string(mode) +
                    " are not supported. Deliver them side by side, top and bottom, or on two pads.");
}

PairFormat::PairFormat(const BothSides<std::shared_ptr<const InputFormat>>& formats, Layout resolved_layout,
                       bool swap)
    : inputs(formats),
      layout(resolved_layout),
      swap_views(swap),
      width(formats[kLeft]->video.width),
      height(formats[kLeft]->video.height),
      pixel_aspect_n(formats[kLeft]->video.par_n),
      pixel_aspect_d(formats[kLeft]->video.par_d) {
  if (layout == Layout::separate) {
    place_separate_views(*this);
  } else {
    place_packed_views(*this);
  }
}

Owned<GstCaps> PairFormat::output_caps(GstVideoFormat format, const StreamInfo& info) const {
  const GstVideoInfo& first = inputs[kLeft]->video;
  const GstVideoInfo& second = inputs[kRight]->video;
  const bool second_sets_rate =
      second.fps_n > 0 && (first.fps_n == 0 || gst_util_fraction_compare(second.fps_n, second.fps_d,
                                                                         first.fps_n, first.fps_d) < 0);
  const GstVideoInfo& slower = second_sets_rate ? second : first;
  Owned<GstCaps> caps(
      gst_caps_new_simple("video/x-raw", "format", G_TYPE_STRING, gst_video_format_to_string(format), "width",
                          G_TYPE_INT, width, "height", G_TYPE_INT, height, "framerate", GST_TYPE_FRACTION,
                          slower.fps_n, slower.fps_d, "pixel-aspect-ratio", GST_TYPE_FRACTION, pixel_aspect_n,
                          pixel_aspect_d, "interlace-mode", G_TYPE_STRING, "progressive", nullptr));
  write_stream_info(info, caps.get());
  return caps;
}

std::string size_text(const GstVideoInfo& info) {
  return std::to_string(info.width) + "x" + std::to_string(info.height);
}

}  // namespace resstac::gst::sgm
