#include "gst/common/mapped_frame.hpp"

#include <algorithm>
#include <cstdlib>
#include <string>

#include "gst/common/errors.hpp"
#include "gst/common/owned.hpp"

namespace resstac::gst {
namespace {

// GStreamer takes a GstVideoMeta on trust.
bool rows_are_mapped(const GstVideoFrame& frame) {
  for (unsigned plane = 0; plane < GST_VIDEO_FRAME_N_PLANES(&frame); ++plane) {
    const GstMapInfo& mapping = frame.map[frame.meta != nullptr ? plane : 0];
    const PlaneExtent extent = plane_extent(frame.info, plane);
    const auto row_bytes = static_cast<std::ptrdiff_t>(extent.row_bytes);
    const std::ptrdiff_t stride = frame.info.stride[plane];
    const std::ptrdiff_t first = static_cast<const guint8*>(frame.data[plane]) - mapping.data;
    const std::ptrdiff_t last = first + stride * (extent.rows - 1);
    if (std::abs(stride) < row_bytes || std::min(first, last) < 0 ||
        std::max(first, last) + row_bytes > static_cast<std::ptrdiff_t>(mapping.size)) {
      return false;
    }
  }
  return true;
}

ElementError misfit(GstBuffer* buffer, const GstVideoInfo& info) {
  using std::to_string;
  return {Error::Kind::input,
          "A buffer of " + to_string(gst_buffer_get_size(buffer)) + " bytes cannot be read as the " +
              size_text(info.width, info.height) + " " + GST_VIDEO_INFO_NAME(&info) + " frame of " +
              to_string(info.size) +
              " bytes that its caps describe. Correct the caps, or the buffer's GstVideoMeta."};
}

}  // namespace

GstVideoInfo video_info_of(const GstCaps* caps) {
  GstVideoInfo info;
  if (!gst_video_info_from_caps(&info, caps)) {
    throw ElementError(Error::Kind::input, "These caps do not describe a frame that fits in memory: " +
                                               take_string(gst_caps_to_string(caps)) +
                                               ". Check the format and size.");
  }
  return info;
}

PlaneExtent plane_extent(const GstVideoInfo& info, unsigned plane) {
  PlaneExtent extent;
  for (unsigned component = 0; component < GST_VIDEO_INFO_N_COMPONENTS(&info); ++component) {
    if (GST_VIDEO_INFO_COMP_PLANE(&info, component) != plane) continue;
    const std::size_t samples = GST_VIDEO_INFO_COMP_WIDTH(&info, component);
    extent.row_bytes = std::max(extent.row_bytes, samples * GST_VIDEO_INFO_COMP_PSTRIDE(&info, component));
    extent.rows = GST_VIDEO_INFO_COMP_HEIGHT(&info, component);
  }
  return extent;
}

MappedFrame::MappedFrame(GstBuffer* buffer, const GstVideoInfo& info, GstMapFlags access) {
  const GstVideoMeta* meta = gst_buffer_get_video_meta(buffer);
  const bool fits = meta == nullptr ? gst_buffer_get_size(buffer) >= info.size
                                    : meta->format == GST_VIDEO_INFO_FORMAT(&info) &&
                                          static_cast<int>(meta->width) >= info.width &&
                                          static_cast<int>(meta->height) >= info.height;
  const auto flags = static_cast<GstMapFlags>(access | GST_VIDEO_FRAME_MAP_FLAG_NO_REF);
  if (!fits || !gst_video_frame_map(&frame_, const_cast<GstVideoInfo*>(&info), buffer, flags)) {
    throw misfit(buffer, info);
  }
  frame_.info.width = info.width;
  frame_.info.height = info.height;
  if (!rows_are_mapped(frame_)) {
    gst_video_frame_unmap(&frame_);
    throw misfit(buffer, info);
  }
}

}  // namespace resstac::gst
