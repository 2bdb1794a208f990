// Supplies a GstBaseTransform's output buffers, and sends its frames to the GPU when they are there already
// or are wanted there.
#pragma once

#include <gst/base/gstbasetransform.h>

#include <memory>

#include "gst/common/pool.hpp"
#include "gst/gpu/filter.hpp"

namespace resstac::gpu {

/// Belongs to the streaming thread. It touches the GPU only once a frame needs it.
class Offload {
 public:
  /// These serve the element's virtual functions of the same names, and post their own errors.
  void set_caps(GstCaps* input, GstCaps* output);
  void stop();
  /// It keeps the pool to itself, and leaves none in the query for the base class.
  bool decide_allocation(GstBaseTransform* element, GstQuery* query);
  /// It decides where this frame goes.
  GstFlowReturn prepare_output_buffer(GstBaseTransform* element, GstBuffer* input, GstBuffer** output);

  /// For transform. Returns false, having done nothing, if this frame is the CPU's. Throws Error.
  bool run(const Job& job, GstBuffer* input, GstBuffer* output);

 private:
  gst::Owned<GstCaps> input_;
  gst::Owned<GstCaps> output_;
  bool always_ = false;
  bool this_frame_ = false;
  std::unique_ptr<Filter> filter_;
  gst::OutputPool pool_;  // for the CPU's frames
};

}  // namespace resstac::gpu
