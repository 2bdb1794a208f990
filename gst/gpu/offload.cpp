#include "gst/gpu/offload.hpp"

#include "gst/common/element.hpp"
#include "gst/common/errors.hpp"
#include "gst/gpu/caps.hpp"

namespace resstac::gpu {

void Offload::set_caps(GstCaps* input, GstCaps* output) {
  filter_.reset();
  input_.reset(gst_caps_ref(input));
  output_.reset(gst_caps_ref(output));
  always_ = memory_of(input) != Memory::system || memory_of(output) != Memory::system;
}

void Offload::stop() {
  filter_.reset();
  pool_.reset();
  input_.reset();
  output_.reset();
}

bool Offload::decide_allocation(GstBaseTransform* element, GstQuery* query) {
  pool_.reset();
  // A pool for GPU memory must not be configured as if it held pixels.
  const bool decided = always_ || gst::run_guarded(element, [&] { pool_.configure(element, query); });
  while (gst_query_get_n_allocation_pools(query) > 0) gst_query_remove_nth_allocation_pool(query, 0);
  return decided;
}

GstFlowReturn Offload::prepare_output_buffer(GstBaseTransform* element, GstBuffer* input,
                                             GstBuffer** output) {
  this_frame_ = always_ || is_resident(input);
  gst::Owned<GstBuffer> buffer;
  GstFlowReturn flow = GST_FLOW_OK;
  const bool acquired = gst::run_guarded(element, [&] {
    if (!this_frame_) {
      flow = pool_.acquire(buffer);
      return;
    }
    if (!filter_) filter_ = make_filter(GST_ELEMENT(element), input_.get(), output_.get());
    buffer = filter_->acquire_output();
  });
  if (!buffer) return acquired ? flow : GST_FLOW_ERROR;
  RESSTAC_LOG(LOG, element, "the %s takes %" GST_PTR_FORMAT, this_frame_ ? "GPU" : "CPU", input);
  GST_BASE_TRANSFORM_GET_CLASS(element)->copy_metadata(element, input, buffer.get());
  *output = buffer.release();
  return GST_FLOW_OK;
}

bool Offload::run(const Job& job, GstBuffer* input, GstBuffer* output) {
  if (this_frame_) filter_->run(job, input, output);
  return this_frame_;
}

}  // namespace resstac::gpu
