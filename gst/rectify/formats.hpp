// The pixel formats that resstacrectify takes, described for the core.
#pragma once

#include <gst/video/video.h>

#include "src/rectify/frame_plan.hpp"

namespace resstac::gst::rectify {

/// System memory, every format, any size. The caller owns the caps.
GstCaps* supported_caps();

/// `info` is of one of those formats.
FrameFormat frame_format_of(const GstVideoInfo& info);

}  // namespace resstac::gst::rectify
