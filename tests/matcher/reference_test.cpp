// The reference's stages on cases small enough to work out beside them.
#include <doctest/doctest.h>

#include <vector>

#include "src/matcher/reference/stages.hpp"
#include "tests/matcher/values.hpp"

namespace resstac::test {
namespace {

using reference::Grid;

/// C at the centre of a 9x9 pair, for one disparity.
template <typename Left, typename Right>
int centre_cost(Cost cost, Left left_pixel, Right right_pixel, int disparity = 0) {
  GreyImage left(9, 9);
  GreyImage right(9, 9);
  for (int i = 0; i < 81; ++i) {
    left.pixels[i] = left_pixel(i % 9 - 4, i / 9 - 4);
    right.pixels[i] = right_pixel(i % 9 - 4, i / 9 - 4);
  }
  Settings settings;
  settings.cost = cost;
  settings.min_disparity = disparity;
  settings.num_disparities = 1;
  Grid<reference::Descriptor> left_descriptors(9, 9);
  Grid<reference::Descriptor> right_descriptors(9, 9);
  Grid<std::uint8_t> costs(9, 9);
  reference::describe(cost, left.view(), left_descriptors);
  reference::describe(cost, right.view(), right_descriptors);
  reference::compute_costs(resolve(settings, 9, 9), left.view(), right.view(), left_descriptors,
                           right_descriptors, costs);
  return costs(4, 4);
}

int flat(int /*x*/, int /*y*/) { return 100; }
int rising(int x, int /*y*/) { return 100 + x; }
int falling(int x, int /*y*/) { return 100 - x; }

TEST_CASE("census counts the neighbours that change sides") {
  // On a ramp, the columns to one side are darker than the centre.
  CHECK(centre_cost(Cost::census_5x5, rising, flat) == 2 * 5);
  CHECK(centre_cost(Cost::census_5x5, rising, falling) == 4 * 5);
  CHECK(centre_cost(Cost::census_9x7, rising, flat) == 4 * 7);
  CHECK(centre_cost(Cost::census_9x7, rising, falling) == 8 * 7);
  const auto spot = [](int x, int y) { return x == 0 && y == 0 ? 200 : 100; };
  CHECK(centre_cost(Cost::census_5x5, spot, flat) == 24);
  CHECK(centre_cost(Cost::census_9x7, spot, flat) == 62);
  const auto spot_on_the_left = [](int x, int y) { return x == -2 && y == 0 ? 200 : 100; };
  CHECK(centre_cost(Cost::census_5x5, spot, spot_on_the_left, 2) == 0);
}

TEST_CASE("census-gradient adds the gradients' difference, up to 10") {
  // Seven of the 16 neighbours lie to the left. The ramp's Sobel response is 8, compressed to 12.
  CHECK(centre_cost(Cost::census_gradient, rising, flat) == 7 + 10);
  // Twice as steep: the same census, and a response of 16, compressed to 16.
  CHECK(centre_cost(Cost::census_gradient, rising, [](int x, int) { return 100 + 2 * x; }) == 16 - 12);
}

TEST_CASE("NCC is 255 (1 - max(0, correlation))") {
  for (const Cost cost : {Cost::ncc_5x5, Cost::ncc_9x9}) {
    CHECK(centre_cost(cost, rising, [](int x, int) { return 30 + 7 * x; }) <= 1);
    CHECK(centre_cost(cost, rising, falling) == 255);
    CHECK(centre_cost(cost, rising, flat) == 255);
    CHECK(centre_cost(cost, flat, flat) == 255);
    // x against x + y correlates by 1 / sqrt(2), and 255 / sqrt(2) is 180.3.
    CHECK(centre_cost(cost, rising, [](int x, int y) { return 100 + x + y; }) == 255 - 180);
  }
}

TEST_CASE("a match outside the right view has a middling cost") {
  CHECK(centre_cost(Cost::census_5x5, flat, flat, 4) == 0);
  CHECK(centre_cost(Cost::census_5x5, flat, flat, 5) == 8);
  CHECK(centre_cost(Cost::census_5x5, flat, flat, -5) == 8);
}

/// S for three disparities, pixel after pixel, with P1 = 2 and P2 = 6.
Values sums_of(Settings settings, const GreyImage& left, const Values& cost_values) {
  settings.num_disparities = 3;
  settings.p1 = 2;
  settings.p2 = 6;
  Grid<std::uint8_t> costs(left.width, left.height, 3);
  std::copy(cost_values.begin(), cost_values.end(), &costs(0, 0));
  Grid<int> path_rows(left.width, 2, 3);
  Grid<std::uint16_t> sums(left.width, left.height, 3);
  reference::aggregate(resolve(settings, left.width, left.height), left.view(), costs, path_rows, sums);
  return {&sums(0, 0), &sums(0, 0) + cost_values.size()};
}

TEST_CASE("paths follow the recurrence") {
  Settings settings;
  settings.cost = Cost::census_5x5;
  const Values costs{0, 9, 9, /**/ 5, 5, 4, /**/ 9, 9, 0};
  // Forwards, L - C is  0 0 0,  0 2 6,  0 2 4  (from L = 5 7 10).
  // Backwards it is     5 2 0 (from L = 11 7 4),  6 2 0,  0 0 0. The other two paths are C alone.
  const Values expected{5, 38, 36, /**/ 26, 24, 22, /**/ 36, 38, 4};
  CHECK(sums_of(settings, GreyImage(3, 1), costs) == expected);
  CHECK(sums_of(settings, GreyImage(1, 3), costs) == expected);

  SUBCASE("an edge of 16 grey levels halves P2") {
    // Forwards: 0 0 0,  0 2 3,  0 2 2 (from L = 5 7 7). Backwards, the first pixel gets 3 2 0.
    CHECK(sums_of(settings, image_of<std::uint8_t>(3, {0, 16, 16}), costs) ==
          Values{3, 38, 36, /**/ 26, 24, 19, /**/ 36, 38, 2});
  }
  SUBCASE("census-gradient enters twice, not four times") {
    settings.cost = Cost::census_gradient;
    CHECK(sums_of(settings, GreyImage(3, 1), costs) == Values{5, 20, 18, /**/ 16, 14, 14, /**/ 18, 20, 4});
  }
}

TEST_CASE("only diagonal paths carry a cost to the opposite corner") {
  Settings settings;
  settings.cost = Cost::census_5x5;
  for (const int corner : {0, 1, 2, 3}) {
    Values costs(12, 0);
    costs[3 * corner + 1] = costs[3 * corner + 2] = 9;
    for (const int paths : {4, 8}) {
      settings.paths = paths;
      const Values sums = sums_of(settings, GreyImage(2, 2), costs);
      const auto opposite = sums.begin() + 3 * (3 - corner);
      CHECK(Values(opposite, opposite + 3) == (paths == 4 ? Values{0, 0, 0} : Values{0, 2, 6}));
    }
  }
}

TEST_CASE("winners, subpixel and confidence") {
  Settings settings;
  settings.cost = Cost::census_gradient;
  settings.num_disparities = 5;
  const Parameters parameters = resolve(settings, 3, 1);
  Grid<std::uint16_t> sums(3, 1, 5);
  const Values values{50, 40, 10, 20, 80, /**/ 70, 30, 30, 60, 90, /**/ 99, 99, 25, 99, 5};
  std::copy(values.begin(), values.end(), &sums(0, 0));

  const formulas::Winner first = reference::find_winner(parameters, sums, 0, 0);
  CHECK(first.index == 2);
  CHECK(first.runner_up == 50);
  // The parabola through 40, 10, 20 has its vertex at 1/4; the V with slope 30 at 1/3.
  CHECK(formulas::subpixel_offset(first, false) == 4);
  CHECK(formulas::subpixel_offset(first, true) == 5);
  CHECK(formulas::confidence(first, 5) == 1 + 254 * 4 / 5);
  CHECK(formulas::is_unique(first, 80));
  CHECK_FALSE(formulas::is_unique(first, 81));

  const formulas::Winner tie = reference::find_winner(parameters, sums, 1, 0);
  CHECK(tie.index == 1);
  CHECK(formulas::subpixel_offset(tie, false) == 8);
  CHECK(formulas::confidence(reference::find_winner(parameters, sums, 2, 0), 5) == 1);

  // Right pixel 0 chooses among 50, 30 and 25; right pixel 1 between 70 and 99.
  CHECK(reference::find_right_winner(parameters, sums, 0, 0) == 2);
  CHECK(reference::find_right_winner(parameters, sums, 1, 0) == 0);
}

Values median_of(const Values& values) {
  auto input = image_of<std::uint16_t>(3, values);
  auto output = input;
  reference::filter_median(input.plane(), output.plane());
  return values_of(output);
}

TEST_CASE("the median is the lower one of the estimates, and fills no hole") {
  // Three corners have fewer than four estimates around them, and the fourth is a hole.
  CHECK(median_of({10, 0, 30, /**/ 40, 45, 0, /**/ 0, 20, 50}) ==
        Values{0, 0, 0, /**/ 20, 30, 0, /**/ 0, 40, 0});
}

TEST_CASE("a median needs four estimates within two pixels of it") {
  CHECK(median_of({68, 100, 132, /**/ 1, 100, 900, /**/ 0, 0, 0})[4] == 100);
  CHECK(median_of({68, 100, 133, /**/ 1, 100, 900, /**/ 0, 0, 0})[4] == 0);
}

TEST_CASE("islands are joined by edges and by steps of at most one pixel") {
  auto image = image_of<std::uint16_t>(5, {16, 32, 0, 80, 97, /**/ 0, 48, 0, 80, 0, /**/ 0, 0, 48, 0, 0});
  Grid<std::uint8_t> visited(5, 3);
  std::vector<int> island;
  reference::remove_speckles(2, kDisparityScale, image.plane(), visited, island);
  CHECK(values_of(image) == Values{16, 32, 0, 0, 0, /**/ 0, 48, 0, 0, 0, /**/ 0, 0, 0, 0, 0});
}

TEST_CASE("smoothing stays on its own surface") {
  auto image = image_of<std::uint16_t>(5, {100, 0, 116, 0, 500});
  auto scratch = image;
  reference::smooth(formulas::kSmoothingSpacing, formulas::kSmoothingTolerance, image.plane(),
                    scratch.plane());
  CHECK(values_of(image) == Values{102, 0, 114, 0, 500});
}

TEST_CASE("a hole takes the farther of its neighbours") {
  auto image = image_of<std::uint16_t>(7, {0, 32, 0, 0, 16, 48, 0, /**/ 0, 0, 0, 0, 0, 0, 0});
  reference::fill_holes(0, {}, image.plane());
  CHECK(values_of(image) == Values{32, 32, 16, 16, 16, 48, 48, /**/ 0, 0, 0, 0, 0, 0, 0});
}

}  // namespace
}  // namespace resstac::test
