#include "neon/neon.hpp"

#include "src/matcher/kernels/table.hpp"

const resstac::cpu::Kernels& resstac::cpu::neon_kernels() { return neon::kTable; }
