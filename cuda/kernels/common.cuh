// Device functions that every kernel uses. Device code is C++14, the newest that JetPack 4's nvcc knows.
//
// Global memory is reached only through CUDA's load, store and atomic intrinsics. They name the cache policy,
// and they let the tests check and count every access.
#pragma once

#include <type_traits>

#include "cuda/kernels/kernel.hpp"

#define RESSTAC_DEVICE __device__ __forceinline__

namespace resstac {
namespace cuda {

constexpr unsigned kAllLanes = 0xffffffffU;

#if defined(__CUDACC_VER_MAJOR__) && __CUDACC_VER_MAJOR__ < 11
// CUDA 10 has the loads that name a cache policy, but not the stores. Write-back is the default policy.
template <typename Value>
RESSTAC_DEVICE void __stwb(Value* address, Value value) {
  *address = value;
}

template <typename Value>
RESSTAC_DEVICE void __stcs(Value* address, Value value) {
  *address = value;
}

RESSTAC_DEVICE void __stcs(uint4* address, uint4 value) {
  asm volatile("st.global.cs.v4.u32 [%0], {%1, %2, %3, %4};" ::"l"(address), "r"(value.x), "r"(value.y),
               "r"(value.z), "r"(value.w)
               : "memory");
}
#endif

template <typename Pixel>
RESSTAC_DEVICE Pixel* address(const Rows<Pixel>& rows, int x, int y) {
  using Byte = std::conditional_t<std::is_const<Pixel>::value, const char, char>;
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

RESSTAC_DEVICE bool is_within(int value, int end) {
  return static_cast<unsigned>(value) < static_cast<unsigned>(end);
}

/// `combine` over the values of all lanes. The whole warp must call it.
template <typename Combine>
RESSTAC_DEVICE unsigned across_warp(unsigned value, Combine combine) {
#pragma unroll
  for (int distance = kWarp / 2; distance > 0; distance /= 2)
    value = combine(value, __shfl_xor_sync(kAllLanes, value, distance));
  return value;
}

/// Adds up the counts of a warp's threads.
RESSTAC_DEVICE void add_counts(std::uint32_t* total, unsigned count) {
  count = across_warp(count, [](unsigned a, unsigned b) { return a + b; });
  if (threadIdx.x == 0 && count != 0) atomicAdd(total, count);
}

}  // namespace cuda
}  // namespace resstac
