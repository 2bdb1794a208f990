// Device functions that every kernel uses.
//
// Global memory is reached only through CUDA's load, store and atomic intrinsics. They name the cache policy,
// and they let the tests check and count every access.
#pragma once

#include <type_traits>

#include "cuda/kernels/kernel.hpp"

#define RESSTAC_DEVICE __device__ __forceinline__

namespace resstac::cuda {

constexpr unsigned kAllLanes = 0xffffffffU;

template <typename Pixel>
RESSTAC_DEVICE Pixel* address(const Rows<Pixel>& rows, int x, int y) {
  using Byte = std::conditional_t<std::is_const_v<Pixel>, const char, char>;
  return reinterpret_cast<Pixel*>(reinterpret_cast<Byte*>(rows.data) + y * rows.stride) + x;
}

/// For pixels that this kernel does not write.
template <typename Pixel>
RESSTAC_DEVICE auto load(const Rows<Pixel>& rows, int x, int y) {
  return __ldg(address(rows, x, y));
}

template <typename Pixel, typename Value>
RESSTAC_DEVICE void store(const Rows<Pixel>& rows, int x, int y, Value value) {
  __stwb(address(rows, x, y), static_cast<Pixel>(value));
}

RESSTAC_DEVICE int pixel_x() { return static_cast<int>(blockIdx.x * kTileWidth + threadIdx.x); }
RESSTAC_DEVICE int pixel_y() { return static_cast<int>(blockIdx.y * kTileHeight + threadIdx.y); }

RESSTAC_DEVICE int clamp(int value, int lowest, int highest) { return min(max(value, lowest), highest); }

}  // namespace resstac::cuda
