// Step 1 of map.hpp, which also packs samples that lie apart.
#pragma once

#include <cstdint>

#include "src/rectify/resampler.hpp"

namespace resstac {

/// `output` takes the shrunk plane without gaps. `column_sums` has room for one entry a byte of an input row.
/// `kernels` may be null.
void shrink(const ResampleMap& map, const PixelLayout& layout, const Plane<const std::uint8_t>& input,
            std::uint8_t* output, std::uint16_t* column_sums, const resample::Kernels* kernels);

}  // namespace resstac
