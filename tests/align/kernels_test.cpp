// The correction against its definition, and the vector kernels against the reference.
#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>

#include "src/align/correct.hpp"
#include "tests/align/twins.hpp"
#include "tests/support/skip.hpp"

namespace resstac::test {
namespace {

using namespace align;

Field random_field(std::mt19937& random) {
  Field field{static_cast<int>(random() % 200) + 1, static_cast<int>(random() % 60) + 1};
  for (double& term : field.terms)
    term = random() % 3 == 0 ? 0 : static_cast<double>(random() % 801) / 100 - 4;
  return field;
}

TEST_CASE("each pixel comes from the row that the field names") {
  std::mt19937 random(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp)
  for (int round = 0; round < 200; ++round) {
    const Field field = random_field(random);
    GreyImage rows(field.width, field.height, 3);
    for (int y = 0; y < rows.height; ++y) std::memset(&rows.at(0, y), 4 * y, rows.width);
    GreyImage view = rows;
    GreyImage mask = rows;
    shift_view(field.in_fixed_point(), rows.view(), view.plane(), reference_kernels());
    shift_mask(field.in_fixed_point(), rows.view(), mask.plane());
    double view_miss = 0;
    double mask_miss = 0;
    for (int y = 0; y < rows.height; ++y) {
      for (int x = 0; x < rows.width; ++x) {
        const double source = std::clamp(y + field.at(x, y), 0.0, rows.height - 1.0);
        view_miss = std::max(view_miss, std::abs(view.at(x, y) / 4.0 - source));
        mask_miss = std::max(mask_miss, std::abs(mask.at(x, y) / 4.0 - source));
      }
    }
    REQUIRE(view_miss < 0.14);
    REQUIRE(mask_miss < 0.51);
  }
}

TEST_CASE("exactly the estimates that rest on rows from outside are dropped") {
  std::mt19937 random(2);  // NOLINT(cert-msc32-c,cert-msc51-cpp)
  for (int round = 0; round < 200; ++round) {
    const Field field = random_field(random);
    Image<std::uint16_t> disparity(field.width, field.height, 1, 25 * kDisparityScale);
    GreyImage confidence(field.width, field.height, 2, 99);
    drop_outside(field.in_fixed_point(), -5, {disparity.plane(), confidence.plane()});
    int wrong = 0;
    for (int y = 0; y < field.height; ++y) {
      for (int x = 0; x < field.width; ++x) {
        const double source = y + field.at(std::max(0, x - 20), y);
        const double beyond = std::max(-source, source - (field.height - 1));
        const bool is_dropped = disparity.at(x, y) == 0;
        if (std::abs(beyond - 0.5) > 0.01 && is_dropped != (beyond > 0.5)) ++wrong;
        if (is_dropped != (confidence.at(x, y) == 0)) ++wrong;
      }
    }
    REQUIRE(wrong == 0);
  }
}

TEST_CASE("the vector kernels equal the reference") {
  if (&fastest_kernels() == &reference_kernels()) return skip("this CPU has neither NEON nor AVX2");
  std::mt19937 random(3);  // NOLINT(cert-msc32-c,cert-msc51-cpp)
  for (int round = 0; round < 300; ++round) {
    const Field field = random_field(random);
    GreyImage view(field.width, field.height, round % 4);
    for (std::uint8_t& grey : view.pixels) grey = round % 3 == 0 ? random() % 2 * 255 : random();
    GreyImage expected = view;
    GreyImage actual = view;
    shift_view(field.in_fixed_point(), view.view(), expected.plane(), reference_kernels());
    shift_view(field.in_fixed_point(), view.view(), actual.plane(), fastest_kernels());
    REQUIRE(expected.pixels == actual.pixels);
  }

  int distinct = 0;
  for (unsigned seed = 1; seed <= 20; ++seed) {
    CAPTURE(seed);
    const Case job = random_pair(seed);
    const Work work = work_for(job, seed);
    HostProber expected(work, reference_kernels());
    HostProber actual(work, fastest_kernels());
    expected.start(job.views(), work);
    actual.start(job.views(), work);
    for (int i = 0; i < probes_in(work); ++i) {
      REQUIRE(are_equal(expected.findings()[i], actual.findings()[i]));
      distinct += expected.findings()[i].location.is_distinct ? 1 : 0;
    }
  }
  CHECK(distinct > 500);
}

}  // namespace
}  // namespace resstac::test
