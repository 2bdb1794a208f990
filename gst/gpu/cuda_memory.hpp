// memory:CUDAMemory, through GStreamer's CUDA library (1.22 and later).
#pragma once

#include <gst/video/video.h>

#include "gst/common/owned.hpp"
#include "gst/gpu/context.hpp"

namespace resstac::gpu::cuda_memory {

#ifdef RESSTAC_HAVE_GST_CUDA
constexpr bool kBuilt = true;
#else
constexpr bool kBuilt = false;  // and the functions below do not exist
#endif

/// Throws Error if a library is missing.
void load();

/// The CUDA context that the element's neighbours, its pipeline or the application offer, else null.
SharedContext find_context(GstElement* element);

/// Gives a pipeline that has no CUDA context the primary one, and returns the pipeline's.
SharedContext ensure_context(GstElement* element);

/// Maps a buffer's device copy, and waits for work that still writes it or, if `access` writes, reads it.
/// Returns false, having done nothing, unless the buffer is CUDAMemory of this context, which is current.
/// Undo it with gst_video_frame_unmap().
bool map(GstVideoFrame& frame, const GstVideoInfo& info, GstBuffer* buffer, GstMapFlags access,
         const Context& context);

/// An active pool. `context` comes from find_context() or ensure_context().
gst::Owned<GstBufferPool> make_pool(const Context& context, GstCaps* caps, const GstVideoInfo& info);

}  // namespace resstac::gpu::cuda_memory
