// Every kernel, for the instruction set being compiled. The kernels' headers build on one another in this
// order.
#pragma once

// clang-format off
#include "src/matcher/kernels/cells.hpp"
#include "src/matcher/kernels/describe.hpp"
#include "src/matcher/kernels/costs.hpp"
#include "src/matcher/kernels/paths.hpp"
#include "src/matcher/kernels/winners.hpp"
#include "src/matcher/kernels/sweeps.hpp"
#include "src/matcher/kernels/decide.hpp"
#include "src/matcher/kernels/ncc.hpp"
#include "src/matcher/kernels/filters.hpp"
#include "src/matcher/kernels/islands.hpp"
#include "src/matcher/kernels/nodes.hpp"
// clang-format on

namespace resstac::cpu::RESSTAC_ISA {

constexpr Kernels kTable{kLanes,        describe, correlate,      advance,      sum_forward,
                         sum_backward,  decide,   median,         find_islands, join_islands,
                         erase_islands, smooth,   sum_evidence,   rate_nodes,   require_support,
                         bridge_gaps,   enlarge,  shrink_to_spots};

}  // namespace resstac::cpu::RESSTAC_ISA
