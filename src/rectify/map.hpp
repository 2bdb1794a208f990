// Resampling, defined in integers so that every implementation gives the same bytes.
// Device code includes this: C++14.
//
// One channel of one plane is resampled in two steps.
//
// 1. Shrink, against aliasing. With n = shrink_x * shrink_y, shrunk(x, y) is (sum + n / 2) / n, the sum taken
//    over the box of input samples that starts at (x * shrink_x, y * shrink_y). Columns and rows that do not
//    fill a box are dropped. With n = 1 this is the input itself.
// 2. Interpolate. For the output sample at index i = row * width + column, with (x, y) = corners[i] and
//    (fx, fy) = fractions[i]:
//
//        top    = shrunk(x, y)     * (32 - fx) + shrunk(x + 1, y)     * fx
//        bottom = shrunk(x, y + 1) * (32 - fx) + shrunk(x + 1, y + 1) * fx
//        output = (top * (32 - fy) + bottom * fy + 512) >> 10
//
// Last, the samples in `blanks` are overwritten with the channel's black.
// Grey output from RGB input is the resampled grey plane: convert first, then resample.
#pragma once

#include <cstdint>
#include <vector>

#include "resstac/types.hpp"

namespace resstac {

constexpr int kMapFractionBits = 5;
constexpr int kMapOne = 1 << kMapFractionBits;
constexpr int kMaxShrink = 16;  // so that the sum over a box of bytes fits 16 bits

/// The top left of the four samples to blend. All four always lie inside the shrunk plane.
struct MapCorner {
  std::uint16_t x;
  std::uint16_t y;
};

/// The weights of the right and of the lower samples, 0 to kMapOne inclusive.
struct MapFraction {
  std::uint8_t x;
  std::uint8_t y;
};

/// Output samples `begin` to `end` - 1 of one row.
struct MapRun {
  std::uint16_t row;
  std::uint16_t begin;
  std::uint16_t end;
};

/// Where each sample of an output plane comes from. Sizes count samples, not bytes.
struct ResampleMap {
  int width = 0;  // of the output
  int height = 0;
  int input_width = 0;  // before shrinking; the shrunk plane is at least 2x2
  int input_height = 0;
  int shrink_x = 1;  // 1 to kMaxShrink
  int shrink_y = 1;
  std::vector<MapCorner> corners;      // width * height, row after row
  std::vector<MapFraction> fractions;  // likewise
  std::vector<MapRun> blanks;          // empty unless unseen pixels are to be black

  int shrunk_width() const { return input_width / shrink_x; }
  int shrunk_height() const { return input_height / shrink_y; }
};

/// 16-bit samples follow the same arithmetic as bytes. They need no alignment.
enum class SampleType { byte, word_le, word_be };

/// One channel of an image: `plane.data` points at its first sample, and samples lie `step` bytes apart.
template <typename Byte>
struct Channel {
  Plane<Byte> plane;
  int step = 1;
};

/// The definition above, written plainly. Slow.
void resample_reference(const ResampleMap& map, const Channel<const std::uint8_t>& input,
                        const Channel<std::uint8_t>& output, SampleType type, int black);

}  // namespace resstac
