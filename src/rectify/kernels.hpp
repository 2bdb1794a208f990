// What resampling asks of an instruction set.
#pragma once

#include <cstddef>
#include <cstdint>

#include "src/rectify/interpolate.hpp"
#include "src/rectify/map.hpp"

namespace resstac::resample {

constexpr int kServed = 8;  // output bytes from one window; see windows.hpp
constexpr int kWindowsTogether = 2;

// A position holds, from its top bit down: the left tap's byte in the window (4 bits), the right tap's
// weight (5 bits), and the distance from the window's top row in 32nds of a row (7 bits, 0 to 64).
constexpr int kByteShift = 12;
constexpr int kWeightShift = 7;

struct WindowRow {
  const std::uint8_t* image;
  std::ptrdiff_t stride;
  const MapCorner* origins;
  const std::uint16_t* positions;
  std::uint8_t* output;
  int windows;  // a multiple of kWindowsTogether
  int channels;
};

/// Those that return a count take as much of a row's start as fills whole vectors, and count its pixels.
struct Kernels {
  void (*interpolate_windows)(WindowRow row);
  int (*interpolate)(InterpolatedRow row);
  /// Averages boxes of 2x2 single bytes, which lie `step` (1 or 2) apart in two rows.
  int (*halve)(const std::uint8_t* top, const std::uint8_t* bottom, int step, std::uint8_t* output,
               int width);
};

}  // namespace resstac::resample
