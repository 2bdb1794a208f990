// Step 2 of map.hpp for one row of packed pixels, tap by tap. This serves any map; windows.hpp is faster
// for smooth ones.
#pragma once

#include <cstddef>
#include <cstdint>

#include "src/rectify/map.hpp"

namespace resstac {

namespace resample {
struct Kernels;
}

struct InterpolatedRow {
  const std::uint8_t* image;     // the shrunk plane
  std::ptrdiff_t stride;         // positive, and at least the bytes of a row
  const std::uint32_t* offsets;  // of each corner, in bytes from `image`
  const MapFraction* fractions;
  std::uint8_t* output;
  int count;  // pixels
  SampleType type;
  int channels;  // 1 to 4 bytes, or one word
};

/// Reads nothing before the plane's first pixel or after its last, and writes only the row's own pixels.
/// `kernels` may be null.
void interpolate_row(const InterpolatedRow& row, const resample::Kernels* kernels);

}  // namespace resstac
