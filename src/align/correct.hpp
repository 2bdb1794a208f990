// Applies a correction on the CPU. The planes have the correction's size.
#pragma once

#include "resstac/resstac.hpp"
#include "src/align/kernels.hpp"

namespace resstac::align {

/// Beyond the top and the bottom, the view's first and last rows repeat.
void shift_view(const Correction& correction, const Plane<const std::uint8_t>& view,
                const Plane<std::uint8_t>& shifted, const Kernels& kernels);

/// Takes the nearest row, so that a mask stays one.
void shift_mask(const Correction& correction, const Plane<const std::uint8_t>& mask,
                const Plane<std::uint8_t>& shifted);

/// Removes the estimates that rest on repeated rows.
void drop_outside(const Correction& correction, int disparity_offset, const Results& results);

}  // namespace resstac::align
