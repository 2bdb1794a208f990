#include "src/colour/paint.hpp"

#include <algorithm>
#include <cstring>

namespace resstac::colour {
namespace {

/// Whole entries are stored even at three bytes a pixel: the next pixel overwrites the spare byte.
template <int PixelBytes, typename Value>
void paint_row(const Pixel* pixels, const Value* values, int width, std::uint8_t* out) {
  const int last = width - 1;
#pragma GCC unroll 4
  for (int x = 0; x < last; ++x) std::memcpy(out + x * PixelBytes, &pixels[values[x]], sizeof(Pixel));
  std::memcpy(out + last * PixelBytes, &pixels[values[last]], PixelBytes);
}

/// A stretch of two rows on its way to 4:2:0. Only the look-up is scalar: the other loops have a fixed
/// length and touch nothing but this block, so that the compiler vectorises them.
struct YuvBlock {
  static constexpr int kWidth = 128;

  std::uint32_t entries[2][kWidth]{};  // little-endian, as the frames are: Y is the low byte
  std::uint8_t luma[2][kWidth]{};
  std::uint8_t u[kWidth / 2]{};
  std::uint8_t v[kWidth / 2]{};

  template <typename Value>
  void look_up(const Pixel* pixels, const Value* values, int width, int row) {
#pragma GCC unroll 8
    for (int x = 0; x < width; ++x) std::memcpy(&entries[row][x], &pixels[values[x]], sizeof(Pixel));
    if (width % 2 != 0) entries[row][width] = entries[row][width - 1];
    for (int x = 0; x < kWidth; ++x) luma[row][x] = static_cast<std::uint8_t>(entries[row][x]);
  }

  void average_chroma() {
    // With U and V in the two halves of a word, one sum adds both.
    const auto column = [this](int x) {
      const auto chroma = [](std::uint32_t entry) { return (entry >> 8 & 0xFF) | (entry & 0xFF0000); };
      return chroma(entries[0][x]) + chroma(entries[1][x]);
    };
    for (int x = 0; x < kWidth / 2; ++x) {
      const std::uint32_t sums = column(2 * x) + column(2 * x + 1) + 0x00020002;
      u[x] = static_cast<std::uint8_t>(sums >> 2);
      v[x] = static_cast<std::uint8_t>(sums >> 18);
    }
  }
};

void store(const std::uint8_t* samples, int count, std::uint8_t* out, int step) {
  if (step == 1) {
    std::memcpy(out, samples, count);
    return;
  }
#pragma GCC unroll 8
  for (int x = 0; x < count; ++x) out[x * step] = samples[x];
}

}  // namespace

template <typename Value>
void paint_packed(const Table& table, const Plane<const Value>& values, const Plane<std::uint8_t>& picture,
                  int pixel_bytes) {
  const auto paint = pixel_bytes == 3 ? paint_row<3, Value> : paint_row<4, Value>;
  for (int y = 0; y < values.height; ++y)
    paint(table.pixels.data(), values.row(y), values.width, picture.row(y));
}

template <typename Value>
void paint_yuv420(const Table& table, const Plane<const Value>& values, const Yuv420& picture) {
  const int step = picture.chroma_step;
  YuvBlock block;
  for (int y = 0; y < values.height; y += 2) {
    for (int x = 0; x < values.width; x += YuvBlock::kWidth) {
      const int width = std::min(YuvBlock::kWidth, values.width - x);
      for (int row = 0; row < 2; ++row) {
        const int line = std::min(y + row, values.height - 1);
        block.look_up(table.pixels.data(), values.row(line) + x, width, row);
        store(block.luma[row], width, picture.y.row(line) + x, 1);
      }
      block.average_chroma();
      store(block.u, (width + 1) / 2, picture.u.row(y / 2) + x / 2 * step, step);
      store(block.v, (width + 1) / 2, picture.v.row(y / 2) + x / 2 * step, step);
    }
  }
}

template void paint_packed(const Table&, const Plane<const std::uint8_t>&, const Plane<std::uint8_t>&, int);
template void paint_packed(const Table&, const Plane<const std::uint16_t>&, const Plane<std::uint8_t>&, int);
template void paint_yuv420(const Table&, const Plane<const std::uint8_t>&, const Yuv420&);
template void paint_yuv420(const Table&, const Plane<const std::uint16_t>&, const Yuv420&);

}  // namespace resstac::colour
