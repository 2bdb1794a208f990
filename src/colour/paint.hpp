// Colours a frame by looking each value up in a table. `Value` is std::uint8_t or std::uint16_t.
#pragma once

#include <cstdint>

#include "resstac/resstac.hpp"
#include "src/colour/table.hpp"

namespace resstac::colour {

/// Each pixel gets the first `pixel_bytes` (3 or 4) bytes of its table entry.
template <typename Value>
void paint_packed(const Table& table, const Plane<const Value>& values, const Plane<std::uint8_t>& picture,
                  int pixel_bytes);

/// A 4:2:0 picture. Chroma samples lie `chroma_step` bytes apart: 1 in I420, 2 in NV12.
struct Yuv420 {
  Plane<std::uint8_t> y;
  Plane<std::uint8_t> u;
  Plane<std::uint8_t> v;
  int chroma_step = 1;
};

/// A chroma sample is (the sum over its 2x2 block + 2) / 4. An odd last row or column counts twice.
template <typename Value>
void paint_yuv420(const Table& table, const Plane<const Value>& values, const Yuv420& picture);

}  // namespace resstac::colour
