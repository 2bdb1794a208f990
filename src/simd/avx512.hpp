// The vector operations for AVX-512 F, BW, DQ and VL, besides those of x86.hpp. neon.hpp gives their
// contracts. RESSTAC_BITALG allows that extension too.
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
#define RESSTAC_X86(name) _mm512_##name
#include "src/simd/types.hpp"

namespace resstac::simd::RESSTAC_ISA {

template <typename V>
RESSTAC_INLINE __m512i raw(V value) {
  return as<__m512i>(value);
}

RESSTAC_INLINE Bytes select(Bytes mask, Bytes yes, Bytes no) { return (yes & mask) | (no & ~mask); }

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

RESSTAC_INLINE Words load_words(const std::uint8_t* from) {
  return as<Words>(_mm512_cvtepu8_epi16(load<__m256i>(from)));
}
RESSTAC_INLINE Ints load_ints(const std::uint8_t* from) {
  return as<Ints>(_mm512_cvtepu8_epi32(load<__m128i>(from)));
}
RESSTAC_INLINE Ints load_ints(const std::uint16_t* from) {
  return as<Ints>(_mm512_cvtepu16_epi32(load<__m256i>(from)));
}

RESSTAC_INLINE void store_narrowed(std::uint8_t* to, Words values) {
  store(to, _mm512_cvtepi16_epi8(raw(values)));
}
RESSTAC_INLINE void store_narrowed(std::uint16_t* to, Ints values) {
  store(to, _mm512_cvtepi32_epi16(raw(values)));
}
RESSTAC_INLINE void store_narrowed(std::uint8_t* to, Ints values) {
  store(to, _mm512_cvtepi32_epi8(raw(values)));
}

RESSTAC_INLINE Lane clamp_to_bytes(const Ints (&values)[kFloatVectorsPerLane]) {
  const __m512i clamped =
      _mm512_min_epi32(_mm512_max_epi32(raw(values[0]), raw(Ints{})), raw(splat<std::int32_t>(UINT8_MAX)));
  return as<Lane>(_mm512_cvtepi32_epi8(clamped));
}

}  // namespace resstac::simd::RESSTAC_ISA

#include "src/simd/x86.hpp"
