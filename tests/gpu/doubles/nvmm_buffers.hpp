// Moves frames between system memory and NVMM buffers, as the Jetson's hardware engines do.
#pragma once

#include <gst/video/video.h>

#include <stdexcept>
#include <vector>

#include "gst/common/mapped_frame.hpp"
#include "gst/common/owned.hpp"
#include "tests/gpu/doubles/board.hpp"

namespace board {

inline NvBufSurfaceColorFormat colour_format_of(const GstVideoInfo& info) {
  switch (GST_VIDEO_INFO_FORMAT(&info)) {
    case GST_VIDEO_FORMAT_GRAY8:
      return NVBUF_COLOR_FORMAT_GRAY8;
    case GST_VIDEO_FORMAT_RGBA:
      return NVBUF_COLOR_FORMAT_RGBA;
    case GST_VIDEO_FORMAT_BGRx:
      return NVBUF_COLOR_FORMAT_BGRx;
    case GST_VIDEO_FORMAT_YUY2:
      return NVBUF_COLOR_FORMAT_YUYV;
    case GST_VIDEO_FORMAT_UYVY:
      return NVBUF_COLOR_FORMAT_UYVY;
    case GST_VIDEO_FORMAT_I420:
      return NVBUF_COLOR_FORMAT_YUV420;
    default:
      return NVBUF_COLOR_FORMAT_NV12_709_ER;  // a variant that caps of "NV12" do not suggest
  }
}

/// The surface lives as long as the buffer's memory.
inline resstac::gst::Owned<GstBuffer> nvmm_buffer(const GstVideoInfo& info, NvBufSurfaceLayout layout,
                                                  NvBufSurfaceMemType memory = NVBUF_MEM_SURFACE_ARRAY) {
  NvBufSurfaceCreateParams request{};
  request.width = info.width;
  request.height = info.height;
  request.colorFormat = colour_format_of(info);
  request.layout = layout;
  request.memType = memory;
  NvBufSurface* surface = make_surface(request);
  if (surface == nullptr) throw std::runtime_error("the hardware has no surface of this size");
  surface->numFilled = 1;
  const auto destroy = [](gpointer owned) { NvBufSurfaceDestroy(static_cast<NvBufSurface*>(owned)); };
  return resstac::gst::Owned<GstBuffer>(gst_buffer_new_wrapped_full(
      GstMemoryFlags{}, surface, sizeof *surface, 0, sizeof *surface, surface, destroy));
}

/// Valid while the buffer is.
inline NvBufSurface* surface_of(GstBuffer* buffer) {
  GstMapInfo mapping;
  require(gst_buffer_map(buffer, &mapping, GST_MAP_READ), "an NVMM buffer cannot be mapped");
  require(mapping.size == sizeof(NvBufSurface), "an NVMM buffer does not have the size of an NvBufSurface");
  auto* surface = reinterpret_cast<NvBufSurface*>(mapping.data);
  gst_buffer_unmap(buffer, &mapping);
  return surface;
}

inline void fill_nvmm(GstBuffer* buffer, GstBuffer* pixels, const GstVideoInfo& info) {
  const resstac::gst::MappedFrame mapped(pixels, info, GST_MAP_READ);
  for (unsigned i = 0; i < GST_VIDEO_INFO_N_PLANES(&info); ++i) {
    write_plane(surface_of(buffer), i, mapped.frame().data[i], mapped.frame().info.stride[i]);
  }
  gst_buffer_copy_into(buffer, pixels, GST_BUFFER_COPY_TIMESTAMPS, 0, -1);
}

inline resstac::gst::Owned<GstBuffer> to_nvmm(GstBuffer* pixels, const GstVideoInfo& info,
                                              NvBufSurfaceLayout layout = NVBUF_LAYOUT_PITCH,
                                              NvBufSurfaceMemType memory = NVBUF_MEM_SURFACE_ARRAY) {
  resstac::gst::Owned<GstBuffer> buffer = nvmm_buffer(info, layout, memory);
  fill_nvmm(buffer.get(), pixels, info);
  return buffer;
}

inline resstac::gst::Owned<GstBuffer> from_nvmm(GstBuffer* buffer, const GstVideoInfo& info) {
  const NvBufSurface* surface = surface_of(buffer);
  require(surface->numFilled == 1, "an NVMM buffer's numFilled is not 1");
  const NvBufSurfacePlaneParams& planes = surface->surfaceList[0].planeParams;
  require(planes.num_planes == GST_VIDEO_INFO_N_PLANES(&info), "a surface has other planes than its caps");

  resstac::gst::Owned<GstBuffer> pixels(gst_buffer_new_allocate(nullptr, info.size, nullptr));
  gst_buffer_memset(pixels.get(), 0, 0, info.size);
  gst_buffer_copy_into(pixels.get(), buffer, GST_BUFFER_COPY_TIMESTAMPS, 0, -1);
  for (unsigned i = 0; i < planes.num_planes; ++i) {
    const resstac::gst::PlaneExtent extent = resstac::gst::plane_extent(info, i);
    const std::size_t row_bytes = std::size_t{planes.width[i]} * planes.bytesPerPix[i];
    require(row_bytes >= extent.row_bytes && static_cast<int>(planes.height[i]) >= extent.rows,
            "a surface is smaller than its caps say");
    std::vector<std::uint8_t> plane(row_bytes * planes.height[i]);
    read_plane(surface, i, plane.data(), row_bytes);
    for (int y = 0; y < extent.rows; ++y) {
      gst_buffer_fill(pixels.get(), info.offset[i] + y * info.stride[i], &plane[y * row_bytes],
                      extent.row_bytes);
    }
  }
  return pixels;
}

}  // namespace board
