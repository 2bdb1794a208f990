#include "src/colour/kernels.hpp"

#include "src/simd/simd.hpp"

namespace resstac::colour::RESSTAC_ISA {
namespace {

using namespace simd::RESSTAC_ISA;

using Elements = std::make_integer_sequence<int, kIntsPerVector>;

RESSTAC_INLINE std::int32_t entry_of(const void* entries, std::size_t value) {
  return load<std::int32_t>(static_cast<const std::int32_t*>(entries) + value);
}

/// The entries of every second value. Y is their low byte.
template <typename Value, int... Index>
RESSTAC_INLINE Ints look_up_alternate(const void* entries, const Value* values,
                                      std::integer_sequence<int, Index...> /*indices*/) {
  return Ints{entry_of(entries, values[2 * Index])...};
}

template <typename Value>
RESSTAC_STAGE int yuv420(const RowPair<Value> rows) {
  if (rows.chroma_step != 1 && (rows.chroma_step != 2 || rows.v != rows.u + 1)) return 0;
  int x = 0;
  for (; x + kWordsPerVector <= rows.width; x += kWordsPerVector) {
    Words sums = splat<std::uint16_t>(2);  // of U and V in turn
    unrolled<2>([&](int row) {
      const Ints even = look_up_alternate(rows.entries, rows.values[row] + x, Elements{});
      const Ints odd = look_up_alternate(rows.entries, rows.values[row] + x + 1, Elements{});
      const auto chroma = [](Ints entries) { return as<Words>((entries >> 8 & 255) | (entries & 0xff0000)); };
      sums += chroma(even) + chroma(odd);
      store_narrowed(rows.y[row] + x, as<Words>((even & 255) | (odd & 255) << 16));
    });
    if (rows.chroma_step == 2) {
      store_narrowed(rows.u + x, sums >> 2);
    } else {
      store_narrowed(rows.u + x / 2, as<Ints>(sums >> 2) & 255);
      store_narrowed(rows.v + x / 2, as<Ints>(sums >> 2) >> 16);
    }
  }
  return x;
}

constexpr Kernels kTable{yuv420<std::uint8_t>, yuv420<std::uint16_t>};

}  // namespace
}  // namespace resstac::colour::RESSTAC_ISA

RESSTAC_EXPORT_KERNELS(resstac::colour::Kernels, resstac::colour::RESSTAC_ISA::kTable)
