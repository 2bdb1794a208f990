#include <array>

#include "src/matcher/reference/stages.hpp"

namespace resstac::reference {
namespace {

struct Direction {
  int dx;
  int dy;
};

constexpr std::array<Direction, 8> kDirections{
    {{1, 0}, {-1, 0}, {0, 1}, {0, -1}, {1, 1}, {-1, 1}, {1, -1}, {-1, -1}}};

/// L(p, d) = C(p, d) + min(L(q, d), L(q, d ± 1) + P1, min L(q) + P2) - min L(q)
void extend_path(int count, int p1, int p2, const std::uint8_t* cost, const int* before, int* path) {
  const int least = *std::min_element(before, before + count);
  for (int d = 0; d < count; ++d) {
    int best = std::min(before[d], least + p2);
    if (d > 0) best = std::min(best, before[d - 1] + p1);
    if (d + 1 < count) best = std::min(best, before[d + 1] + p1);
    path[d] = cost[d] + best - least;
  }
}

void add_paths(const Parameters& parameters, Direction direction, const Grey& left,
               const Grid<std::uint8_t>& costs, Grid<int>& path_rows, Grid<std::uint16_t>& sums) {
  const int count = parameters.settings.num_disparities;
  const bool omits_cost = direction.dy == 0 && formulas::rows_omit_cost(parameters.settings.cost);
  for (int row = 0; row < parameters.rows; ++row) {
    const int y = direction.dy < 0 ? parameters.rows - 1 - row : row;
    for (int column = 0; column < parameters.columns; ++column) {
      const int x = direction.dx < 0 ? parameters.columns - 1 - column : column;
      const int qx = x - direction.dx;
      const int qy = y - direction.dy;
      int* path = &path_rows(x, y % 2);
      if (qx < 0 || qx >= parameters.columns || qy < 0 || qy >= parameters.rows) {
        std::copy_n(&costs(x, y), count, path);
      } else {
        const int contrast = formulas::distance(left.row(y)[x], left.row(qy)[qx]);
        const int p2 =
            parameters.settings.adaptive_p2
                ? formulas::adapted_p2(parameters.settings.cost, parameters.p1, parameters.p2, contrast)
                : parameters.p2;
        extend_path(count, parameters.p1, p2, &costs(x, y), &path_rows(qx, qy % 2), path);
      }
      std::uint16_t* sum = &sums(x, y);
      for (int d = 0; d < count; ++d) {
        const int share = omits_cost ? path[d] - costs(x, y, d) : path[d];
        sum[d] = std::min(sum[d] + share, parameters.sum_ceiling);
      }
    }
  }
}

}  // namespace

void aggregate(const Parameters& parameters, const Grey& left, const Grid<std::uint8_t>& costs,
               Grid<int>& path_rows, Grid<std::uint16_t>& sums) {
  sums.fill(0);
  for (int i = 0; i < parameters.settings.paths; ++i) {
    add_paths(parameters, kDirections[i], left, costs, path_rows, sums);
  }
}

}  // namespace resstac::reference
