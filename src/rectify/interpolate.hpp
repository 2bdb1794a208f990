// Step 2 of map.hpp for one row of packed pixels, in SSE2 or NEON.
#pragma once

#include <cstddef>
#include <cstdint>

#include "src/rectify/map.hpp"

namespace resstac {

struct InterpolatedRow {
  const std::uint8_t* image;     // the shrunk plane
  std::ptrdiff_t stride;         // positive, and at least the bytes of a row
  const std::uint32_t* offsets;  // of each corner, in bytes from `image`
  const MapFraction* fractions;
  std::uint8_t* output;
  int count;  // pixels
};

using InterpolateRow = void (*)(const InterpolatedRow& row);

/// For pixels of 1 to 4 bytes, or of one word. It reads nothing before the plane's first pixel or after
/// its last, and writes only the row's own pixels.
InterpolateRow interpolator_for(SampleType type, int channels);

}  // namespace resstac
