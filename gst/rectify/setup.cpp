#include "gst/rectify/setup.hpp"

#include <utility>

#include "gst/rectify/formats.hpp"
#include "src/calibration/wording.hpp"

namespace resstac::gst::rectify {
namespace {

using calibration::Rig;
using calibration::Size;

Rig load(const Properties& properties, Size view) {
  if (properties.calibration.location.empty()) {
    throw Error(Error::Kind::settings,
                "No calibration is set. Set the calibration property to your rig's file; `resstac calibrate` "
                "makes one.");
  }
  calibration::LoadOptions options = properties.calibration.options;
  options.stream_size = view;
  Rig rig = calibration::load_rig(properties.calibration.location, options);
  if (properties.swap_cameras) return calibration::exchange_cameras(std::move(rig));
  return rig;
}

Packing packing_of(const Properties& properties, GstVideoMultiviewMode mode) {
  if (properties.layout == Layout::side_by_side) return Packing::side_by_side;
  if (properties.layout == Layout::top_bottom) return Packing::top_bottom;
  if (mode == GST_VIDEO_MULTIVIEW_MODE_SIDE_BY_SIDE) return Packing::side_by_side;
  if (mode == GST_VIDEO_MULTIVIEW_MODE_TOP_BOTTOM) return Packing::top_bottom;
  if (mode > GST_VIDEO_MULTIVIEW_MODE_RIGHT) {
    throw Error(Error::Kind::input, std::string("The views are packed as ") +
                                        gst_video_multiview_mode_to_caps_string(mode) +
                                        ". Repack them side-by-side or top-bottom, as glviewconvert can.");
  }
  return properties.view == View::both ? Packing::side_by_side : Packing::single;
}

Size view_of(const GstVideoInfo& video, Packing packing) {
  const Size frame{video.width, video.height}, view = view_size(frame, packing);
  if (frame_size(view, packing) != frame) {
    throw Error(Error::Kind::input,
                "A frame of " + calibration::to_text(frame) +
                    " does not split into two equal views. Check the layout property, and "
                    "use an even size.");
  }
  return view;
}

/// The properties under which the calibration would suit frames of this size; empty if there are none.
std::string packing_advice(const Properties& properties, Size frame) {
  constexpr std::pair<Packing, const char*> kAdvice[] = {
      {Packing::single, "If a frame holds one view, set view=left or view=right, and no layout."},
      {Packing::side_by_side, "If a frame holds both views side by side, set view=both layout=side-by-side."},
      {Packing::top_bottom, "If a frame holds one view above the other, set view=both layout=top-bottom."}};
  for (const auto& [packing, advice] : kAdvice) {
    const Size view = view_size(frame, packing);
    if (frame_size(view, packing) != frame) continue;
    try {
      load(properties, view);
      return advice;
    } catch (const Error&) {
      continue;
    }
  }
  return "";
}

Rig load_for_frames(const Properties& properties, const GstVideoInfo& video, Packing packing) {
  try {
    return load(properties, view_of(video, packing));
  } catch (const Error& error) {
    const std::string advice = packing_advice(properties, {video.width, video.height});
    if (advice.empty()) throw;
    throw Error(error.kind(), error.what() + (" " + advice));
  }
}

SeenRegion region_of(const std::vector<Point2>& outline) {
  SeenRegion region;
  for (const Point2 corner : outline) region.push_back({corner.x, corner.y});
  return region;
}

StreamInfo describe(const RectifiedRig& rig, const FramePlan& plan) {
  StreamInfo info;
  info.kind = StreamKind::rectified;
  info.reference_width = rig.size.width;
  info.reference_height = rig.size.height;
  if (rig.has_distances()) {
    info.geometry = {rig.focal_x, rig.focal_y, rig.left_cx, rig.cy, rig.baseline, rig.right_cx - rig.left_cx};
  }
  if (plan.side) info.side = *plan.side == Side::left ? StreamSide::left : StreamSide::right;
  info.seen_left = region_of(plan.seen_left);
  info.seen_right = region_of(plan.seen_right);
  return info;
}

void report(const Properties& properties, const RectifiedRig& rig, Setup& setup) {
  const std::string name = properties.calibration.location + ": ";
  setup.warnings = rig.source.guesses;
  setup.notes = rig.source.notes;
  if (rig.exchanged) {
    setup.warnings.push_back(
        name + "the camera called left stands on the right" +
        (properties.swap_cameras ? ", with swap-cameras=true" : "") +
        ". The views are exchanged, and disparity lines up with the camera called right. If your left stream "
        "does come from the left-hand camera, set swap-cameras=" +
        (properties.swap_cameras ? "false." : "true."));
  }
  if (rig.quarter_turns != 0) {
    setup.warnings.push_back(name +
                             "one camera stands above the other, so the views are turned a quarter turn " +
                             (rig.quarter_turns > 0 ? "clockwise" : "counterclockwise") +
                             ". To stand the result upright, end with videoflip method=" +
                             (rig.quarter_turns > 0 ? "counterclockwise." : "clockwise."));
  }
  if (rig.source.form != Rig::Form::raw && properties.alpha >= 0) {
    setup.warnings.push_back(name + "alpha has no effect, as the file " +
                             (rig.source.form == Rig::Form::maps
                                  ? "holds finished maps."
                                  : "describes images that are rectified already."));
  }
  if (rig.source.rectification && !rig.follows_file && properties.alpha < 0) {
    setup.notes.push_back(
        "The file's own rectification does not suit its cameras, this output size or a search "
        "from disparity 0, so a new one is computed.");
  }
}

}  // namespace

Size calibrated_frame_size(const Properties& properties) {
  return frame_size(load(properties, {}).size, packing_of(properties, GST_VIDEO_MULTIVIEW_MODE_NONE));
}

Input read_input(const Properties& properties, const GstVideoInfo& video, StreamKind kind) {
  const Packing packing = packing_of(properties, GST_VIDEO_INFO_MULTIVIEW_MODE(&video));
  constexpr int kMirrored = GST_VIDEO_MULTIVIEW_FLAGS_LEFT_FLIPPED | GST_VIDEO_MULTIVIEW_FLAGS_LEFT_FLOPPED |
                            GST_VIDEO_MULTIVIEW_FLAGS_RIGHT_FLIPPED | GST_VIDEO_MULTIVIEW_FLAGS_RIGHT_FLOPPED;
  if ((GST_VIDEO_INFO_MULTIVIEW_FLAGS(&video) & kMirrored) != 0) {
    throw Error(
        Error::Kind::input,
        "The stream's multiview-flags say that a view is mirrored. Undo that first, as glviewconvert can.");
  }
  return {video, packing, properties.view == View::both ? packing : Packing::single,
          load_for_frames(properties, video, packing), kind};
}

Setup make_setup(const Properties& properties, const Input& input, const GstVideoInfo& output) {
  if (properties.sensor_bits > 0 && properties.sensor_bits < 8) {
    throw Error(Error::Kind::settings, "sensor-bits is " + std::to_string(properties.sensor_bits) +
                                           ". Use 8 to 16, or 0 to find it.");
  }
  RectifyOptions options;
  if (properties.alpha >= 0) options.alpha = properties.alpha;
  options.output_size = view_of(output, input.output_packing);
  const RectifiedRig rig = rectify_rig(input.rig, options);

  FrameRequest request;
  request.format = frame_format_of(input.video);
  if (request.format.brightness.is_word()) request.format.brightness.bits = properties.sensor_bits;
  request.to_grey = GST_VIDEO_INFO_FORMAT(&output) == GST_VIDEO_FORMAT_GRAY8;
  request.input_packing = input.packing;
  request.second_camera_first =
      (GST_VIDEO_INFO_MULTIVIEW_FLAGS(&input.video) & GST_VIDEO_MULTIVIEW_FLAGS_RIGHT_VIEW_FIRST) != 0;
  if (properties.view != View::both)
    request.camera = properties.view == View::left ? Side::left : Side::right;
  request.border = properties.border;

  Setup setup;
  setup.plan = std::make_shared<const FramePlan>(plan_frames(rig, request));
  setup.stream = describe(rig, *setup.plan);
  report(properties, rig, setup);
  if (input.kind == StreamKind::rectified && rig.source.form != Rig::Form::rectified) {
    setup.warnings.emplace_back(
        "The input has been through resstacrectify already, and rectifying it again puts its rows out of "
        "line. "
        "Remove this element, unless its calibration was made from rectified views.");
  }
  return setup;
}

}  // namespace resstac::gst::rectify
