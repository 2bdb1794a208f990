// The vector layer, for kernel files. meson.build compiles such a file once for each instruction set, whose
// name is then in RESSTAC_ISA. neon.hpp gives the contracts of the operations.
//
// A kernel file puts its code in a namespace that ends in RESSTAC_ISA. It calls nothing inline from outside
// such a namespace unless that is always inlined: the linker could hand that copy to code for any CPU.
#pragma once

#if defined(RESSTAC_NEON)
#include "src/simd/neon.hpp"
#elif defined(RESSTAC_AVX2)
#include "src/simd/avx2.hpp"
#elif defined(RESSTAC_AVX512)
#include "src/simd/avx512.hpp"
#else
#error "Only the kernel files that src/meson.build lists may include this."
#endif

/// Defines simd::kernels_for<Table, this set>(). Use it outside any namespace.
#define RESSTAC_EXPORT_KERNELS(Table, table)                                                     \
  template <>                                                                                    \
  const Table& resstac::simd::kernels_for<Table, resstac::simd::InstructionSet::RESSTAC_ISA>() { \
    return table;                                                                                \
  }

namespace resstac::simd::RESSTAC_ISA {

RESSTAC_INLINE void store_lanes(std::uint8_t* first, std::ptrdiff_t stride, Bytes value) {
  unrolled<kLanes>([&](auto lane) { store(first + lane * stride, lane_of<decltype(lane)::value>(value)); });
}

template <int Count, bool ForWriting = false>
RESSTAC_INLINE void prefetch_each(const std::uint8_t* first, std::ptrdiff_t stride) {
  unrolled<Count>([&](int i) {
    __builtin_prefetch(first + i * stride, ForWriting);
    asm("");  // GCC drops a call that does nothing but prefetch
  });
}

}  // namespace resstac::simd::RESSTAC_ISA
