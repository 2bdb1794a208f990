// From the properties and the input's caps to a plan for its frames.
#pragma once

#include <gst/video/video.h>

#include <memory>

#include "gst/common/stream_info.hpp"
#include "gst/rectify/properties.hpp"
#include "src/rectify/frame_plan.hpp"

namespace resstac::gst::rectify {

/// What is settled once the input's caps are known.
struct Input {
  GstVideoInfo video;
  Packing packing = Packing::single;
  Packing output_packing = Packing::single;
  Side first_camera = Side::left;  // in a packed frame
  calibration::Rig rig;            // fitted to one view
  StreamKind kind = StreamKind::unknown;
};

struct Setup {
  std::shared_ptr<const FramePlan> plan;
  StreamInfo stream;
  Remarks remarks;
};

/// These throw Error.

/// The size of frame that the calibration was made for; unknown if it does not say.
calibration::Size calibrated_frame_size(const Options& options);
Input read_input(const Options& options, const GstVideoInfo& video, StreamKind kind);
Setup make_setup(const Options& options, const Input& input, const GstVideoInfo& output);

}  // namespace resstac::gst::rectify
