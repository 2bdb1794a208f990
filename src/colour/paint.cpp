#include "src/colour/paint.hpp"

#include <algorithm>
#include <cstring>

#include "src/colour/kernels.hpp"
#include "src/simd/cpu.hpp"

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

int paint_start(const Kernels& kernels, const RowPair<std::uint8_t>& rows) {
  return kernels.yuv420_of_bytes(rows);
}
int paint_start(const Kernels& kernels, const RowPair<std::uint16_t>& rows) {
  return kernels.yuv420_of_words(rows);
}

template <typename Value>
void paint_rest(const Table& table, const RowPair<Value>& rows, int first) {
  for (int x = first; x < rows.width; x += 2) {
    int u = 2, v = 2;
    for (int i = 0; i < 4; ++i) {
      const int column = std::min(x + i % 2, rows.width - 1);
      const Pixel& pixel = table.pixels[rows.values[i / 2][column]];
      rows.y[i / 2][column] = pixel[0];
      u += pixel[1];
      v += pixel[2];
    }
    rows.u[x / 2 * rows.chroma_step] = u / 4;
    rows.v[x / 2 * rows.chroma_step] = v / 4;
  }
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
  const auto* kernels = simd::base_kernels<Kernels>();
  for (int y = 0; y < values.height; y += 2) {
    const int below = std::min(y + 1, values.height - 1);
    const RowPair<Value> rows{table.pixels.data(),
                              {values.row(y), values.row(below)},
                              {picture.y.row(y), picture.y.row(below)},
                              picture.u.row(y / 2),
                              picture.v.row(y / 2),
                              picture.chroma_step,
                              values.width};
    paint_rest(table, rows, kernels != nullptr ? paint_start(*kernels, rows) : 0);
  }
}

template void paint_packed(const Table&, const Plane<const std::uint8_t>&, const Plane<std::uint8_t>&, int);
template void paint_packed(const Table&, const Plane<const std::uint16_t>&, const Plane<std::uint8_t>&, int);
template void paint_yuv420(const Table&, const Plane<const std::uint8_t>&, const Yuv420&);
template void paint_yuv420(const Table&, const Plane<const std::uint16_t>&, const Yuv420&);

}  // namespace resstac::colour
