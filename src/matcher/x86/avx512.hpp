// The vector operations for AVX-512 F, BW, DQ and VL. neon/neon.hpp gives their contracts.
//
// It serves several builds. Each names itself in RESSTAC_ISA, and may allow that extension with
// RESSTAC_BITALG.
#pragma once

// Tests supply portable versions of the intrinsics, to run these kernels on any CPU.
#ifndef RESSTAC_PORTABLE_INTRINSICS
// GCC 12 warns of the vectors that its own header leaves undefined on purpose.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wuninitialized"
#ifndef __clang__
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
#include <immintrin.h>
#pragma GCC diagnostic pop
#endif

#define RESSTAC_LANES 4
#include "src/matcher/kernels/types.hpp"

namespace resstac::cpu::RESSTAC_ISA {

template <typename V>
RESSTAC_INLINE __m512i raw(V value) {
  return as<__m512i>(value);
}

RESSTAC_INLINE Bytes min(Bytes a, Bytes b) { return as<Bytes>(_mm512_min_epu8(raw(a), raw(b))); }
RESSTAC_INLINE Words min(Words a, Words b) { return as<Words>(_mm512_min_epu16(raw(a), raw(b))); }
RESSTAC_INLINE Longs min(Longs a, Longs b) { return as<Longs>(_mm512_min_epu32(raw(a), raw(b))); }
RESSTAC_INLINE Words max(Words a, Words b) { return as<Words>(_mm512_max_epu16(raw(a), raw(b))); }

RESSTAC_INLINE Bytes add_saturated(Bytes a, Bytes b) { return as<Bytes>(_mm512_adds_epu8(raw(a), raw(b))); }
RESSTAC_INLINE Words add_saturated(Words a, Words b) { return as<Words>(_mm512_adds_epu16(raw(a), raw(b))); }

RESSTAC_INLINE Bytes distance(Bytes a, Bytes b) {
  return as<Bytes>(_mm512_subs_epu8(raw(a), raw(b))) | as<Bytes>(_mm512_subs_epu8(raw(b), raw(a)));
}
RESSTAC_INLINE Words distance(Words a, Words b) { return max(a, b) - min(a, b); }
RESSTAC_INLINE Bytes short_distance(Bytes a, Bytes b) { return as<Bytes>(_mm512_abs_epi8(raw(a - b))); }

RESSTAC_INLINE Bytes select(Bytes mask, Bytes yes, Bytes no) { return (yes & mask) | (no & ~mask); }

RESSTAC_INLINE Bytes look_up(Bytes table, Bytes index) {
  return as<Bytes>(_mm512_shuffle_epi8(raw(table), raw(index)));
}

template <int Count, typename V>
RESSTAC_INLINE V slide(V low, V high) {
  return as<V>(_mm512_alignr_epi8(raw(high), raw(low), Count));
}

RESSTAC_INLINE Bytes zip_low(Bytes a, Bytes b) { return as<Bytes>(_mm512_unpacklo_epi8(raw(a), raw(b))); }
RESSTAC_INLINE Bytes zip_high(Bytes a, Bytes b) { return as<Bytes>(_mm512_unpackhi_epi8(raw(a), raw(b))); }
RESSTAC_INLINE Words zip_low(Words a, Words b) { return as<Words>(_mm512_unpacklo_epi16(raw(a), raw(b))); }
RESSTAC_INLINE Words zip_high(Words a, Words b) { return as<Words>(_mm512_unpackhi_epi16(raw(a), raw(b))); }
RESSTAC_INLINE Longs zip_low(Longs a, Longs b) { return as<Longs>(_mm512_unpacklo_epi32(raw(a), raw(b))); }
RESSTAC_INLINE Longs zip_high(Longs a, Longs b) { return as<Longs>(_mm512_unpackhi_epi32(raw(a), raw(b))); }

RESSTAC_INLINE Words add_pairs(Bytes pairs) {
  return as<Words>(_mm512_maddubs_epi16(raw(pairs), raw(splat<std::uint8_t>(1))));
}

RESSTAC_INLINE Bytes every_lane(Lane lane) { return as<Bytes>(_mm512_broadcast_i32x4(as<__m128i>(lane))); }

template <int Index>
RESSTAC_INLINE Lane lane_of(Bytes value) {
  if constexpr (Index == 0) return as<Lane>(_mm512_castsi512_si128(raw(value)));
  return as<Lane>(_mm512_extracti32x4_epi32(raw(value), Index));
}

RESSTAC_INLINE Bytes push_first(Lane lane, Bytes value) {
  return as<Bytes>(_mm512_alignr_epi64(raw(value), raw(every_lane(lane)), 6));
}

RESSTAC_INLINE Bytes push_last(Lane lane, Bytes value) {
  return as<Bytes>(_mm512_alignr_epi64(raw(every_lane(lane)), raw(value), 2));
}

RESSTAC_INLINE Bytes load_lanes(const std::uint8_t* first, std::ptrdiff_t stride) {
  __m512i lanes = _mm512_broadcast_i32x4(load<__m128i>(first));
  lanes = _mm512_inserti32x4(lanes, load<__m128i>(first + stride), 1);
  lanes = _mm512_inserti32x4(lanes, load<__m128i>(first + 2 * stride), 2);
  return as<Bytes>(_mm512_inserti32x4(lanes, load<__m128i>(first + 3 * stride), 3));
}

RESSTAC_INLINE std::uint64_t bits_of(Words mask) { return _mm512_movepi16_mask(raw(mask)); }

RESSTAC_INLINE Floats square_root(Floats value) { return _mm512_sqrt_ps(value); }
RESSTAC_INLINE Floats multiply_add(Floats a, Floats b, Floats c) { return _mm512_fmadd_ps(a, b, c); }

RESSTAC_INLINE Lane clamp_to_bytes(const Ints (&values)[kFloatVectorsPerLane]) {
  const __m512i clamped =
      _mm512_min_epi32(_mm512_max_epi32(raw(values[0]), raw(Ints{})), raw(splat<std::int32_t>(UINT8_MAX)));
  return __builtin_convertvector(as<Ints>(clamped), Lane);
}

}  // namespace resstac::cpu::RESSTAC_ISA

#include "src/matcher/x86/hamming.hpp"
#include "src/matcher/x86/shuffles.hpp"
