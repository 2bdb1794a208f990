// The five costs of the first release keep their output, bit for bit.
#include <doctest/doctest.h>

#include <random>

#include "tests/matcher/scene.hpp"

namespace resstac::test {
namespace {

constexpr int kWidth = 97;
constexpr int kHeight = 45;

/// Made of integers alone, so that every machine draws the same: a slope, a box, a blank patch and masks.
Case pinned_scene() {
  std::mt19937 dice(7);
  GreyImage wall(kWidth + 32, kHeight);
  int grey = 128;
  for (std::uint8_t& pixel : wall.pixels) pixel = grey = (grey + static_cast<int>(dice() % 256)) / 2;
  Case job;
  job.left = job.right = GreyImage(kWidth, kHeight);
  job.left_mask = job.right_mask = GreyImage(kWidth, kHeight, 0, 1);
  for (int y = 0; y < kHeight; ++y) {
    for (int x = 0; x < kWidth; ++x) {
      const int disparity = x > 30 && x < 55 && y > 10 && y < 30 ? 20 : 3 + y / 5;
      const bool is_blank = x > 70 && y < 12;
      job.left.at(x, y) = (is_blank ? 90 : wall.at(x, y)) + dice() % 3;
      job.right.at(x, y) = (is_blank ? 90 : wall.at(x + disparity, y)) + dice() % 3;
      job.left_mask.at(x, y) = x + y > 8 ? 1 : 0;
      job.right_mask.at(x, y) = x + y < 120 ? 1 : 0;
    }
  }
  job.wants_confidence = true;
  return job;
}

/// FNV-1a over both planes, for the defaults and for each way of departing from them.
std::uint64_t fingerprint(Cost cost, Backend backend) {
  const std::initializer_list<void (*)(Settings&)> departures{
      [](Settings& /*settings*/) {},
      [](Settings& settings) { settings.num_disparities = 16; },
      [](Settings& settings) { settings.min_disparity = -5; },
      [](Settings& settings) { settings.paths = 8; },
      [](Settings& settings) { settings.p1 = 9; },
      [](Settings& settings) { settings.p2 = 300; },
      [](Settings& settings) { settings.adaptive_p2 = false; },
      [](Settings& settings) { settings.subpixel = false; },
      [](Settings& settings) { settings.lr_check = LrCheck::exact; },
      [](Settings& settings) { settings.lr_check = LrCheck::off; },
      [](Settings& settings) { settings.median = false; },
      [](Settings& settings) { settings.uniqueness = 5; },
      [](Settings& settings) { settings.speckle_size = 7; },
      [](Settings& settings) { settings.smoothing = true; },
      [](Settings& settings) { settings.min_confidence = 96; },
      [](Settings& settings) { settings.fill_holes = true; }};
  Case job = pinned_scene();
  std::uint64_t hash = 0xCBF29CE484222325;
  const auto add = [&hash](const auto& image) {
    for (const auto pixel : image.pixels) hash = (hash ^ pixel) * 0x100000001B3;
  };
  for (const auto depart : departures) {
    job.settings = {};
    job.settings.backend = backend;
    job.settings.cost = cost;
    job.settings.num_disparities = 24;
    depart(job.settings);
    const Outcome outcome = match(job);
    add(outcome.disparity);
    add(outcome.confidence);
  }
  return hash;
}

TEST_CASE("the released costs give the output of their release") {
  for (const Backend backend : {Backend::reference, Backend::automatic}) {
    CAPTURE(backend);
    CHECK(fingerprint(Cost::census_gradient, backend) == 0xFC25D094D5875196U);
    CHECK(fingerprint(Cost::census_5x5, backend) == 0xB64692D8EE57CF10U);
    CHECK(fingerprint(Cost::census_9x7, backend) == 0x48F9F270A99CCFECU);
    CHECK(fingerprint(Cost::ncc_5x5, backend) == 0xF0119C4007A32236U);
    CHECK(fingerprint(Cost::ncc_9x9, backend) == 0x1499ECD87EB1F711U);
  }
}

}  // namespace
}  // namespace resstac::test
