// The conversion to grey, against values worked out here.
#include "src/grey/grey.hpp"

#include <doctest/doctest.h>

#include <random>
#include <vector>

#include "resstac/resstac.hpp"
#include "src/grey/sensor_bits.hpp"
#include "src/simd/cpu.hpp"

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

/// Runs `check` with the CPU's vectors, and then without.
template <typename Check>
void with_and_without_vectors(Check check) {
  check();
  simd::set_cpu_mask({simd::InstructionSet::neon, simd::InstructionSet::avx2});
  check();
  simd::set_cpu_mask({});
}

/// 100x50 words of one value, of which the hot ones are 65535. Twelve may be hot.
class WordFrame {
 public:
  explicit WordFrame(int value, int hot = 0, const Format& format = Format::word_le(0)) {
    const int high = format.kind == Format::Kind::word_be ? 0 : 1;
    for (int i = 0; i < 100 * 50; ++i) {
      const int word = i % 99 == 0 && i / 99 < hot ? 65535 : value;
      bytes_[2 * i + high] = word >> 8;
      bytes_[2 * i + 1 - high] = word & 255;
    }
    image = {bytes_.data(), 100, 50, 200, format};
  }

  Image image;

 private:
  Bytes bytes_ = Bytes(2 * 100 * 50);
};

int bits_after(SteadySensorBits& depth, int value, int frames = 1, int setting = 0) {
  int bits = 0;
  for (int i = 0; i < frames; ++i) {
    WordFrame frame(value, 0, Format::word_le(setting));
    depth.set(frame.image);
    bits = frame.image.format.bits;
  }
  return bits;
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

TEST_CASE("rows of any format and width follow the formulas, at the extremes too") {
  const auto expected_of = [](const std::uint8_t* pixel, const Format& format) {
    if (format.kind == Format::Kind::word_le) return from_word(pixel[0] + 256 * pixel[1], format.bits);
    if (format.kind == Format::Kind::word_be) return from_word(pixel[1] + 256 * pixel[0], format.bits);
    if (format.kind == Format::Kind::luma) return pixel[format.luma_offset];
    return from_rgb(pixel[format.red_offset], pixel[format.green_offset], pixel[format.blue_offset]);
  };
  with_and_without_vectors([&] {
    std::mt19937 random(1);
    for (const Format& format :
         {Format::rgb(3, 0, 1, 2), Format::rgb(3, 2, 1, 0), Format::rgb(4, 2, 1, 0), Format::rgb(4, 1, 2, 3),
          Format::luma(1, 0), Format::luma(2, 0), Format::luma(2, 1), Format::luma(3, 0), Format::luma(3, 2),
          Format::luma(4, 1), Format::luma(4, 3), Format::word_le(8), Format::word_le(15),
          Format::word_le(16), Format::word_be(10), Format::word_be(15)}) {
      for (int width = 1; width < 70; ++width) {
        Bytes pixels(width * format.pixel_bytes);
        for (std::uint8_t& byte : pixels) byte = width % 3 == 0 ? 255 * (random() % 2) : random();
        Bytes expected;
        for (int x = 0; x < width; ++x)
          expected.push_back(expected_of(&pixels[x * format.pixel_bytes], format));
        CHECK(converted(pixels, format) == expected);
      }
    }
  });
}

TEST_CASE("words keep their top eight bits, and saturate") {
  CHECK(converted({0x34, 0x12, 0xff, 0xff}, Format::word_le(16)) == Bytes{0x12, 0xff});
  CHECK(converted({0x01, 0x23, 0x10, 0x00}, Format::word_be(12)) == Bytes{0x12, 0xff});
}

TEST_CASE("the sensor's depth holds every pixel but a few hot ones") {
  with_and_without_vectors([] {
    for (const Format& format : {Format::word_le(0), Format::word_be(0)}) {
      for (const int bits : {8, 10, 12, 14}) {
        const int white = (1 << bits) - 1;
        CHECK(sensor_bits(WordFrame(white, 12, format).image) == bits);
        CHECK(sensor_bits(WordFrame(white, 13, format).image) == 16);
        CHECK(sensor_bits(WordFrame(white + 1, 0, format).image) == bits + 2);
      }
    }
    CHECK(sensor_bits(row_of({0, 4, 0, 4, 0, 0}, Format::word_le(0))) == 12);  // too few to call hot
  });
}

TEST_CASE("both views get one depth, and a setting stands") {
  const auto bits_of_pair = [](int left_value, int right_value, int left_setting, int right_setting) {
    WordFrame left(left_value, 1, Format::word_le(left_setting)),
        right(right_value, 0, Format::word_be(right_setting));
    set_sensor_bits(left.image, right.image);
    return std::vector<int>{left.image.format.bits, right.image.format.bits};
  };
  CHECK(bits_of_pair(200, 1000, 0, 0) == std::vector<int>{10, 10});
  CHECK(bits_of_pair(4000, 1000, 0, 0) == std::vector<int>{12, 12});
  CHECK(bits_of_pair(4000, 1000, 11, 11) == std::vector<int>{11, 11});
  CHECK(bits_of_pair(40, 40, 6, 6) == std::vector<int>{8, 8});
  CHECK(bits_of_pair(60000, 1000, 16, 0) == std::vector<int>{16, 10});  // as P010 beside GRAY16
}

TEST_CASE("a stream keeps a depth that has lasted, and forgets one that has not") {
  constexpr int kSettling = SteadySensorBits::kSettlingFrames;
  SteadySensorBits depth;
  CHECK(bits_after(depth, 1000, kSettling - 1) == 10);
  CHECK(bits_after(depth, 200) == 8);
  CHECK(bits_after(depth, 1000, kSettling) == 10);
  CHECK(bits_after(depth, 200, 3 * kSettling) == 10);
  CHECK(bits_after(depth, 65535, kSettling - 1) == 16);
  CHECK(bits_after(depth, 200) == 10);
  CHECK(bits_after(depth, 200, 1, 6) == 8);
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
