// Checked calls into the CUDA runtime, for the launch code.
#pragma once

#include <cuda_runtime.h>

#include <initializer_list>

#include "cuda/device.hpp"
#include "cuda/kernels/kernel.hpp"

namespace resstac::cuda {

/// Throws Error unless `status` is success. `action` completes "The GPU failed to".
void check(cudaError_t status, const char* action);

inline cudaStream_t native(const Stream& stream) { return static_cast<cudaStream_t>(stream.native()); }

template <typename Arguments>
void launch(const char* action, Kernel<Arguments> kernel, dim3 grid, dim3 block, Arguments arguments,
            const Stream& stream) {
  void* pointers[] = {&arguments};
  check(cudaLaunchKernel<void(Arguments)>(kernel, grid, block, pointers, 0, native(stream)), action);
}

/// Gives every pixel a thread, and every warp a piece of one row. blockIdx.z counts the `images`.
template <typename Arguments>
void launch_over_pixels(const char* action, Kernel<Arguments> kernel, int width, int height,
                        const Arguments& arguments, const Stream& stream, int images = 1) {
  const dim3 grid(divide_up(width, kTileWidth), divide_up(height, kTileHeight), images);
  launch(action, kernel, grid, dim3(kTileWidth, kTileHeight), arguments, stream);
}

/// A kernel that strays or makes a misaligned access ruins the whole context, so planes are checked first.
template <typename Pixel>
void require_plane(const char* name, const Plane<Pixel>& plane, int width, int height) {
  if (plane.data == nullptr || plane.width != width || plane.height != height) {
    const auto size = [](int across, int down) {
      return std::to_string(across) + "x" + std::to_string(down);
    };
    throw Error(Error::Kind::input,
                std::string("The ") + name + " is " +
                    (plane.data == nullptr ? "missing" : size(plane.width, plane.height)) + "; give one of " +
                    size(width, height) + ".");
  }
  if ((reinterpret_cast<std::uintptr_t>(plane.data) | plane.stride) % sizeof(Pixel) != 0) {
    throw Error(Error::Kind::input, std::string("The rows of the ") + name + " must start at multiples of " +
                                        std::to_string(sizeof(Pixel)) + " bytes in GPU memory.");
  }
}

template <typename Pixel>
Rows<Pixel> rows_of(const Plane<Pixel>& plane) {
  return {plane.data, plane.stride};
}

template <typename Pixel>
Rows<Pixel> rows_of(const Buffer& buffer) {
  return {static_cast<Pixel*>(buffer.data()), buffer.stride()};
}

/// The size of a buffer, which must be known before anything is allocated. It may be empty.
struct Extent {
  std::size_t row_bytes;
  int rows;

  Buffer allocate() const { return Buffer::on_device(row_bytes, rows); }
};

inline std::uint64_t bytes_of(std::initializer_list<Extent> extents) {
  std::uint64_t total = 0;
  for (const Extent& extent : extents) total += Buffer::stride_for(extent.row_bytes) * extent.rows;
  return total;
}

}  // namespace resstac::cuda
