// Sends a GstBaseTransform's frames to the GPU when they are there already or are wanted there.
#pragma once

#include <gst/base/gstbasetransform.h>

#include <memory>

#include "gst/gpu/filter.hpp"

namespace resstac::gpu {

/// Belongs to the streaming thread. It touches the GPU only once a frame needs it.
class Offload {
 public:
  /// For set_caps and stop.
  void set_caps(GstCaps* input, GstCaps* output);
  void stop() { *this = {}; }

  /// For prepare_output_buffer. It decides where this frame goes; `base` supplies the CPU's buffers.
  GstFlowReturn prepare_output(GstBaseTransform* element, const GstBaseTransformClass* base, GstBuffer* input,
                               GstBuffer** output);

  /// For transform. Returns false, having done nothing, if this frame is the CPU's. Throws Error.
  bool run(const Job& job, GstBuffer* input, GstBuffer* output);

 private:
  gst::Owned<GstCaps> input_;
  gst::Owned<GstCaps> output_;
  bool always_ = false;
  bool this_frame_ = false;
  std::unique_ptr<Filter> filter_;
};

/// For decide_allocation. If the caps are for GPU memory, empties the query and returns true:
/// prepare_output() has its own pool, and downstream's must not be configured as if it held pixels.
bool withdraw_pools(GstQuery* query);

}  // namespace resstac::gpu
