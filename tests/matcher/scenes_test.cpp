// What the matcher makes of scenes that are known to produce false depth.
#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "tests/matcher/scene.hpp"

namespace resstac::test {
namespace {

constexpr int kWidth = 320;
constexpr int kHeight = 160;
constexpr int kSkyThreshold = 96;  // min-confidence, as docs/tuning.md advises

double truth(int x, int y) { return floor_and_box(kWidth, kHeight, x, y); }

Case floor_scene() {
  Case job = render(kWidth, kHeight, truth);
  job.settings.num_disparities = 64;
  return job;
}

struct Region {
  int left = 0;
  int top = 0;
  int right = kWidth;
  int bottom = kHeight;
};

/// The percentage of a region's pixels for which test(x, y, stored value) holds.
template <typename Test>
double percent_where(const Outcome& outcome, Region region, Test test) {
  int count = 0;
  for (int y = region.top; y < region.bottom; ++y) {
    for (int x = region.left; x < region.right; ++x) count += test(x, y, outcome.disparity.at(x, y)) ? 1 : 0;
  }
  return 100.0 * count / (region.right - region.left) / (region.bottom - region.top);
}

bool is_estimate(int /*x*/, int /*y*/, int value) { return value != 0; }
bool is_right(int x, int y, int value) { return value != 0 && std::abs(pixels_of(value) - truth(x, y)) <= 1; }
bool is_wrong(int x, int y, int value) { return value != 0 && !is_right(x, y, value); }

TEST_CASE("every cost, path count and check finds a floor and a box") {
  Case job = floor_scene();
  for (const Cost cost : {Cost::census_block, Cost::census_gradient, Cost::census_5x5, Cost::census_9x7,
                          Cost::ncc_5x5, Cost::ncc_9x9}) {
    for (const int paths : {4, 8}) {
      job.settings.cost = cost;
      job.settings.paths = paths;
      job.settings.lr_check = paths == 4 ? LrCheck::approximate : LrCheck::exact;
      INFO(job.describe());
      const Outcome outcome = match(job);
      // The right camera sees 87% of this scene.
      CHECK(percent_where(outcome, {}, is_right) > 80);
      CHECK(percent_where(outcome, {}, is_wrong) < 4);
    }
  }
}

TEST_CASE("subpixel comes nearer than whole pixels can, at negative disparities too") {
  for (const double disparity : {12.25, 12.375, 12.5, 12.75, -5.75}) {
    CAPTURE(disparity);
    Case job = render(kWidth, 40, [disparity](int, int) { return disparity; });
    job.settings.min_disparity = -10;
    job.settings.num_disparities = 30;
    double error = 0;
    const Region middle{20, 0, kWidth - 20, 40};
    REQUIRE(percent_where(match(job), middle, [&](int, int, int value) {
              error += std::abs(pixels_of(value) + disparity_offset(job.settings) - disparity);
              return value != 0;
            }) == 100);
    // Only a little nearer, on a wall that faces the cameras: P1 draws the sums to whole pixels.
    CHECK(error / (middle.right - middle.left) / middle.bottom < std::abs(disparity - std::round(disparity)));
  }
}

TEST_CASE("a wall reads true to a tenth of a pixel, at every eighth") {
  double worst = 0;
  for (int eighths = 0; eighths < 8; ++eighths) {
    const double disparity = 12 + eighths / 8.0;
    Case job = render(kWidth, 40, [disparity](int, int) { return disparity; });
    job.settings.num_disparities = 32;
    double sum = 0;
    const Region middle{20, 0, kWidth - 20, 40};
    REQUIRE(percent_where(match(job), middle, [&](int, int, int value) {
              sum += pixels_of(value);
              return value != 0;
            }) == 100);
    worst = std::max(worst, std::abs(sum / (middle.right - middle.left) / middle.bottom - disparity));
  }
  MESSAGE("largest bias: ", worst);
  CHECK(worst <= 0.1);
}

/// The percentage of rows in which some pixel of a thin pole is within 1 px, over eight places.
double pole_found(Cost cost) {
  int rows = 0;
  for (int place = 0; place < 8; ++place) {
    const int left = 70 + 7 * place;
    const int wall = 10 + place / 2;
    Case job = render_pole(160, kHeight, left, wall, wall + 24);
    job.settings.cost = cost;
    job.settings.num_disparities = 64;
    const Outcome outcome = match(job);
    for (int y = 0; y < kHeight; ++y) {
      rows += percent_where(outcome, {left, y, left + 3, y + 1}, [wall](int, int, int value) {
                return std::abs(pixels_of(value) - wall - 24) <= 1;
              }) > 0;
    }
  }
  return 100.0 * rows / 8 / kHeight;
}

TEST_CASE("a pole 3 px wide is found in half of its rows") {
  const double by_blocks = pole_found(Cost::census_block);
  const double by_pixels = pole_found(Cost::census_gradient);
  MESSAGE("census-block: ", by_blocks, ", census-gradient: ", by_pixels);
  CHECK(by_blocks >= 50);
  CHECK(by_blocks > by_pixels);
}

TEST_CASE("speckle-size counts pixels") {
  const Region box{200, 60, 224, 84};
  Case job = render(kWidth, kHeight, [&](int x, int y) {
    return x >= box.left && x < box.right && y >= box.top && y < box.bottom ? 30 : 10;
  });
  job.settings.num_disparities = 48;
  const auto is_box = [](int, int, int value) { return std::abs(pixels_of(value) - 30) <= 1; };
  job.settings.speckle_size = 24 * 24 * 2 / 3;
  CHECK(percent_where(match(job), box, is_box) > 80);
  job.settings.speckle_size = 24 * 24 * 3 / 2;
  CHECK(percent_where(match(job), box, is_box) == 0);
}

TEST_CASE("the default penalties are those of census-gradient") {
  Case job = floor_scene();
  const Outcome unset = match(job);
  job.settings.p1 = 28;
  job.settings.p2 = 112;
  CHECK(first_difference(unset, match(job)) == "");
}

TEST_CASE("without subpixel, every value is a whole disparity") {
  Case job = floor_scene();
  job.settings.subpixel = false;
  job.settings.num_disparities = 40;
  job.settings.extend_range = true;
  CHECK(percent_where(match(job), {}, [](int, int, int value) { return value % kDisparityScale != 0; }) == 0);
}

TEST_CASE("min-confidence leaves nothing that has less") {
  Case job = floor_scene();
  job.wants_confidence = true;
  for (const int least : {2, 40, kSkyThreshold, 200}) {
    job.settings.min_confidence = least;
    const Outcome outcome = match(job);
    CHECK(percent_where(outcome, {}, [&](int x, int y, int value) {
            return value != 0 && outcome.confidence.at(x, y) < least;
          }) == 0);
  }
}

TEST_CASE("a flat, noisy sky is unknown, and never near") {
  for (const std::uint32_t seed : {1, 2, 3, 4}) {
    CAPTURE(seed);
    Case job = floor_scene();
    job.settings.num_disparities = 128;
    std::mt19937 noise(seed);
    for (GreyImage* view : {&job.left, &job.right}) {
      std::generate_n(view->pixels.begin(), kWidth * kHeight / 2, [&] { return 126 + noise() % 5; });
    }
    const Region sky{0, 0, kWidth, kHeight / 2};
    // The box is the scene's nearest part.
    CHECK(percent_where(match(job), sky, [](int, int, int value) { return pixels_of(value) > 56 + 4; }) == 0);

    job.settings.min_confidence = kSkyThreshold;
    const Outcome outcome = match(job);
    CHECK(percent_where(outcome, sky, is_estimate) <= 5);
    CHECK(percent_where(outcome, {0, kHeight / 2, kWidth, kHeight}, is_right) > 70);
  }
}

TEST_CASE("a gain or an offset between the views changes little") {
  const double plain = percent_where(match(floor_scene()), {}, is_right);
  for (const auto& [gain, offset] : {std::pair{0.7, 0}, {1.3, 0}, {1.0, 40}, {1.0, -40}, {0.6, 50}}) {
    Case job = floor_scene();
    for (std::uint8_t& pixel : job.right.pixels)
      pixel = std::clamp(std::lround(pixel * gain) + offset, 0L, 255L);
    const Outcome outcome = match(job);
    CHECK(percent_where(outcome, {}, is_right) > plain - 1);
    CHECK(percent_where(outcome, {}, is_wrong) < 1.5);
  }
}

TEST_CASE("the image's edges get the same checks as its middle") {
  const std::initializer_list<Region> edges{{0, 0, kWidth, 1},
                                            {0, kHeight - 1, kWidth, kHeight},
                                            {0, 0, 1, kHeight},
                                            {kWidth - 1, 0, kWidth, kHeight}};

  SUBCASE("what can be matched there is") {
    const Outcome outcome = match(floor_scene());
    for (const Region edge : edges) CHECK(percent_where(outcome, edge, is_wrong) < 3);
    CHECK(percent_where(outcome, {8, 0, kWidth, 1}, is_right) > 95);
    CHECK(percent_where(outcome, {40, kHeight - 1, kWidth, kHeight}, is_right) > 95);
    CHECK(percent_where(outcome, {kWidth - 1, 0, kWidth, kHeight}, is_right) > 90);
  }
  SUBCASE("what the right camera cannot see is unknown") {
    CHECK(percent_where(match(floor_scene()), {0, kHeight / 2, 20, kHeight}, is_estimate) < 2);
  }
  SUBCASE("unrelated views give no more there than elsewhere") {
    Case job = floor_scene();
    std::reverse(job.right.pixels.begin(), job.right.pixels.end());
    job.settings.min_confidence = kSkyThreshold;
    const Outcome outcome = match(job);
    CHECK(percent_where(outcome, {}, is_estimate) < 5);
    for (const Region edge : edges) CHECK(percent_where(outcome, edge, is_estimate) < 5);
  }
}

TEST_CASE("an object nearer than the range is unknown rather than far") {
  Case job = floor_scene();
  job.settings.num_disparities = 48;
  job.settings.min_confidence = kSkyThreshold;
  const Region box{kWidth / 2 + 4, kHeight / 4 + 4, 3 * kWidth / 4 - 4, 3 * kHeight / 4 - 4};
  CHECK(percent_where(match(job), box, is_estimate) < 2);
}

TEST_CASE("asking for confidence changes no estimate, and it is 0 only where there is none") {
  Case job = floor_scene();
  const Outcome plain = match(job);
  job.wants_confidence = true;
  const Outcome outcome = match(job);
  CHECK(outcome.disparity.pixels == plain.disparity.pixels);
  CHECK(percent_where(outcome, {}, [&](int x, int y, int value) {
          return (value == 0) != (outcome.confidence.at(x, y) == 0);
        }) == 0);
}

}  // namespace
}  // namespace resstac::test
