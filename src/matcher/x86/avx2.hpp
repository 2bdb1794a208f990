// The vector operations for AVX2 with FMA. neon/neon.hpp gives their contracts.
#pragma once

#include <immintrin.h>

#define RESSTAC_ISA avx2
#define RESSTAC_LANES 2
#include "src/matcher/kernels/types.hpp"

namespace resstac::cpu::avx2 {

template <typename V>
RESSTAC_INLINE __m256i raw(V value) {
  return as<__m256i>(value);
}

RESSTAC_INLINE Bytes min(Bytes a, Bytes b) { return as<Bytes>(_mm256_min_epu8(raw(a), raw(b))); }
RESSTAC_INLINE Words min(Words a, Words b) { return as<Words>(_mm256_min_epu16(raw(a), raw(b))); }
RESSTAC_INLINE Longs min(Longs a, Longs b) { return as<Longs>(_mm256_min_epu32(raw(a), raw(b))); }
RESSTAC_INLINE Words max(Words a, Words b) { return as<Words>(_mm256_max_epu16(raw(a), raw(b))); }

RESSTAC_INLINE Bytes add_saturated(Bytes a, Bytes b) { return as<Bytes>(_mm256_adds_epu8(raw(a), raw(b))); }
RESSTAC_INLINE Words add_saturated(Words a, Words b) { return as<Words>(_mm256_adds_epu16(raw(a), raw(b))); }

RESSTAC_INLINE Bytes distance(Bytes a, Bytes b) {
  return as<Bytes>(_mm256_subs_epu8(raw(a), raw(b))) | as<Bytes>(_mm256_subs_epu8(raw(b), raw(a)));
}
RESSTAC_INLINE Words distance(Words a, Words b) { return max(a, b) - min(a, b); }
RESSTAC_INLINE Bytes short_distance(Bytes a, Bytes b) { return as<Bytes>(_mm256_abs_epi8(raw(a - b))); }

RESSTAC_INLINE Bytes select(Bytes mask, Bytes yes, Bytes no) {
  return as<Bytes>(_mm256_blendv_epi8(raw(no), raw(yes), raw(mask)));
}

RESSTAC_INLINE Bytes look_up(Bytes table, Bytes index) {
  return as<Bytes>(_mm256_shuffle_epi8(raw(table), raw(index)));
}

template <int Count, typename V>
RESSTAC_INLINE V slide(V low, V high) {
  return as<V>(_mm256_alignr_epi8(raw(high), raw(low), Count));
}

RESSTAC_INLINE Bytes zip_low(Bytes a, Bytes b) { return as<Bytes>(_mm256_unpacklo_epi8(raw(a), raw(b))); }
RESSTAC_INLINE Bytes zip_high(Bytes a, Bytes b) { return as<Bytes>(_mm256_unpackhi_epi8(raw(a), raw(b))); }
RESSTAC_INLINE Words zip_low(Words a, Words b) { return as<Words>(_mm256_unpacklo_epi16(raw(a), raw(b))); }
RESSTAC_INLINE Words zip_high(Words a, Words b) { return as<Words>(_mm256_unpackhi_epi16(raw(a), raw(b))); }
RESSTAC_INLINE Longs zip_low(Longs a, Longs b) { return as<Longs>(_mm256_unpacklo_epi32(raw(a), raw(b))); }
RESSTAC_INLINE Longs zip_high(Longs a, Longs b) { return as<Longs>(_mm256_unpackhi_epi32(raw(a), raw(b))); }

RESSTAC_INLINE Words add_pairs(Bytes pairs) {
  return as<Words>(_mm256_maddubs_epi16(raw(pairs), raw(splat<std::uint8_t>(1))));
}

RESSTAC_INLINE Bytes every_lane(Lane lane) {
  return as<Bytes>(_mm256_broadcastsi128_si256(as<__m128i>(lane)));
}

template <int Index>
RESSTAC_INLINE Lane lane_of(Bytes value) {
  if constexpr (Index == 0) return as<Lane>(_mm256_castsi256_si128(raw(value)));
  return as<Lane>(_mm256_extracti128_si256(raw(value), 1));
}

RESSTAC_INLINE Bytes push_first(Lane lane, Bytes value) {
  return as<Bytes>(_mm256_inserti128_si256(_mm256_castsi128_si256(as<__m128i>(lane)),
                                           _mm256_castsi256_si128(raw(value)), 1));
}

RESSTAC_INLINE Bytes push_last(Lane lane, Bytes value) {
  return as<Bytes>(_mm256_permute2x128_si256(raw(value), _mm256_castsi128_si256(as<__m128i>(lane)), 0x21));
}

RESSTAC_INLINE Bytes load_lanes(const std::uint8_t* first, std::ptrdiff_t stride) {
  return as<Bytes>(_mm256_inserti128_si256(_mm256_castsi128_si256(load<__m128i>(first)),
                                           load<__m128i>(first + stride), 1));
}

RESSTAC_INLINE std::uint64_t bits_of(Words mask) {
  return static_cast<std::uint16_t>(_mm_movemask_epi8(
      _mm_packs_epi16(_mm256_castsi256_si128(raw(mask)), _mm256_extracti128_si256(raw(mask), 1))));
}

RESSTAC_INLINE Floats square_root(Floats value) { return _mm256_sqrt_ps(value); }
RESSTAC_INLINE Floats multiply_add(Floats a, Floats b, Floats c) { return _mm256_fmadd_ps(a, b, c); }

RESSTAC_INLINE Lane clamp_to_bytes(const Ints (&values)[kFloatVectorsPerLane]) {
  const __m256i words = _mm256_packs_epi32(raw(values[0]), raw(values[1]));
  const __m128i bytes = _mm_packus_epi16(_mm256_castsi256_si128(words), _mm256_extracti128_si256(words, 1));
  return as<Lane>(_mm_shuffle_epi32(bytes, 0xD8));
}

}  // namespace resstac::cpu::avx2

#include "src/matcher/x86/hamming.hpp"
#include "src/matcher/x86/shuffles.hpp"
