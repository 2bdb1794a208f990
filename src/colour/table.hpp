// The colour of every value that a frame can hold. Any back end can apply it with the same result.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <memory>

#include "src/colour/palette.hpp"
#include "src/colour/scale.hpp"

namespace resstac::colour {

/// The bytes of an output pixel in memory order; for planar YUV, Y, U and V.
using Pixel = std::array<std::uint8_t, 4>;

struct alignas(16) Table {
  std::array<Pixel, 65536> pixels;
};

using Encoding = std::function<Pixel(Rgb)>;

/// Puts the channels at these byte offsets. The remaining byte, alpha or padding, is 255.
Encoding rgb_encoding(int red_offset, int green_offset, int blue_offset);

/// `kr` and `kb` are the weights of red and blue in luma.
Encoding yuv_encoding(double kr, double kb, bool full_range);

/// Value 0 is black.
std::shared_ptr<const Table> make_table(const Scale& scale, Palette palette, const Encoding& encoding);

}  // namespace resstac::colour
