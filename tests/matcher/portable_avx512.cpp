#include "tests/matcher/portable_avx512.hpp"

#define SIMDE_ENABLE_NATIVE_ALIASES
#include <immintrin.h>
#include <simde/x86/avx512.h>

#include <cstring>

namespace {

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

}  // namespace

// NOLINTBEGIN(bugprone-reserved-identifier)
#undef _mm512_alignr_epi8
#undef _mm512_alignr_epi64
#define _mm512_alignr_epi8(high, low, count) align_right<16>(high, low, count)
#define _mm512_alignr_epi64(high, low, count) align_right<64>(high, low, 8 * (count))
// NOLINTEND(bugprone-reserved-identifier)

// clang-format off
#define RESSTAC_PORTABLE_INTRINSICS
#include "src/matcher/x86/avx512.hpp"
#include "src/matcher/kernels/table.hpp"
// clang-format on

const resstac::cpu::Kernels& resstac::test::portable_avx512_kernels() { return cpu::portable_avx512::kTable; }
