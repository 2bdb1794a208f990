// The AVX-512 intrinsics, for a CPU with only AVX2.
#pragma once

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

}  // namespace resstac::test

// NOLINTBEGIN(bugprone-reserved-identifier)
#undef _mm512_alignr_epi8
#undef _mm512_alignr_epi64
#define _mm512_alignr_epi8(high, low, count) resstac::test::align_right<16>(high, low, count)
#define _mm512_alignr_epi64(high, low, count) resstac::test::align_right<64>(high, low, 8 * (count))
// NOLINTEND(bugprone-reserved-identifier)
