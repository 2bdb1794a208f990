#define RESSTAC_ISA avx512_bitalg
#define RESSTAC_BITALG
#include "src/matcher/x86/avx512.hpp"

#include "src/matcher/kernels/table.hpp"

const resstac::cpu::Kernels& resstac::cpu::avx512_bitalg_kernels() { return avx512_bitalg::kTable; }
