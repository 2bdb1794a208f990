#include "src/matcher/kernels/table.hpp"

RESSTAC_EXPORT_KERNELS(resstac::cpu::Kernels, resstac::cpu::RESSTAC_ISA::kTable)
