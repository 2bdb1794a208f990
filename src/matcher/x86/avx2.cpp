#include "src/matcher/x86/avx2.hpp"

#include "src/matcher/kernels/table.hpp"

const resstac::cpu::Kernels& resstac::cpu::avx2_kernels() { return avx2::kTable; }
