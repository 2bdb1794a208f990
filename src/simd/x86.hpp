// The vector operations that AVX2 and AVX-512 spell alike. RESSTAC_X86 gives an intrinsic of the set's width.
#pragma once

namespace resstac::simd::RESSTAC_ISA {

RESSTAC_INLINE Bytes min(Bytes a, Bytes b) { return as<Bytes>(RESSTAC_X86(min_epu8)(raw(a), raw(b))); }
RESSTAC_INLINE Words min(Words a, Words b) { return as<Words>(RESSTAC_X86(min_epu16)(raw(a), raw(b))); }
RESSTAC_INLINE Longs min(Longs a, Longs b) { return as<Longs>(RESSTAC_X86(min_epu32)(raw(a), raw(b))); }
RESSTAC_INLINE Words max(Words a, Words b) { return as<Words>(RESSTAC_X86(max_epu16)(raw(a), raw(b))); }

RESSTAC_INLINE Bytes add_saturated(Bytes a, Bytes b) {
  return as<Bytes>(RESSTAC_X86(adds_epu8)(raw(a), raw(b)));
}
RESSTAC_INLINE Words add_saturated(Words a, Words b) {
  return as<Words>(RESSTAC_X86(adds_epu16)(raw(a), raw(b)));
}

RESSTAC_INLINE Words subtract_saturated(Words a, Words b) {
  return as<Words>(RESSTAC_X86(subs_epu16)(raw(a), raw(b)));
}

RESSTAC_INLINE Bytes distance(Bytes a, Bytes b) {
  return as<Bytes>(RESSTAC_X86(subs_epu8)(raw(a), raw(b))) |
         as<Bytes>(RESSTAC_X86(subs_epu8)(raw(b), raw(a)));
}
RESSTAC_INLINE Words distance(Words a, Words b) { return max(a, b) - min(a, b); }
RESSTAC_INLINE Bytes short_distance(Bytes a, Bytes b) { return as<Bytes>(RESSTAC_X86(abs_epi8)(raw(a - b))); }

RESSTAC_INLINE Bytes look_up(Bytes table, Bytes index) {
  return as<Bytes>(RESSTAC_X86(shuffle_epi8)(raw(table), raw(index)));
}

template <int Count, typename V>
RESSTAC_INLINE V slide(V low, V high) {
  return as<V>(RESSTAC_X86(alignr_epi8)(raw(high), raw(low), Count));
}

RESSTAC_INLINE Bytes zip_low(Bytes a, Bytes b) {
  return as<Bytes>(RESSTAC_X86(unpacklo_epi8)(raw(a), raw(b)));
}
RESSTAC_INLINE Bytes zip_high(Bytes a, Bytes b) {
  return as<Bytes>(RESSTAC_X86(unpackhi_epi8)(raw(a), raw(b)));
}
RESSTAC_INLINE Words zip_low(Words a, Words b) {
  return as<Words>(RESSTAC_X86(unpacklo_epi16)(raw(a), raw(b)));
}
RESSTAC_INLINE Words zip_high(Words a, Words b) {
  return as<Words>(RESSTAC_X86(unpackhi_epi16)(raw(a), raw(b)));
}
RESSTAC_INLINE Longs zip_low(Longs a, Longs b) {
  return as<Longs>(RESSTAC_X86(unpacklo_epi32)(raw(a), raw(b)));
}
RESSTAC_INLINE Longs zip_high(Longs a, Longs b) {
  return as<Longs>(RESSTAC_X86(unpackhi_epi32)(raw(a), raw(b)));
}

RESSTAC_INLINE Longs unzip_even(Longs a, Longs b) {
  return as<Longs>(RESSTAC_X86(shuffle_ps)(as<Floats>(a), as<Floats>(b), 0x88));
}

RESSTAC_INLINE Bytes narrow(Words a, Words b) { return as<Bytes>(RESSTAC_X86(packus_epi16)(raw(a), raw(b))); }

RESSTAC_INLINE Bytes pair_up(Words first, Words second) { return as<Bytes>(first | second << 8); }
RESSTAC_INLINE Words multiply_pairs(Bytes values, Bytes weights) {
  return as<Words>(RESSTAC_X86(maddubs_epi16)(raw(values), raw(weights)));
}
RESSTAC_INLINE Words add_pairs(Bytes pairs) { return multiply_pairs(pairs, splat<std::uint8_t>(1)); }

RESSTAC_INLINE Words multiply_fraction(Words value, Words fraction) {
  return as<Words>(RESSTAC_X86(mulhi_epi16)(raw(value << 2), raw(fraction)));
}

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

template <int Channels>
RESSTAC_INLINE Words weigh_channels(const std::uint8_t* pixels, Bytes weights) {
  const auto four_in_each_lane = [&](const std::uint8_t* first) {
    Bytes bytes = load_lanes(first, 8 * Channels);
    if (Channels == 3)
      bytes = look_up(bytes, every_lane(Lane{0, 1, 2, 0, 3, 4, 5, 0, 6, 7, 8, 0, 9, 10, 11, 0}));
    // The product takes one signed side: the pixels less 128, which lowers each sum by 128 * 256.
    return RESSTAC_X86(madd_epi16)(raw(multiply_pairs(weights, bytes ^ 128)), raw(splat<std::uint16_t>(1)));
  };
  return as<Words>(
             RESSTAC_X86(packs_epi32)(four_in_each_lane(pixels), four_in_each_lane(pixels + 4 * Channels))) ^
         0x8000;
}

RESSTAC_INLINE Floats to_floats(Ints values) { return RESSTAC_X86(cvtepi32_ps)(raw(values)); }
RESSTAC_INLINE Ints to_ints(Floats values) { return as<Ints>(RESSTAC_X86(cvttps_epi32)(values)); }
RESSTAC_INLINE Floats square_root(Floats value) { return RESSTAC_X86(sqrt_ps)(value); }
RESSTAC_INLINE Floats multiply_add(Floats a, Floats b, Floats c) { return RESSTAC_X86(fmadd_ps)(a, b, c); }

#ifdef RESSTAC_BITALG

struct Hamming {
  static constexpr int kDigitsPerByte = 1;

  static RESSTAC_INLINE Bytes digit(Bytes bits, int /*which*/) { return bits; }
  static RESSTAC_INLINE Bytes probe(Bytes left) { return left; }
  static RESSTAC_INLINE Bytes count(Bytes left_probe, Bytes right) {
    return as<Bytes>(_mm512_popcnt_epi8(raw(left_probe ^ right)));
  }
};

#else

/// By half bytes: a left pixel becomes a table of its distance from each of the 16 values.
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

#endif

}  // namespace resstac::simd::RESSTAC_ISA
