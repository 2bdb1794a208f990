// What NEON has an instruction for and x86 builds from shuffles.
#pragma once

namespace resstac::cpu::RESSTAC_ISA {

template <typename V>
RESSTAC_INLINE V least_in_lane(V value) {
  value = min(value, slide<8>(value, value));
  value = min(value, slide<4>(value, value));
  if constexpr (sizeof value[0] <= 2) value = min(value, slide<2>(value, value));
  if constexpr (sizeof value[0] == 1) value = min(value, slide<1>(value, value));
  return value;
}

RESSTAC_INLINE Words add_low_halves(Bytes a, Bytes b) { return add_pairs(zip_low(a, b)); }
RESSTAC_INLINE Words add_high_halves(Bytes a, Bytes b) { return add_pairs(zip_high(a, b)); }

/// Hamming distances by half bytes: a left pixel becomes a table of its distance from each of the 16 values.
struct Hamming {
  static constexpr int kDigitsPerByte = 2;

  static RESSTAC_INLINE Bytes digit(Bytes bits, int which) {
    return (which == 0 ? bits : as<Bytes>(as<Words>(bits) >> 4)) & 15;
  }

  static RESSTAC_INLINE Bytes probe(Bytes left) {
    return look_up(every_lane(Lane{0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4}),
                   left ^ every_lane(Lane{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15}));
  }

  static RESSTAC_INLINE Bytes count(Bytes left_probe, Bytes right) { return look_up(left_probe, right); }
};

}  // namespace resstac::cpu::RESSTAC_ISA
