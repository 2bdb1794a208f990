// Access to the pixels of a video buffer.
#pragma once

#include <gst/video/video.h>

#include <cstddef>

#include "resstac/resstac.hpp"

namespace resstac::gst {

/// Throws Error if the caps do not describe raw video.
GstVideoInfo video_info_of(const GstCaps* caps);

struct PlaneExtent {
  std::size_t row_bytes = 0;  // without padding
  int rows = 0;
};

PlaneExtent plane_extent(const GstVideoInfo& info, unsigned plane);

/// Maps a frame for a scope, honouring its GstVideoMeta.
class MappedFrame {
 public:
  /// Throws Error unless every row that `info` describes lies within the buffer.
  MappedFrame(GstBuffer* buffer, const GstVideoInfo& info, GstMapFlags access);
  ~MappedFrame() { gst_video_frame_unmap(&frame_); }
  MappedFrame(const MappedFrame&) = delete;
  MappedFrame& operator=(const MappedFrame&) = delete;

  /// It has the size in `info`, even if the meta describes a larger one.
  const GstVideoFrame& frame() const { return frame_; }

 private:
  GstVideoFrame frame_{};
};

template <typename Pixel>
Plane<Pixel> component_of(const GstVideoFrame& frame, int component = 0) {
  return {reinterpret_cast<Pixel*>(GST_VIDEO_FRAME_COMP_DATA(&frame, component)),
          GST_VIDEO_FRAME_COMP_WIDTH(&frame, component), GST_VIDEO_FRAME_COMP_HEIGHT(&frame, component),
          GST_VIDEO_FRAME_COMP_STRIDE(&frame, component)};
}

/// From the first byte of the first pixel, whichever component that is. The width counts pixels.
template <typename Byte>
Plane<Byte> first_plane_of(const GstVideoFrame& frame) {
  return {static_cast<Byte*>(frame.data[0]), frame.info.width, frame.info.height, frame.info.stride[0]};
}

}  // namespace resstac::gst
