#include "gst/rectify/setup.hpp"

#include <utility>

#include "gst/common/packing.hpp"
#include "gst/rectify/formats.hpp"
#include "src/calibration/wording.hpp"

namespace resstac::gst::rectify {
namespace {

using calibration::Rig;
using calibration::Size;

Rig load(const Options& options, Size view) {
  if (options.location.empty()) {
    throw ElementError(
        Error::Kind::settings,
        "No calibration is set. Set the calibration property to your rig's file; `resstac calibrate` "
        "makes one.");
  }
  calibration::LoadOptions reading = options;
  reading.stream_size = view;
  Rig rig = calibration::load_rig(options.location, reading);
  if (options.swap_cameras) rig = calibration::exchange_cameras(std::move(rig));
  if (view.known()) require_stream_size(rig, options.view, view);
  return rig;
}

Packing packing_of(const Options& options, Packing in_caps) {
  if (options.layout) return *options.layout;
  return in_caps == Packing::single && !options.view ? Packing::side_by_side : in_caps;
}

Size view_of(const GstVideoInfo& video, Packing packing) {
  const Size frame{video.width, video.height}, view = view_size(frame, packing);
  if (frame_size(view, packing) != frame) {
    throw ElementError(Error::Kind::input,
                       "A frame of " + calibration::to_text(frame) +
                           " does not split into two equal views. Check the layout property, and "
                           "use an even size.");
  }
  return view;
}

/// The properties under which the calibration would suit frames of this size; empty if there are none.
std::string packing_advice(const Options& options, Size frame) {
  constexpr std::pair<Packing, const char*> kAdvice[] = {
      {Packing::single, "If a frame holds one view, set view=left or view=right, and no layout."},
      {Packing::side_by_side, "If a frame holds both views side by side, set view=both layout=side-by-side."},
      {Packing::top_bottom, "If a frame holds one view above the other, set view=both layout=top-bottom."}};
  for (const auto& [packing, advice] : kAdvice) {
    const Size view = view_size(frame, packing);
    if (frame_size(view, packing) != frame) continue;
    try {
      load(options, view);
      return advice;
    } catch (const Error&) {
      continue;
    }
  }
  return "";
}

Rig load_for_frames(const Options& options, const GstVideoInfo& video, Packing packing) {
  try {
    return load(options, view_of(video, packing));
  } catch (const Error& error) {
    const std::string advice = packing_advice(options, {video.width, video.height});
    if (advice.empty()) throw;
    throw ElementError(error.kind(), error.what() + (" " + advice));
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
  info.side = plan.side;
  info.seen = {region_of(plan.seen_left), region_of(plan.seen_right)};
  return info;
}

void report(const Options& options, const RectifiedRig& rig, Remarks& remarks) {
  const std::string name = options.location + ": ";
  options.check(remarks);
  for (const std::string& guess : rig.source.guesses) remarks.warn(guess);
  for (const std::string& note : rig.source.notes) remarks.note(note);
  if (rig.exchanged) {
    remarks.warn(
        name + "the camera called left stands on the right" +
        (options.swap_cameras ? ", with swap-cameras=true" : "") +
        ". The views are exchanged, and disparity lines up with the camera called right. If your left stream "
        "does come from the left-hand camera, set swap-cameras=" +
        (options.swap_cameras ? "false." : "true."));
  }
  if (rig.quarter_turns != 0) {
    remarks.warn(name + "one camera stands above the other, so the views are turned a quarter turn " +
                 (rig.quarter_turns > 0 ? "clockwise" : "counterclockwise") +
                 ". To stand the result upright, end with videoflip video-direction=" +
                 (rig.quarter_turns > 0 ? "90l." : "90r."));
  }
  if (rig.source.form != Rig::Form::raw && options.alpha >= 0) {
    remarks.warn(name + "alpha has no effect, as the file " +
                 (rig.source.form == Rig::Form::maps ? "holds finished maps."
                                                     : "describes images that are rectified already."));
  }
  if (rig.source.rectification && !rig.follows_file && options.alpha < 0) {
    remarks.note(
        "The file's own rectification does not suit its cameras, this output size or a search "
        "from disparity 0, so a new one is computed.");
  }
}

}  // namespace

Size calibrated_frame_size(const Options& options) {
  return frame_size(camera_size(load(options, {}), options.view.value_or(Side::left)),
                    packing_of(options, Packing::single));
}

Input read_input(const Options& options, const GstVideoInfo& video, StreamKind kind) {
  const Packing packing = packing_of(options, options.layout ? Packing::single : packing_in(video));
  return {video,
          packing,
          options.view ? Packing::single : packing,
          first_view_in(video),
          load_for_frames(options, video, packing),
          kind};
}

Setup make_setup(const Options& options, const Input& input, const GstVideoInfo& output) {
  RectifyOptions wanted;
  if (options.alpha >= 0) wanted.alpha = options.alpha;
  wanted.output_size = view_of(output, input.output_packing);
  const RectifiedRig rig = rectify_rig(input.rig, wanted);

  FrameRequest request;
  request.format = frame_format_of(input.video, options.sensor_bits);
  request.to_grey = GST_VIDEO_INFO_FORMAT(&output) == GST_VIDEO_FORMAT_GRAY8;
  request.input_packing = input.packing;
  request.second_camera_first = input.first_camera == Side::right;
  request.camera = options.view;
  request.border = options.border;

  Setup setup;
  setup.plan = std::make_shared<const FramePlan>(plan_frames(rig, request));
  setup.stream = describe(rig, *setup.plan);
  report(options, rig, setup.remarks);
  if (!can_output(GST_VIDEO_INFO_FORMAT(&input.video))) {
    setup.remarks.note(std::string("Only the brightness of ") + GST_VIDEO_INFO_NAME(&input.video) +
                       " is rectified. To keep the colours, convert it to I420 first.");
  }
  if (input.kind == StreamKind::rectified && rig.source.form != Rig::Form::rectified) {
    setup.remarks.warn(
        "The input has been through resstacrectify already, and rectifying it again puts its rows out of "
        "line. Remove this element, unless its calibration was made from rectified views.");
  }
  return setup;
}

}  // namespace resstac::gst::rectify
