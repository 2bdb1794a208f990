#include "gst/gpu/offload.hpp"

#include "gst/common/errors.hpp"
#include "gst/gpu/caps.hpp"

namespace resstac::gpu {

void Offload::set_caps(GstCaps* input, GstCaps* output) {
  filter_.reset();
  input_.reset(gst_caps_ref(input));
  output_.reset(gst_caps_ref(output));
  always_ = memory_of(input) != Memory::system || memory_of(output) != Memory::system;
}

GstFlowReturn Offload::prepare_output(GstBaseTransform* element, const GstBaseTransformClass* base,
                                      GstBuffer* input, GstBuffer** output) {
  this_frame_ = always_ || is_resident(input);
  if (!this_frame_) return base->prepare_output_buffer(element, input, output);

  const bool acquired = gst::run_guarded(element, [&] {
    if (!filter_) filter_ = make_filter(GST_ELEMENT(element), input_.get(), output_.get());
    *output = filter_->acquire_output().release();
  });
  if (!acquired) return GST_FLOW_ERROR;
  GST_BASE_TRANSFORM_GET_CLASS(element)->copy_metadata(element, input, *output);
  return GST_FLOW_OK;
}

bool Offload::run(const Job& job, GstBuffer* input, GstBuffer* output) {
  if (this_frame_) filter_->run(job, input, output);
  return this_frame_;
}

bool withdraw_pools(GstQuery* query) {
  GstCaps* caps = nullptr;
  gst_query_parse_allocation(query, &caps, nullptr);
  if (caps == nullptr || memory_of(caps) == Memory::system) return false;
  while (gst_query_get_n_allocation_pools(query) > 0) gst_query_remove_nth_allocation_pool(query, 0);
  return true;
}

}  // namespace resstac::gpu
