// The AVX-512 intrinsics, for a CPU with only AVX2.
#pragma once

#define RESSTAC_AVX512
#define RESSTAC_PORTABLE_INTRINSICS
#define SIMDE_ENABLE_NATIVE_ALIASES
#include <immintrin.h>
#include <simde/x86/avx512.h>

#include <cstring>

namespace resstac::test {

/// VPALIGNR and VALIGNQ, which SIMDe 0.7 lacks: in each group of `Group` bytes, `high` and `low` side by
/// side, shifted down.
template <int Group>
simde__m512i align_right(simde__m512i high, simde__m512i low, int bytes) {
  simde__m512i result;
  for (std::size_t start = 0; start < sizeof result; start += Group) {
    char both[2 * Group];
    std::memcpy(both, reinterpret_cast<const char*>(&low) + start, Group);
    std::memcpy(both + Group, reinterpret_cast<const char*>(&high) + start, Group);
    std::memcpy(reinterpret_cast<char*>(&result) + start, both + bytes, Group);
  }
  return result;
}

/// The conversions between element types, most of which it lacks too.
template <typename Result, typename To, typename From, typename Input>
Result convert(Input input) {
  constexpr std::size_t kCount = sizeof(Result) / sizeof(To);
  From from[kCount];
  To to[kCount];
  std::memcpy(from, &input, sizeof from);
  for (std::size_t i = 0; i < kCount; ++i) to[i] = static_cast<To>(from[i]);
  Result result;
  std::memcpy(&result, to, sizeof result);
  return result;
}

}  // namespace resstac::test

// NOLINTBEGIN(bugprone-reserved-identifier)
#undef _mm512_alignr_epi8
#undef _mm512_alignr_epi64
#define _mm512_alignr_epi8(high, low, count) resstac::test::align_right<16>(high, low, count)
#define _mm512_alignr_epi64(high, low, count) resstac::test::align_right<64>(high, low, 8 * (count))
#undef _mm512_cvtepu8_epi16
#define _mm512_cvtepu8_epi16 resstac::test::convert<simde__m512i, uint16_t, uint8_t>
#undef _mm512_cvtepu8_epi32
#define _mm512_cvtepu8_epi32 resstac::test::convert<simde__m512i, int32_t, uint8_t>
#undef _mm512_cvtepu16_epi32
#define _mm512_cvtepu16_epi32 resstac::test::convert<simde__m512i, int32_t, uint16_t>
#undef _mm512_cvtepi16_epi8
#define _mm512_cvtepi16_epi8 resstac::test::convert<__m256i, uint8_t, uint16_t>
#undef _mm512_cvtepi32_epi16
#define _mm512_cvtepi32_epi16 resstac::test::convert<__m256i, uint16_t, int32_t>
#undef _mm512_cvtepi32_epi8
#define _mm512_cvtepi32_epi8 resstac::test::convert<__m128i, uint8_t, int32_t>
#undef _mm512_cvtepi32_ps
#define _mm512_cvtepi32_ps resstac::test::convert<simde__m512, float, int32_t>
#undef _mm512_cvttps_epi32
#define _mm512_cvttps_epi32 resstac::test::convert<simde__m512i, int32_t, float>
#undef _mm512_madd_epi16  // its alias has the wrong arguments
#define _mm512_madd_epi16 simde_mm512_madd_epi16
// NOLINTEND(bugprone-reserved-identifier)
