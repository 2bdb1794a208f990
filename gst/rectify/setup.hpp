// From the properties and the input's caps to a plan for its frames.
#pragma once

#include <gst/video/video.h>

#include <memory>
#include <string>
#include <vector>

#include "gst/common/stream_info.hpp"
#include "gst/rectify/properties.hpp"
#include "src/rectify/frame_plan.hpp"

namespace resstac::gst::rectify {

/// What is settled once the input's caps are known.
struct Input {
  GstVideoInfo video;
  Packing packing = Packing::single;
  Packing output_packing = Packing::single;
  calibration::Rig rig;  // fitted to one view
  StreamKind kind = StreamKind::unknown;
};

struct Setup {
  std::shared_ptr<const FramePlan> plan;
  StreamInfo stream;
  std::vector<std::string> warnings;
  std::vector<std::string> notes;
};

/// These throw Error.

/// The size of frame that the calibration was made for; unknown if it does not say.
calibration::Size calibrated_frame_size(const Properties& properties);
Input read_input(const Properties& properties, const GstVideoInfo& video, StreamKind kind);
Setup make_setup(const Properties& properties, const Input& input, const GstVideoInfo& output);

}  // namespace resstac::gst::rectify
