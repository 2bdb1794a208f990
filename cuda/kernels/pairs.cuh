// Arithmetic on two cells in one register.
#pragma once

#include "cuda/kernels/common.cuh"

namespace resstac {
namespace cuda {

/// Two 16-bit cells. Plain addition works on both at once, since neither overflows.
using Pair = std::uint32_t;

RESSTAC_DEVICE Pair both(unsigned value) { return value * 0x10001U; }

/// The minimum of each half, for values below 0x7c00. No Jetson has an integer instruction for it, but such
/// values are in the same order when read as half-precision numbers.
RESSTAC_DEVICE Pair least(Pair a, Pair b) {
  // Half precision is absent before sm_53, and very slow on the desktop's sm_61.
#if !defined(__CUDA_ARCH__) || __CUDA_ARCH__ < 530 || __CUDA_ARCH__ == 610
  return __vminu2(a, b);
#elif __CUDA_ARCH__ >= 800
  Pair result;
  asm("min.f16x2 %0, %1, %2;" : "=r"(result) : "r"(a), "r"(b));
  return result;
#else
  Pair a_is_less;
  asm("set.lt.u32.f16x2 %0, %1, %2;" : "=r"(a_is_less) : "r"(a), "r"(b));
  return (a & a_is_less) | (b & ~a_is_less);
#endif
}

}  // namespace cuda
}  // namespace resstac
