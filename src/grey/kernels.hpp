// What grey conversion asks of an instruction set. Each kernel takes as much of a row's start as fills whole
// vectors, and returns how many pixels that was.
#pragma once

#include <cstdint>

#include "src/grey/grey.hpp"

namespace resstac::grey {

struct Kernels {
  int (*convert)(const std::uint8_t* row, int width, const Format& format, std::uint8_t* grey);
  /// Adds to each of kTriedDepths counts; see sensor_bits.hpp.
  int (*count_overflows)(const std::uint8_t* row, int width, bool big_endian, std::uint32_t* counts);
};

}  // namespace resstac::grey
