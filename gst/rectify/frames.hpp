// From an input buffer to an output buffer. Nothing else in resstacrectify maps a buffer.
#pragma once

#include <gst/video/video.h>

#include <memory>

#include "src/rectify/frame_rectifier.hpp"

namespace resstac::gst::rectify {

/// Serves one pair of negotiated caps.
class Frames {
 public:
  /// Throws Error.
  Frames(std::shared_ptr<const FramePlan> plan, const GstCaps* input, const GstCaps* output);

  /// Throws Error.
  void rectify(GstBuffer* input, GstBuffer* output);

 private:
  GstVideoInfo input_;
  GstVideoInfo output_;
  FrameRectifier rectifier_;
};

/// Throws Error if the caps do not describe raw video.
GstVideoInfo video_info_of(const GstCaps* caps);

}  // namespace resstac::gst::rectify
