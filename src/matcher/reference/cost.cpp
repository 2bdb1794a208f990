#include "src/matcher/reference/stages.hpp"

namespace resstac::reference {
namespace {

int ncc_radius(Cost cost) { return cost == Cost::ncc_5x5 ? 2 : 4; }

template <typename Left, typename Right>
int sum_of_products(int radius, Left left, Right right) {
  int sum = 0;
  for (int dy = -radius; dy <= radius; ++dy) {
    for (int dx = -radius; dx <= radius; ++dx) sum += left(dx, dy) * right(dx, dy);
  }
  return sum;
}

template <typename Pixels>
Descriptor descriptor_of(Cost cost, Pixels pixel) {
  switch (cost) {
    case Cost::census_gradient:
      return {formulas::sparse_census(pixel), {formulas::gradient(pixel)}};
    case Cost::census_block:
      return {static_cast<std::uint64_t>(formulas::sample_census(0, pixel) << formulas::kSampleCensusBits |
                                         formulas::sample_census(1, pixel)),
              {formulas::sample_gradient(0, pixel), formulas::sample_gradient(1, pixel)}};
    case Cost::census_5x5:
      return {formulas::census<5, 5>(pixel)};
    case Cost::census_9x7:
      return {formulas::census<9, 7>(pixel)};
    case Cost::ncc_5x5:
    case Cost::ncc_9x9:
      break;
  }
  const int radius = ncc_radius(cost);
  const int side = 2 * radius + 1;
  const int sum = sum_of_products(radius, pixel, [](int, int) { return 1; });
  return {0, {}, formulas::patch_of(side * side, sum, sum_of_products(radius, pixel, pixel))};
}

}  // namespace

void describe(Cost cost, const Grey& image, Grid<Descriptor>& descriptors) {
  const int side = formulas::node_side_of(cost);
  for (int y = 0; y < image.height; y += side) {
    for (int x = 0; x < image.width; ++x) descriptors(x, y / side) = descriptor_of(cost, around(image, x, y));
  }
}

void compute_costs(const Parameters& parameters, const Grey& left, const Grey& right,
                   const Grid<Descriptor>& left_descriptors, const Grid<Descriptor>& right_descriptors,
                   Grid<std::uint8_t>& costs) {
  const Settings& settings = parameters.settings;
  const auto cost_of = [&](int x, int right_x, int y) {
    if (right_x < 0 || right_x >= parameters.width) return formulas::model_of(settings.cost).outside;
    const Descriptor& a = left_descriptors(x, y);
    const Descriptor& b = right_descriptors(right_x, y);
    if (settings.cost == Cost::ncc_5x5 || settings.cost == Cost::ncc_9x9) {
      const int products =
          sum_of_products(ncc_radius(settings.cost), around(left, x, y), around(right, right_x, y));
      return formulas::ncc_cost(a.patch, b.patch, products);
    }
    const int bits = __builtin_popcountll(a.census ^ b.census);
    if (settings.cost != Cost::census_block)
      return bits + formulas::gradient_cost(a.gradients[0], b.gradients[0]);
    return bits + formulas::sample_gradient_cost(a.gradients[0], b.gradients[0]) +
           formulas::sample_gradient_cost(a.gradients[1], b.gradients[1]);
  };
  for (int y = 0; y < parameters.rows; ++y) {
    for (int x = 0; x < parameters.columns; ++x) {
      const int left_x = x * parameters.node_side;
      for (int i = 0; i < settings.num_disparities; ++i) {
        costs(x, y, i) = cost_of(left_x, left_x - settings.min_disparity - i, y);
      }
    }
  }
}

}  // namespace resstac::reference
