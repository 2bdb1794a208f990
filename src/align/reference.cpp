#include <algorithm>

#include "src/align/kernels.hpp"
#include "src/simd/cpu.hpp"

namespace resstac::align {
namespace {

void describe(const std::uint8_t* first, std::ptrdiff_t stride, int count, std::uint8_t* codes) {
  const Patch<ReadByte> pixels{{}, first, 1, stride};
  for (int x = 0; x < count; ++x) codes[x] = code_at(pixels, x, 0);
}

int compare(const std::uint32_t* signature, const std::uint8_t* codes, std::ptrdiff_t stride, int count,
            std::uint8_t* costs) {
  for (int x = 0; x < count; ++x) {
    int cost = 0;
    for (int row = 0; row < kSamplesPerSide; ++row) {
      std::uint32_t other = 0;
      for (int i = 0; i < kSamplesPerSide; ++i)
        other |= std::uint32_t{codes[2 * row * stride + x + 2 * i]} << 4 * i;
      cost += __builtin_popcount(signature[row] ^ other);
    }
    costs[x] = std::min(cost, kWorstCost);
  }
  return *std::min_element(costs, costs + count);
}

void blend_rows(const std::uint8_t* above, const std::uint8_t* below, Ramp ramp, int count,
                std::uint8_t* out) {
  for (int x = 0; x < count; ++x) out[x] = blend(above[x], below[x], ramp.start + ramp.slope * x);
}

constexpr Kernels kReference{describe, compare, blend_rows};

}  // namespace

const Kernels& reference_kernels() { return kReference; }

const Kernels& fastest_kernels() {
  const Kernels* vectors = simd::base_kernels<Kernels>();
  return vectors != nullptr ? *vectors : kReference;
}

}  // namespace resstac::align
