// The fast resampler against the plain definition.
#include "src/rectify/resampler.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "src/rectify/samples.hpp"
#include "src/simd/cpu.hpp"
#include "tests/support/skip.hpp"

namespace resstac {
namespace {

using Bytes = std::vector<std::uint8_t>;
using Random = std::mt19937;

int between(Random& random, int least, int most) {
  return least + static_cast<int>(random() % (most - least + 1));
}

/// `source` gives the place in the shrunk plane for an output column and row.
template <typename Source>
void fill_map(ResampleMap& map, Source&& source) {
  const auto fixed = [](double at, int samples) {
    const int position = static_cast<int>(std::clamp(at, 0.0, samples - 1.0) * kMapOne);
    const int corner = std::min(position / kMapOne, samples - 2);
    return std::pair<std::uint16_t, std::uint8_t>(corner, position - corner * kMapOne);
  };
  for (int i = 0; i < map.width * map.height; ++i) {
    const auto [at_x, at_y] = source(i % map.width, i / map.width);
    const auto x = fixed(at_x, map.shrunk_width()), y = fixed(at_y, map.shrunk_height());
    map.corners.push_back({x.first, y.first});
    map.fractions.push_back({x.second, y.second});
  }
}

/// Scattered, or bent like a lens's and reaching past the plane's edges.
ResampleMap random_map(Random& random) {
  ResampleMap map;
  map.width = between(random, 1, 90);
  map.height = between(random, 1, 12);
  if (random() % 3 == 0) {
    map.shrink_x = between(random, 1, random() % 2 == 0 ? 4 : kMaxShrink);
    map.shrink_y = between(random, 1, random() % 2 == 0 ? 4 : kMaxShrink);
  }
  map.input_width = between(random, 2 * map.shrink_x, 70 * map.shrink_x);
  map.input_height = between(random, 2 * map.shrink_y, 12 * map.shrink_y);
  const bool scattered = random() % 4 == 0;
  const double zoom = between(random, -100, 220) / 100.0, slope = between(random, -30, 30) / 100.0;
  const double bend = between(random, -40, 40) / 1e4, start = zoom < 0 ? map.shrunk_width() : -2;
  fill_map(map, [&](int x, int y) {
    if (!scattered) return std::pair(start + zoom * x + 0.3 * y, y - 1 + slope * x + bend * x * x);
    const double across = between(random, -64, 32 * map.shrunk_width() + 64) / 32.0;
    return std::pair(across, between(random, -64, 32 * map.shrunk_height() + 64) / 32.0);
  });
  if (random() % 4 == 0) {
    const auto width = static_cast<std::uint16_t>(map.width);
    map.blanks.push_back(
        {static_cast<std::uint16_t>(map.height - 1), static_cast<std::uint16_t>(width / 3), width});
  }
  return map;
}

/// The buffers end with the last sample, so that a sanitizer sees any access past it.
void check_against_reference(const ResampleMap& map, const PixelLayout& layout, Random& random) {
  const int pixel_bytes = layout.channels * sample_bytes(layout.type);
  Resampler resampler(map, layout);
  for (const bool extremes : {false, true}) {
    const int input_row = (map.input_width - 1) * layout.input_step + pixel_bytes;
    const int output_row = (map.width - 1) * layout.output_step + pixel_bytes;
    const int input_stride = input_row + between(random, 0, 5),
              output_stride = output_row + between(random, 0, 5);
    Bytes input((map.input_height - 1) * input_stride + input_row);
    for (std::uint8_t& byte : input) byte = extremes ? random() % 2 * 255 : random();
    Bytes expected((map.height - 1) * output_stride + output_row, 0xa5), actual = expected;
    for (int byte = 0; byte < pixel_bytes; byte += sample_bytes(layout.type)) {
      resample_reference(map,
                         {{&input[byte], map.input_width, map.input_height, input_stride}, layout.input_step},
                         {{&expected[byte], map.width, map.height, output_stride}, layout.output_step},
                         layout.type, read_sample(&layout.black[byte], layout.type));
    }
    resampler.run({input.data(), map.input_width, map.input_height, input_stride},
                  {actual.data(), map.width, map.height, output_stride});
    REQUIRE((actual == expected));
  }
}

ResampleMap plain_map(int width, int height) {
  ResampleMap map;
  map.width = map.input_width = width;
  map.height = map.input_height = height;
  return map;
}

bool has_vectors() {
  return simd::is_available(simd::InstructionSet::avx2) || simd::is_available(simd::InstructionSet::neon);
}

constexpr const char* kNoVectors = "the fast paths need AVX2 or NEON";

TEST_CASE("the reference blends four samples and rounds to nearest") {
  ResampleMap map = plain_map(2, 2);
  map.corners.assign(4, {0, 0});
  map.fractions = {{0, 0}, {32, 32}, {16, 0}, {8, 24}};
  const Bytes input = {10, 21, 100, 200};
  Bytes output(4);
  resample_reference(map, {{input.data(), 2, 2, 2}}, {{output.data(), 2, 2, 2}}, SampleType::byte, 0);
  CHECK((output == Bytes{10, 200, 16, 97}));  // 15.5, and 12.75 / 4 + 125 * 3 / 4
}

/// Returns how many maps were served by windows, with misfits in mid-row.
int check_every_layout(int seeds) {
  constexpr auto kByte = SampleType::byte;
  const PixelLayout layouts[] = {{kByte, 1, 1, 1},
                                 {kByte, 1, 2, 1},
                                 {kByte, 1, 2, 2},
                                 {kByte, 1, 4, 4},
                                 {kByte, 2, 2, 2},
                                 {kByte, 3, 3, 3},
                                 {kByte, 4, 4, 4},
                                 {SampleType::word_le, 1, 2, 2},
                                 {SampleType::word_be, 1, 2, 2}};
  int patched = 0;
  for (int seed = 0; seed < seeds; ++seed) {
    Random random(seed);
    const ResampleMap map = random_map(random);
    const std::size_t row_ends = map.width % 16 * map.height;
    patched += Resampler(map, {}).pixels_outside_windows().value_or(0) > row_ends ? 1 : 0;
    for (PixelLayout layout : layouts) {
      INFO("seed ", seed, ", channels ", layout.channels, ", step ", layout.input_step);
      layout.black = {16, 128, 3, 255};
      check_against_reference(map, layout, random);
    }
  }
  return patched;
}

TEST_CASE("every pixel layout equals the reference, and no byte between samples is touched") {
  if (!has_vectors()) return test::skip(kNoVectors);
  CHECK(check_every_layout(300) > 10);
}

TEST_CASE("so it does on a CPU without vectors") {
  simd::set_cpu_mask({simd::InstructionSet::neon, simd::InstructionSet::avx2});
  CHECK(!has_vectors());
  CHECK(check_every_layout(60) == 0);
  simd::set_cpu_mask({});
}

TEST_CASE("a halved plane equals the reference") {
  Random random(1);
  for (int width = 2; width < 50; ++width) {
    ResampleMap map = plain_map(width, 2);
    map.shrink_x = map.shrink_y = 2;
    map.input_width = 2 * width;
    map.input_height = 4;
    fill_map(map, [](int x, int y) { return std::pair<double, double>(x, y); });
    for (const int step : {1, 2}) check_against_reference(map, {SampleType::byte, 1, step, 1}, random);
  }
}

TEST_CASE("a lens's map takes the fast paths") {
  if (!has_vectors()) return test::skip(kNoVectors);
  ResampleMap map = plain_map(640, 480);
  fill_map(map, [](int x, int y) {
    const double u = x - 320, v = y - 240, barrel = 1 - 1e-6 * (u * u + v * v);
    return std::pair(320 + u * barrel + 0.02 * v, 240 + v * barrel - 0.02 * u);
  });
  for (const int channels : {1, 2, 3, 4}) {
    CAPTURE(channels);
    const auto missed =
        Resampler(map, {SampleType::byte, channels, channels, channels}).pixels_outside_windows();
    CHECK(missed.value_or(map.corners.size()) < map.corners.size() / 100);
  }

  // What windows do not serve goes tap by tap, in vectors but for the end of a row.
  const auto* kernels = simd::base_kernels<resample::Kernels>();
  REQUIRE(kernels != nullptr);
  const std::vector<std::uint32_t> offsets(map.width);
  Bytes input(32), output(4 * map.width);
  for (const PixelLayout& layout : {PixelLayout{SampleType::byte, 1},
                                    {SampleType::byte, 2},
                                    {SampleType::byte, 3},
                                    {SampleType::byte, 4},
                                    {SampleType::word_le, 1},
                                    {SampleType::word_be, 1}}) {
    CHECK(kernels->interpolate({input.data(), 16, offsets.data(), map.fractions.data(), output.data(),
                                map.width, layout.type, layout.channels}) >= map.width - 16);
  }
}

TEST_CASE("the widest frame equals the reference") {
  ResampleMap map = plain_map(kMaxFrameSide, 3);
  fill_map(map, [](int x, int y) { return std::pair(x + 0.3, y + 0.6); });
  Random random(1);
  for (const int channels : {1, 4})
    check_against_reference(map, {SampleType::byte, channels, channels, channels}, random);
}

TEST_CASE("planes that do not fit the map are refused") {
  ResampleMap map = plain_map(4, 4);
  fill_map(map, [](int x, int y) { return std::pair<double, double>(x, y); });
  Bytes input(16), output(16);
  Resampler resampler(map, {});
  CHECK_THROWS_AS(resampler.run({input.data(), 4, 3, 4}, {output.data(), 4, 4, 4}), Error);
  CHECK_THROWS_AS(resampler.run({input.data(), 4, 4, 3}, {output.data(), 4, 4, 4}), Error);
  CHECK_THROWS_AS(resampler.run({&input[12], 4, 4, -4}, {output.data(), 4, 4, 4}), Error);
  CHECK_THROWS_AS(Resampler(map, {SampleType::byte, 5, 5, 5}), Error);
}

}  // namespace
}  // namespace resstac
