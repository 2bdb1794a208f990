// memory:NVMM on JetPack 5 and later, where mapping a buffer gives an NvBufSurface and never pixels.
#pragma once

#include <gst/video/video.h>

#include <array>

#include "gst/common/owned.hpp"
#include "gst/gpu/context.hpp"

struct CUarray_st;

namespace resstac::gpu::nvmm {

#ifdef RESSTAC_HAVE_NVMM
constexpr bool kBuilt = true;
#else
constexpr bool kBuilt = false;  // and the functions below do not exist
#endif

/// Throws Error if a library is missing.
void load();

/// A surface as CUDA sees it. Planes are pitch-linear (`data`) or block-linear (`arrays`).
struct Surface {
  std::array<void*, GST_VIDEO_MAX_PLANES> data{};
  std::array<int, GST_VIDEO_MAX_PLANES> strides{};
  std::array<CUarray_st*, GST_VIDEO_MAX_PLANES> arrays{};
  /// Release it under the same context, after the GPU is done and before the buffer is unmapped.
  cuda::Handle registration{nullptr, nullptr};
};

/// `context` is current. Throws Error if the mapping is not one surface of this format and size.
Surface open(const GstMapInfo& mapping, const GstVideoInfo& info, const Context& context);

/// Queues a copy of a block-linear plane to the rows of `destination`.
void untile(CUarray_st* array, const Plane<std::uint8_t>& destination, const cuda::Stream& stream);

/// An active pool of pitch-linear surfaces.
gst::Owned<GstBufferPool> make_pool(GstCaps* caps, const GstVideoInfo& info);

}  // namespace resstac::gpu::nvmm
