// What colouring asks of an instruction set.
#pragma once

#include <cstdint>

namespace resstac::colour {

/// Two rows of values, and where their 4:2:0 samples go.
template <typename Value>
struct RowPair {
  const void* entries;  // of a Table
  const Value* values[2];
  std::uint8_t* y[2];
  std::uint8_t* u;
  std::uint8_t* v;
  int chroma_step;
  int width;
};

/// Each takes as much of the rows' start as fills whole vectors, and returns how many columns that was.
struct Kernels {
  int (*yuv420_of_bytes)(RowPair<std::uint8_t> rows);
  int (*yuv420_of_words)(RowPair<std::uint16_t> rows);
};

}  // namespace resstac::colour
