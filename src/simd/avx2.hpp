// The vector operations for AVX2 with FMA, besides those of x86.hpp. neon.hpp gives their contracts.
#pragma once

#include <immintrin.h>

#define RESSTAC_LANES 2
#define RESSTAC_X86(name) _mm256_##name
#include "src/simd/types.hpp"

namespace resstac::simd::RESSTAC_ISA {

template <typename V>
RESSTAC_INLINE __m256i raw(V value) {
  return as<__m256i>(value);
}

RESSTAC_INLINE Bytes select(Bytes mask, Bytes yes, Bytes no) {
  return as<Bytes>(_mm256_blendv_epi8(raw(no), raw(yes), raw(mask)));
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

RESSTAC_INLINE Words load_words(const std::uint8_t* from) {
  return as<Words>(_mm256_cvtepu8_epi16(load<__m128i>(from)));
}
RESSTAC_INLINE Ints load_ints(const std::uint8_t* from) {
  return as<Ints>(_mm256_cvtepu8_epi32(_mm_loadl_epi64(reinterpret_cast<const __m128i*>(from))));
}
RESSTAC_INLINE Ints load_ints(const std::uint16_t* from) {
  return as<Ints>(_mm256_cvtepu16_epi32(load<__m128i>(from)));
}

RESSTAC_INLINE void store_narrowed(std::uint8_t* to, Words values) {
  store(to, _mm_packus_epi16(_mm256_castsi256_si128(raw(values)), _mm256_extracti128_si256(raw(values), 1)));
}
RESSTAC_INLINE void store_narrowed(std::uint16_t* to, Ints values) {
  store(to, _mm_packus_epi32(_mm256_castsi256_si128(raw(values)), _mm256_extracti128_si256(raw(values), 1)));
}
RESSTAC_INLINE void store_narrowed(std::uint8_t* to, Ints values) {
  const __m128i words =
      _mm_packs_epi32(_mm256_castsi256_si128(raw(values)), _mm256_extracti128_si256(raw(values), 1));
  _mm_storel_epi64(reinterpret_cast<__m128i*>(to), _mm_packus_epi16(words, words));
}

RESSTAC_INLINE Lane clamp_to_bytes(const Ints (&values)[kFloatVectorsPerLane]) {
  const __m256i words = _mm256_packs_epi32(raw(values[0]), raw(values[1]));
  const __m128i bytes = _mm_packus_epi16(_mm256_castsi256_si128(words), _mm256_extracti128_si256(words, 1));
  return as<Lane>(_mm_shuffle_epi32(bytes, 0xD8));
}

}  // namespace resstac::simd::RESSTAC_ISA

#include "src/simd/x86.hpp"
