// The conversion to grey, against values worked out here.
#include "src/grey/grey.hpp"

#include <doctest/doctest.h>

#include <random>
#include <vector>

#include "resstac/resstac.hpp"

namespace resstac::grey {
namespace {

using Bytes = std::vector<std::uint8_t>;

Image row_of(const Bytes& bytes, const Format& format) {
  return {bytes.data(), static_cast<int>(bytes.size()) / format.pixel_bytes, 1, 0, format};
}

Bytes converted(const Bytes& bytes, const Format& format) {
  const Image image = row_of(bytes, format);
  Bytes grey(image.width);
  convert(image, {grey.data(), image.width, 1, image.width});
  return grey;
}

TEST_SUITE_BEGIN("grey");

TEST_CASE("primaries get their weights, and greys keep their value") {
  CHECK(converted({255, 0, 0, 0, 255, 0, 0, 0, 255}, Format::rgb(3, 0, 1, 2)) == Bytes{77, 149, 29});
  CHECK(converted({255, 0, 0, 200, 0, 0, 255, 200}, Format::rgb(4, 2, 1, 0)) == Bytes{29, 77});
  Bytes ramp;
  Bytes pixels;
  for (int value = 0; value < 256; ++value) {
    ramp.push_back(value);
    pixels.insert(pixels.end(), 3, value);
  }
  CHECK(converted(pixels, Format::rgb(3, 0, 1, 2)) == ramp);
}

TEST_CASE("rows of any width follow the formula, at the extremes too") {
  std::mt19937 random(1);
  for (const Format& format :
       {Format::rgb(3, 0, 1, 2), Format::rgb(3, 2, 1, 0), Format::rgb(4, 2, 1, 0), Format::rgb(4, 1, 2, 3)}) {
    for (int width = 1; width < 70; ++width) {
      Bytes pixels(width * format.pixel_bytes);
      for (std::uint8_t& byte : pixels) byte = width % 3 == 0 ? 255 * (random() % 2) : random();
      Bytes expected;
      for (int x = 0; x < width; ++x) {
        const std::uint8_t* pixel = &pixels[x * format.pixel_bytes];
        expected.push_back(
            from_rgb(pixel[format.red_offset], pixel[format.green_offset], pixel[format.blue_offset]));
      }
      CHECK(converted(pixels, format) == expected);
    }
  }
}

TEST_CASE("words keep their top eight bits, and saturate") {
  CHECK(converted({0x34, 0x12, 0xff, 0xff}, Format::word_le(16)) == Bytes{0x12, 0xff});
  CHECK(converted({0x01, 0x23, 0x10, 0x00}, Format::word_be(12)) == Bytes{0x12, 0xff});
}

TEST_CASE("the brightest word gives the sensor's depth") {
  CHECK(sensor_bits(row_of({0, 0, 0xff, 0}, Format::word_le(16))) == 8);
  CHECK(sensor_bits(row_of({0, 0, 0xff, 0x03}, Format::word_le(16))) == 10);
  CHECK(sensor_bits(row_of({0x04, 0, 0, 1}, Format::word_be(16))) == 12);
  CHECK(sensor_bits(row_of({0, 0x40}, Format::word_le(16))) == 16);
}

TEST_CASE("impossible formats and sizes are refused") {
  const Bytes pixels(12);
  CHECK_THROWS_AS(converted(pixels, Format::luma(2, 2)), Error);
  CHECK_THROWS_AS(converted(pixels, Format::rgb(3, 0, 0, 1)), Error);
  CHECK_THROWS_AS(converted(pixels, Format::word_le(7)), Error);
  Bytes grey(4);
  CHECK_THROWS_AS(convert(row_of(pixels, Format{}), {grey.data(), 4, 1, 4}), Error);
}

TEST_SUITE_END();

}  // namespace
}  // namespace resstac::grey
