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

}  // namespace resstac::cpu::RESSTAC_ISA
