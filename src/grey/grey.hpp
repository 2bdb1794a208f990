// Camera pixels to the 8-bit grey that the matcher reads. Device code includes this: C++14.
#pragma once

#include <cstddef>
#include <cstdint>

#include "resstac/types.hpp"

namespace resstac {
namespace grey {

// BT.601 in 8-bit fixed point. The weights add up to 256, so a grey pixel keeps its value.
constexpr int kRedWeight = 77;
constexpr int kGreenWeight = 150;
constexpr int kBlueWeight = 29;

constexpr std::uint8_t from_rgb(int red, int green, int blue) {
  return static_cast<std::uint8_t>((kRedWeight * red + kGreenWeight * green + kBlueWeight * blue + 128) >> 8);
}

/// The top eight of the low `bits` (8 to 16) bits. A value too large for `bits` becomes white.
constexpr std::uint8_t from_word(std::uint16_t word, int bits) {
  const auto shifted = static_cast<std::uint16_t>(word >> (bits - 8));
  return static_cast<std::uint8_t>(shifted < 255 ? shifted : 255);
}

constexpr std::uint16_t read_word(const std::uint8_t* bytes, bool big_endian) {
  return static_cast<std::uint16_t>(big_endian ? bytes[0] << 8 | bytes[1] : bytes[1] << 8 | bytes[0]);
}

/// The depths below 16 bits that a sensor may be found to have; see sensor_bits.hpp.
constexpr int kTriedDepths = 4;
constexpr int tried_depth(int index) { return 8 + 2 * index; }

/// Where a pixel's brightness lies among its bytes.
struct Format {
  enum class Kind { luma, rgb, word_le, word_be };

  Kind kind = Kind::luma;
  int pixel_bytes = 1;  // luma: 1 to 4; rgb: 3 or 4; words: 2
  int luma_offset = 0;  // offsets are bytes from the start of the pixel
  int red_offset = 0;
  int green_offset = 0;
  int blue_offset = 0;
  int bits = 16;  // words only: as for from_word()

  /// GRAY8 and planar YUV are luma(1, 0), YUY2 is luma(2, 0), UYVY is luma(2, 1).
  static constexpr Format luma(int bytes, int offset) { return {Kind::luma, bytes, offset}; }
  /// BGRx is rgb(4, 2, 1, 0).
  static constexpr Format rgb(int bytes, int red, int green, int blue) {
    return {Kind::rgb, bytes, 0, red, green, blue};
  }
  static constexpr Format word_le(int depth) { return {Kind::word_le, 2, 0, 0, 0, 0, depth}; }
  static constexpr Format word_be(int depth) { return {Kind::word_be, 2, 0, 0, 0, 0, depth}; }

  /// True if the pixels can be read in place.
  constexpr bool is_grey8() const { return kind == Kind::luma && pixel_bytes == 1; }
  constexpr bool is_word() const { return kind == Kind::word_le || kind == Kind::word_be; }
};

/// Pixels that somebody else owns. They need no alignment.
struct Image {
  const std::uint8_t* data = nullptr;
  int width = 0;
  int height = 0;
  std::ptrdiff_t stride = 0;  // bytes from one row to the next
  Format format;

  constexpr Image crop(int x, int y, int crop_width, int crop_height) const {
    return {data + y * stride + x * format.pixel_bytes, crop_width, crop_height, stride, format};
  }
};

/// Throws Error if the sizes differ or the format is none of those described above.
void convert(const Image& source, const Plane<std::uint8_t>& destination);

/// The depth that sensor_bits.hpp finds for an image, counting on the CPU. 8 if it is not of words.
int sensor_bits(const Image& source);

}  // namespace grey
}  // namespace resstac
