// Things nearer than the range: found, counted, and never passed off as far.
#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>

#include "tests/matcher/scene.hpp"

namespace resstac::test {
namespace {

constexpr int kWidth = 400;
constexpr int kHeight = 240;
constexpr int kNear = 70;
constexpr double kBoxShare = 0.4 * 2 / 3;

bool is_on_box(int x, int y) { return x >= 160 && x < 320 && y >= 40 && y < 200; }

Case box_scene(int min_disparity = 0) {
  Case job = render(kWidth, kHeight, [](int x, int y) { return is_on_box(x, y) ? kNear : 12; });
  job.settings.min_disparity = min_disparity;
  job.settings.num_disparities = 40 - min_disparity;
  job.wants_confidence = true;
  return job;
}

template <typename Test>
double share_of_box(Test test) {
  int count = 0;
  for (int i = 0; i < kWidth * kHeight; ++i)
    count += is_on_box(i % kWidth, i / kWidth) && test(i % kWidth, i / kWidth) ? 1 : 0;
  return count / kBoxShare / kWidth / kHeight;
}

TEST_CASE("a box nearer than the range gets no estimate, even when holes are filled, and is counted") {
  for (const bool fills : {false, true}) {
    Case job = box_scene();
    job.settings.fill_holes = fills;
    const Outcome outcome = match(job);
    // The box has the wall's own texture, so its outline is known only to a few spots.
    CHECK(share_of_box([&](int x, int y) { return outcome.disparity.at(x, y) != 0; }) <
          (fills ? 0.08 : 0.03));
    CHECK(std::abs(outcome.too_near.share / kBoxShare - 1) < 0.3);
    CHECK(std::abs(outcome.too_near.disparity - kNear) <= 3);
  }
}

TEST_CASE("extend-range gives the box its coarse disparity, with any cost, offset and min-confidence") {
  for (const Cost cost : {Cost::census_block, Cost::census_gradient}) {
    for (const int min_disparity : {0, 6, -9}) {
      Case job = box_scene(min_disparity);
      job.settings.cost = cost;
      job.settings.extend_range = true;
      job.settings.min_confidence = min_disparity == 0 ? 0 : 150;
      INFO(job.describe());
      const Outcome outcome = match(job);
      CHECK(share_of_box([&](int x, int y) {
              const double disparity = pixels_of(outcome.disparity.at(x, y)) + disparity_offset(job.settings);
              return std::abs(disparity - kNear) <= 3 &&
                     outcome.confidence.at(x, y) >= std::max(96, job.settings.min_confidence);
            }) > 0.9);
    }
  }
}

TEST_CASE("nothing is too near where the range is enough") {
  Case job = box_scene();
  job.settings.num_disparities = kNear + 8;
  const Outcome plain = match(job);
  CHECK(plain.too_near.share == 0);
  job.settings.extend_range = true;
  CHECK(first_difference(plain, match(job)) == "");
}

TEST_CASE("a repeating pattern within the range is not taken for a near thing") {
  for (const int period : {7, 13, 18, 25, 34, 47}) {
    for (const int disparity : {9, 14, 27}) {
      CAPTURE(period);
      CAPTURE(disparity);
      Case job = render(kWidth, kHeight, [disparity](int, int) { return disparity; });
      job.settings.num_disparities = 48;
      const auto tile = [period](int x, int y) { return (2 * x / period + y / 12) % 2 == 0 ? 40 : 200; };
      for (int y = 16; y < kHeight - 16; ++y) {
        for (int x = 40; x < kWidth - 20; ++x) {
          job.left.at(x, y) = tile(x, y) + job.left.at(x, y) / 32;
          job.right.at(x - disparity, y) = tile(x, y) + job.right.at(x - disparity, y) / 32;
        }
      }
      // The pattern fills three quarters of the frame. A few spots on its outline may lack witnesses.
      CHECK(match(job).too_near.share < 0.03);
    }
  }
}

TEST_CASE("the black border of a rectified view is not too near") {
  Case job = render(kWidth, kHeight, [](int, int) { return 10; });
  job.settings.num_disparities = 32;
  job.left_mask = job.right_mask = GreyImage(kWidth, kHeight, 0, 1);
  for (int y = 0; y < kHeight; ++y) {
    // Both borders have the same shape, 60 px apart, and the wall beside them is blank.
    const int edge = 30 + y % 48 / 2;
    std::fill_n(&job.left.at(0, y), edge + 100, 150);
    std::fill_n(&job.right.at(0, y), edge + 90, 150);
    for (GreyImage* image : {&job.left, &job.left_mask}) std::fill_n(&image->at(0, y), edge + 60, 0);
    for (GreyImage* image : {&job.right, &job.right_mask}) std::fill_n(&image->at(0, y), edge, 0);
  }
  const double with_masks = match(job).too_near.share;
  job.left_mask = job.right_mask = {};
  CHECK(with_masks < 0.002);
  CHECK(match(job).too_near.share > 0.02);
}

TEST_CASE("the highest disparity fits a stored value") {
  Settings settings;
  settings.min_disparity = 10;
  CHECK(highest_disparity(settings) == 137);
  settings.extend_range = true;
  CHECK(highest_disparity(settings) == 393);
  settings.min_disparity = kMinDisparityLimit;
  settings.num_disparities = kMaxDisparities;
  CHECK(highest_disparity(settings) == 4095);
}

}  // namespace
}  // namespace resstac::test
