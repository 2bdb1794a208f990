// The AVX-512 kernels on SIMDe's portable intrinsics, so that CPUs with only AVX2 test them too.
#pragma once

#include "src/matcher/cpu/kernels.hpp"

namespace resstac::test {

const cpu::Kernels& portable_avx512_kernels();
const cpu::Kernels& portable_avx512_bitalg_kernels();

}  // namespace resstac::test
