// The pixel formats that resstacrectify takes, described for the core.
#pragma once

#include <gst/video/video.h>

#include "gst/common/owned.hpp"
#include "src/rectify/frame_plan.hpp"

namespace resstac::gst::rectify {

/// System memory, any size. The input may be in any format that the matcher takes.
Owned<GstCaps> output_caps();
Owned<GstCaps> input_caps();

/// False for a format that can only become GRAY8.
bool can_output(GstVideoFormat format);

/// `info` is of one of those formats.
FrameFormat frame_format_of(const GstVideoInfo& info, int sensor_bits);

}  // namespace resstac::gst::rectify
