// The stages around the matcher against their CPU versions. These run on the host layer and on a GPU.
#include "cuda/pixels.hpp"

#include <doctest/doctest.h>

#include <cstring>
#include <random>

#include "src/grey/sensor_bits.hpp"
#include "tests/cuda/support.hpp"

namespace resstac::test {
namespace {

struct Size {
  int width;
  int height;
};

// One pixel, exactly one block, and several blocks with odd remainders.
constexpr Size kSizes[] = {{1, 1}, {32, 8}, {71, 19}};

/// Its padding is noise too, so a stray write shows.
template <typename Pixel>
Image<Pixel> noise(int width, int height, int padding, std::mt19937& random) {
  Image<Pixel> image(width, height, padding);
  for (Pixel& pixel : image.pixels) pixel = random();
  return image;
}

template <typename Table>
std::unique_ptr<Table> noise_table(std::mt19937& random) {
  auto table = std::make_unique<Table>();
  std::memcpy(table.get(), noise<std::uint8_t>(sizeof(Table), 1, 0, random).pixels.data(), sizeof(Table));
  return table;
}

/// Rows of bytes as rows of `width` pixels, from byte `offset` on.
template <typename Byte>
Plane<Byte> as_pixels(const Plane<Byte>& bytes, int width, int offset = 0) {
  return {bytes.data + offset, width, bytes.height, bytes.stride};
}

grey::Image as_image(const Plane<const std::uint8_t>& bytes, const grey::Format& format) {
  return {bytes.data, bytes.width / format.pixel_bytes, bytes.height, bytes.stride, format};
}

TEST_CASE("conversion to grey equals the CPU's") {
  using grey::Format;
  std::mt19937 random(1);
  const cuda::Stream stream;
  for (const Format& format :
       {Format::luma(1, 0), Format::luma(2, 0), Format::luma(2, 1), Format::luma(4, 1),
        Format::rgb(3, 0, 1, 2), Format::rgb(4, 2, 1, 0), Format::rgb(4, 1, 2, 3), Format::word_le(16),
        Format::word_le(14), Format::word_be(16), Format::word_be(12)}) {
    for (const Size size : kSizes) {
      const auto source = noise<std::uint8_t>(size.width * format.pixel_bytes, size.height, 3, random);
      auto expected = noise<std::uint8_t>(size.width, size.height, 5, random);
      const DeviceImage input(source, stream);
      DeviceImage output(expected, stream);
      grey::convert(as_image(source.view(), format), expected.plane());
      cuda::to_grey(as_image(input.view(), format), output.plane(), stream);
      CHECK(output.download(stream).pixels == expected.pixels);
    }
  }
}

TEST_CASE("the sensor's depth moves with the same bright pixel as on the CPU") {
  const cuda::Stream stream;
  const cuda::SensorProbe probe;
  for (const int bits : {16, 12, 10, 14}) {
    for (const bool big_endian : {false, true}) {
      for (const int bright : {9, 10}) {
        GreyImage words(2 * 71, 19, 3, 0xff);
        for (int y = 0; y < words.height; ++y) std::fill_n(&words.at(0, y), words.width, 0);
        for (int i = 0; i < bright; ++i)
          words.at(2 * (70 - 7 * i) + (big_endian ? 0 : 1), 18 - 2 * i) = 1 << (bits - 9);
        const DeviceImage input(words, stream);
        const auto format = big_endian ? grey::Format::word_be(16) : grey::Format::word_le(16);
        const int expected = bright == 10 ? bits : 8;
        CHECK(grey::sensor_bits(as_image(words.view(), format)) == expected);
        CHECK(probe.sensor_bits(as_image(input.view(), format), stream) == expected);
      }
    }
  }
}

TEST_CASE("the density counts estimates, and no padding") {
  const cuda::Stream stream;
  const cuda::DensityProbe probe;
  for (const Size size : kSizes) {
    Image<std::uint16_t> disparity(size.width, size.height, 3, 0x100);
    const int pixels = size.width * size.height;
    for (int i = 2; i < pixels; i += 3) disparity.at(i % size.width, i / size.width) = 0;
    const DeviceImage input(disparity, stream);
    probe.queue(input.view(), stream);
    stream.synchronize();
    CHECK(probe.estimates() == pixels - pixels / 3);
  }
}

ResampleMap random_map(Size size, Size shrink, std::mt19937& random) {
  ResampleMap map{size.width, size.height, 50, 37, shrink.width, shrink.height, {}, {}, {}};
  const auto below = [&](int limit) { return static_cast<std::uint8_t>(random() % limit); };
  for (int i = 0; i < size.width * size.height; ++i) {
    map.corners.push_back({below(map.shrunk_width() - 1), below(map.shrunk_height() - 1)});
    map.fractions.push_back({below(kMapOne + 1), below(kMapOne + 1)});
  }
  if (size.height > 3) map.blanks = {{0, 0, 5}, {3, 20, static_cast<std::uint16_t>(size.width)}};
  return map;
}

TEST_CASE("resampling equals its definition") {
  struct Layout {
    SampleType type;
    int step;
    int channels;
  };
  constexpr int kBlack = 16;
  std::mt19937 random(2);
  const cuda::Stream stream;
  for (const Layout layout :
       {Layout{SampleType::byte, 1, 1}, Layout{SampleType::byte, 2, 1}, Layout{SampleType::byte, 4, 3},
        Layout{SampleType::word_le, 2, 1}, Layout{SampleType::word_be, 2, 1}}) {
    for (const Size shrink : {Size{1, 1}, Size{2, 3}, Size{kMaxShrink, kMaxShrink}}) {
      const ResampleMap map = random_map(kSizes[shrink.width == kMaxShrink ? 1 : 2], shrink, random);
      const auto source = noise<std::uint8_t>(map.input_width * layout.step, map.input_height, 1, random);
      auto expected = noise<std::uint8_t>(map.width * layout.step, map.height, 3, random);
      const DeviceImage input(source, stream);
      DeviceImage output(expected, stream);
      for (int channel = 0; channel < layout.channels; ++channel) {
        resample_reference(map, {as_pixels(source.view(), map.input_width, channel), layout.step},
                           {as_pixels(expected.plane(), map.width, channel), layout.step}, layout.type,
                           kBlack);
      }
      const cuda::Resampler resampler(map, stream);
      resampler.resample({as_pixels(input.view(), map.input_width), layout.step},
                         {as_pixels(output.plane(), map.width), layout.step}, layout.type, kBlack, stream,
                         layout.channels);
      CHECK(output.download(stream).pixels == expected.pixels);
    }
  }
}

TEST_CASE("depth equals the CPU's") {
  std::mt19937 random(3);
  const cuda::Stream stream;
  const auto table = noise_table<depth::Table>(random);
  const cuda::DepthTable device_table(*table, stream);
  for (const Size size : kSizes) {
    auto disparity = noise<std::uint16_t>(size.width, size.height, 1, random);
    disparity.at(0, 0) = UINT16_MAX;
    auto expected = noise<std::uint16_t>(size.width, size.height, 2, random);
    const DeviceImage input(disparity, stream);
    DeviceImage output(expected, stream);
    depth::convert(*table, disparity.view(), expected.plane());
    device_table.convert(input.view(), output.plane(), stream);
    CHECK(output.download(stream).pixels == expected.pixels);
  }
}

/// Luma above chroma, which is side by side if `step` is 1 and interleaved if it is 2.
colour::Yuv420 as_yuv420(const Plane<std::uint8_t>& bytes, Size size, int step) {
  const Plane<std::uint8_t> chroma{bytes.row(size.height), (size.width + 1) / 2, (size.height + 1) / 2,
                                   bytes.stride};
  return {{bytes.data, size.width, size.height, bytes.stride},
          chroma,
          as_pixels(chroma, chroma.width, step == 1 ? chroma.width : 1),
          step};
}

TEST_CASE_TEMPLATE("colouring equals the CPU's", Value, std::uint8_t, std::uint16_t) {
  std::mt19937 random(4);
  const cuda::Stream stream;
  const auto table = noise_table<colour::Table>(random);
  const cuda::ColourTable device_table(*table, stream);
  for (const Size size : kSizes) {
    const auto values = noise<Value>(size.width, size.height, 1, random);
    const DeviceImage input(values, stream);
    for (const int pixel_bytes : {3, 4}) {
      // The odd padding leaves only some rows aligned.
      auto expected = noise<std::uint8_t>(size.width * pixel_bytes, size.height, 1, random);
      DeviceImage output(expected, stream);
      colour::paint_packed(*table, values.view(), as_pixels(expected.plane(), size.width), pixel_bytes);
      device_table.paint_packed(input.view(), as_pixels(output.plane(), size.width), pixel_bytes, stream);
      CHECK(output.download(stream).pixels == expected.pixels);
    }
    for (const int step : {1, 2}) {
      auto expected = noise<std::uint8_t>(size.width + 1, 2 * size.height, 2, random);
      DeviceImage output(expected, stream);
      colour::paint_yuv420(*table, values.view(), as_yuv420(expected.plane(), size, step));
      device_table.paint_yuv420(input.view(), as_yuv420(output.plane(), size, step), stream);
      CHECK(output.download(stream).pixels == expected.pixels);
    }
  }
}

}  // namespace
}  // namespace resstac::test
