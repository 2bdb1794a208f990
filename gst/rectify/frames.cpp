#include "gst/rectify/frames.hpp"

#include <utility>

#include "gst/common/mapped_frame.hpp"

namespace resstac::gst::rectify {
namespace {

template <typename Byte>
FramePlanes<Byte> planes_of(const GstVideoFrame& frame) {
  FramePlanes<Byte> result;
  for (guint i = 0; i < GST_VIDEO_FRAME_N_PLANES(&frame); ++i) {
    result.data[i] = static_cast<Byte*>(GST_VIDEO_FRAME_PLANE_DATA(&frame, i));
    result.stride[i] = GST_VIDEO_FRAME_PLANE_STRIDE(&frame, i);
  }
  return result;
}

}  // namespace

Frames::Frames(std::shared_ptr<const FramePlan> plan, GstCaps* input, GstCaps* output)
    : input_(video_info_of(input)), output_(video_info_of(output)), job_(plan), rectifier_(std::move(plan)) {
  offload_.set_caps(input, output);
}

void Frames::rectify(GstBuffer* input, GstBuffer* output) {
  if (offload_.run(job_, input, output)) return;
  const MappedFrame from(input, input_, GST_MAP_READ), to(output, output_, GST_MAP_WRITE);
  rectifier_.run(planes_of<const std::uint8_t>(from.frame()), planes_of<std::uint8_t>(to.frame()));
}

}  // namespace resstac::gst::rectify
