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

/// Stores the luma, and returns U and V in the low and high half of a word, so that one sum adds both.
inline std::uint32_t paint_luma(const Pixel& pixel, std::uint8_t& luma) {
  const Pixel entry = pixel;
  luma = entry[0];
  return entry[1] | std::uint32_t{entry[2]} << 16;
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
  const Pixel* pixels = table.pixels.data();
  const int width = values.width;
  const int step = picture.chroma_step;
  for (int y = 0; y < values.height; y += 2) {
    const int below = std::min(y + 1, values.height - 1);
    const Value* upper = values.row(y);
    const Value* lower = values.row(below);
    std::uint8_t* upper_luma = picture.y.row(y);
    std::uint8_t* lower_luma = picture.y.row(below);
    std::uint8_t* u = picture.u.row(y / 2);
    std::uint8_t* v = picture.v.row(y / 2);
    const auto paint_column = [&](int x) {
      return paint_luma(pixels[upper[x]], upper_luma[x]) + paint_luma(pixels[lower[x]], lower_luma[x]);
    };
    const auto store_chroma = [&](int x, std::uint32_t sums) {
      const std::uint32_t means = (sums + 0x00020002) >> 2;
      u[x / 2 * step] = static_cast<std::uint8_t>(means);
      v[x / 2 * step] = static_cast<std::uint8_t>(means >> 16);
    };
    int x = 0;
    for (; x + 1 < width; x += 2) store_chroma(x, paint_column(x) + paint_column(x + 1));
    if (x < width) store_chroma(x, 2 * paint_column(x));
  }
}

template void paint_packed(const Table&, const Plane<const std::uint8_t>&, const Plane<std::uint8_t>&, int);
template void paint_packed(const Table&, const Plane<const std::uint16_t>&, const Plane<std::uint8_t>&, int);
template void paint_yuv420(const Table&, const Plane<const std::uint8_t>&, const Yuv420&);
template void paint_yuv420(const Table&, const Plane<const std::uint16_t>&, const Yuv420&);

}  // namespace resstac::colour
