// From an input buffer to an output buffer. Nothing else in resstacrectify maps a buffer.
#pragma once

#include <gst/video/video.h>

#include <memory>

#include "gst/gpu/offload.hpp"
#include "src/rectify/frame_rectifier.hpp"

namespace resstac::gst::rectify {

/// Serves one pair of negotiated caps.
class Frames {
 public:
  /// Throws Error.
  Frames(std::shared_ptr<const FramePlan> plan, GstCaps* input, GstCaps* output);

  /// Throws Error.
  void rectify(GstBuffer* input, GstBuffer* output);

  /// Chooses between the CPU and the GPU for each frame, and supplies its output buffer.
  gpu::Offload& offload() { return offload_; }

 private:
  GstVideoInfo input_;
  GstVideoInfo output_;
  gpu::Job job_;
  gpu::Offload offload_;
  FrameRectifier rectifier_;
};

}  // namespace resstac::gst::rectify
