// The vector twins of reference.cpp. A run's last vector overlaps the one before it, and a run shorter than a
// vector goes to the reference.
#include "src/align/kernels.hpp"

#include "src/simd/simd.hpp"

namespace resstac::align::RESSTAC_ISA {
namespace {

using namespace simd::RESSTAC_ISA;

/// Calls body(x) for vectors of `Step` elements that cover `count`, which is at least `Step`.
template <int Step, typename Body>
RESSTAC_INLINE void cover(int count, Body body) {
  for (int x = 0; x < count; x += Step) body(x + Step <= count ? x : count - Step);
}

void describe(const std::uint8_t* first, std::ptrdiff_t stride, int count, std::uint8_t* codes) {
  if (count < kVectorBytes) return reference_kernels().describe(first, stride, count, codes);
  cover<kVectorBytes>(count, [&](int x) {
    const auto rises = [&](std::ptrdiff_t step) {
      return as<Bytes>(load<Bytes>(first + x - step) < load<Bytes>(first + x + step));
    };
    store(codes + x,
          (rises(1) & 1) | (rises(stride) & 2) | (rises(stride + 1) & 4) | (rises(stride - 1) & 8));
  });
}

/// For each code, its distance from each of the 16.
struct Distances {
  constexpr Distances() {
    for (int a = 0; a < 16; ++a) {
      for (int b = 0; b < 16; ++b) from[a][b] = __builtin_popcount(a ^ b);
    }
  }
  alignas(kLaneBytes) std::uint8_t from[16][kLaneBytes]{};
};
constexpr Distances kDistances;

/// The costs of the vectors at `columns`, which share each sample's table.
template <int Count>
RESSTAC_INLINE Bytes compare_vectors(const std::uint32_t* signature, const std::uint8_t* codes,
                                     std::ptrdiff_t stride, const int (&columns)[Count],
                                     std::uint8_t* costs) {
  Bytes sums[Count] = {};
  for (int row = 0; row < kSamplesPerSide; ++row, codes += 2 * stride) {
    unrolled<kSamplesPerSide>([&](int i) RESSTAC_INLINE_LAMBDA {
      const Bytes table = every_lane(load<Lane>(kDistances.from[signature[row] >> 4 * i & 15]));
      unrolled<Count>([&](int k) RESSTAC_INLINE_LAMBDA {
        sums[k] = add_saturated(sums[k], look_up(table, load<Bytes>(codes + columns[k] + 2 * i)));
      });
    });
  }
  Bytes least = sums[0];
  unrolled<Count>([&](int k) {
    store(costs + columns[k], sums[k]);
    least = min(least, sums[k]);
  });
  return least;
}

int compare(const std::uint32_t* signature, const std::uint8_t* codes, std::ptrdiff_t stride, int count,
            std::uint8_t* costs) {
  if (count < kVectorBytes) return reference_kernels().compare(signature, codes, stride, count, costs);
  constexpr int kTogether = 5;  // the default range takes 5 vectors of AVX2, and 9 of NEON
  Bytes least = splat<std::uint8_t>(kWorstCost);
  for (int x = 0; x < count; x += kTogether * kVectorBytes) {
    int columns[kTogether];
    unrolled<kTogether>([&](int k) {
      columns[k] = x + (k + 1) * kVectorBytes <= count ? x + k * kVectorBytes : count - kVectorBytes;
    });
    least = min(least, compare_vectors(signature, codes, stride, columns, costs));
  }
  least = least_in_lane(least);
  return least[0] < least[kVectorBytes - 1] ? least[0] : least[kVectorBytes - 1];
}
static_assert(kLanes <= 2, "compare() looks at the first and the last lane");

void blend_rows(const std::uint8_t* above, const std::uint8_t* below, Ramp ramp, int count,
                std::uint8_t* out) {
  if (count < kWordsPerVector) return reference_kernels().blend(above, below, ramp, count, out);
  // A word holds just the fraction of a position, so it may wrap.
  Words steps{};
  for (int i = 0; i < kWordsPerVector; ++i) steps[i] = i * ramp.slope;
  cover<kWordsPerVector>(count, [&](int x) {
    const Words weight =
        (splat<std::uint16_t>(ramp.start + x * ramp.slope) + steps) >> (kOffsetBits - kWeightBits);
    const Words top = load_words(above + x);
    const Words sum = (top << kWeightBits) + (load_words(below + x) - top) * weight;
    store_narrowed(out + x, (sum + splat<std::uint16_t>(1 << (kWeightBits - 1))) >> kWeightBits);
  });
}

constexpr Kernels kTable{describe, compare, blend_rows};

}  // namespace
}  // namespace resstac::align::RESSTAC_ISA

RESSTAC_EXPORT_KERNELS(resstac::align::Kernels, resstac::align::RESSTAC_ISA::kTable)
