// The inner loops of measuring and correcting rows on the CPU.
#pragma once

#include <cstddef>
#include <cstdint>

#include "src/align/formulas.hpp"

namespace resstac::align {

struct Kernels {
  /// code_at() for `count` pixels from `first`, whose neighbours all exist.
  void (*describe)(const std::uint8_t* first, std::ptrdiff_t stride, int count, std::uint8_t* codes);
  /// The cost of each of `count` patches side by side, whose first sample's code is at `codes`. Returns the
  /// least.
  int (*compare)(const std::uint32_t* signature, const std::uint8_t* codes, std::ptrdiff_t stride, int count,
                 std::uint8_t* costs);
  /// blend() for `count` pixels.
  void (*blend)(const std::uint8_t* above, const std::uint8_t* below, Ramp ramp, int count,
                std::uint8_t* out);
};

/// Plain loops, which define the result.
const Kernels& reference_kernels();

/// The vector kernels, or the reference if this CPU may run none.
const Kernels& fastest_kernels();

struct ReadByte {
  constexpr int operator()(const std::uint8_t* address) const { return *address; }
};

}  // namespace resstac::align
