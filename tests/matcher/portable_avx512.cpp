#include "tests/matcher/portable_avx512.hpp"

// clang-format off
#define RESSTAC_ISA portable_avx512
#include "tests/matcher/portable_intrinsics.hpp"
#include "src/matcher/kernels/table.hpp"
// clang-format on

const resstac::cpu::Kernels& resstac::test::portable_avx512_kernels() { return cpu::portable_avx512::kTable; }
