// The imagined Jetson behind the doubles of libnvbufsurface, libcuda and NVIDIA's elements.
//
// Whatever NVIDIA's documents forbid ends the process with a message. The vendor calls that can fail count
// towards cuda_host::fail_call(). Any thread may call anything.
#pragma once

#pragma GCC visibility push(default)

#include <nvbufsurface.h>

#include <cstddef>
#include <cstdint>

#include "tests/cuda/host/host.hpp"

namespace board {

inline void require(bool holds, const char* otherwise) {
  if (!holds) cuda_host::fault(otherwise);
}

/// Counts a call, and says whether it is to fail.
inline bool call_fails() {
  int device = 0;
  return cudaGetDevice(&device) != cudaSuccess;
}

struct Tally {
  int surfaces_made = 0;  // by NvBufSurfaceAllocate
  int surfaces_live = 0;
  int images_live = 0;
  int registrations_made = 0;
  int registrations_live = 0;
};
Tally tally();

/// Contexts that were created or retained, and not yet let go. The double of libcuda counts them.
int contexts_live();

// For the hardware engines, which reach a surface without CUDA and do not wait for it.

/// Null if the hardware has no such surface. Its pixels start as noise.
NvBufSurface* make_surface(const NvBufSurfaceCreateParams& request);
/// `rows` holds the whole plane, as the surface's planeParams describe it.
void read_plane(const NvBufSurface* surface, unsigned plane, void* rows, std::size_t stride);
void write_plane(const NvBufSurface* surface, unsigned plane, const void* rows, std::size_t stride);

// For the double of libcuda.

struct Attachment {
  const NvBufSurface* surface;
  std::uint8_t* memory;  // kernels may touch it only if it is pitch-linear
};
Attachment attach(void* egl_image);
void detach(const NvBufSurface* descriptor);

}  // namespace board

#pragma GCC visibility pop
