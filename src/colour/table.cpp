#include "src/colour/table.hpp"

#include <algorithm>
#include <cmath>

namespace resstac::colour {
namespace {

std::uint8_t to_byte(double value) {
  return static_cast<std::uint8_t>(std::clamp(std::lround(value), 0L, 255L));
}

}  // namespace

Encoding rgb_encoding(int red_offset, int green_offset, int blue_offset) {
  return [=](Rgb colour) {
    Pixel pixel{255, 255, 255, 255};
    pixel[red_offset] = colour.red;
    pixel[green_offset] = colour.green;
    pixel[blue_offset] = colour.blue;
    return pixel;
  };
}

Encoding yuv_encoding(double kr, double kb, bool full_range) {
  const double black = full_range ? 0 : 16;
  const double luma_gain = full_range ? 1 : 219.0 / 255;
  const double chroma_gain = full_range ? 0.5 : 112.0 / 255;
  return [=](Rgb colour) {
    const double luma = kr * colour.red + (1 - kr - kb) * colour.green + kb * colour.blue;
    return Pixel{to_byte(black + luma_gain * luma),
                 to_byte(128 + chroma_gain * (colour.blue - luma) / (1 - kb)),
                 to_byte(128 + chroma_gain * (colour.red - luma) / (1 - kr)), 255};
  };
}

std::shared_ptr<const Table> make_table(const Scale& scale, Palette palette, const Encoding& encoding) {
  auto table = std::make_shared<Table>();
  table->pixels[0] = encoding(Rgb{});
  for (int value = 1; value < static_cast<int>(table->pixels.size()); ++value) {
    table->pixels[value] = encoding(colour_at(palette, scale(value)));
  }
  return table;
}

}  // namespace resstac::colour
