#include "gst/rectify/frames.hpp"

#include <string>
#include <utility>

#include "gst/common/owned.hpp"

namespace resstac::gst::rectify {
namespace {

class MappedFrame {
 public:
  MappedFrame(GstVideoInfo& info, GstBuffer* buffer, GstMapFlags flags) {
    const auto all_flags = static_cast<GstMapFlags>(flags | GST_VIDEO_FRAME_MAP_FLAG_NO_REF);
    if (!gst_video_frame_map(&frame_, &info, buffer, all_flags)) {
      throw Error(Error::Kind::input, "A buffer of " + std::to_string(gst_buffer_get_size(buffer)) +
                                          " bytes cannot be mapped as a frame of " +
                                          std::to_string(info.size) +
                                          " bytes. Check that the caps give its true format and size.");
    }
  }
  ~MappedFrame() { gst_video_frame_unmap(&frame_); }
  MappedFrame(const MappedFrame&) = delete;
  MappedFrame& operator=(const MappedFrame&) = delete;

  template <typename Byte>
  FramePlanes<Byte> planes() const {
    FramePlanes<Byte> result;
    for (guint i = 0; i < GST_VIDEO_FRAME_N_PLANES(&frame_); ++i) {
      result.data[i] = static_cast<Byte*>(GST_VIDEO_FRAME_PLANE_DATA(&frame_, i));
      result.stride[i] = GST_VIDEO_FRAME_PLANE_STRIDE(&frame_, i);
    }
    return result;
  }

 private:
  GstVideoFrame frame_{};
};

}  // namespace

GstVideoInfo video_info_of(const GstCaps* caps) {
  GstVideoInfo info;
  if (!gst_video_info_from_caps(&info, caps)) {
    throw Error(Error::Kind::input, "These caps do not describe a frame that fits in memory: " +
                                        take_string(gst_caps_to_string(caps)) +
                                        ". Check the format and size.");
  }
  return info;
}

Frames::Frames(std::shared_ptr<const FramePlan> plan, const GstCaps* input, const GstCaps* output)
    : input_(video_info_of(input)), output_(video_info_of(output)), rectifier_(std::move(plan)) {}

void Frames::rectify(GstBuffer* input, GstBuffer* output) {
  const MappedFrame from(input_, input, GST_MAP_READ), to(output_, output, GST_MAP_WRITE);
  rectifier_.run(from.planes<const std::uint8_t>(), to.planes<std::uint8_t>());
}

}  // namespace resstac::gst::rectify
