#define RESSTAC_ISA avx512
#include "src/matcher/x86/avx512.hpp"

#include "src/matcher/kernels/table.hpp"

const resstac::cpu::Kernels& resstac::cpu::avx512_kernels() { return avx512::kTable; }
