#include "src/matcher/reference/stages.hpp"

namespace resstac::reference {

formulas::Winner find_winner(const Parameters& parameters, const Grid<std::uint16_t>& sums, int x, int y) {
  const int count = parameters.settings.num_disparities;
  const std::uint16_t* sum = &sums(x, y);
  const int index = static_cast<int>(std::min_element(sum, sum + count) - sum);
  int runner_up = parameters.sum_ceiling;
  for (int i = 0; i < count; ++i) {
    if (formulas::distance(i, index) > 1) runner_up = std::min<int>(runner_up, sum[i]);
  }
  return {index, sum[index], sum[std::max(index - 1, 0)], sum[std::min(index + 1, count - 1)], runner_up};
}

int find_right_winner(const Parameters& parameters, const Grid<std::uint16_t>& sums, int x, int y) {
  int winner = kNoWinner;
  int least = parameters.sum_ceiling;
  for (int i = 0; i < parameters.settings.num_disparities; ++i) {
    const int left_x = x + i / parameters.node_side;
    if (left_x >= 0 && left_x < parameters.columns && sums(left_x, y, i) < least) {
      least = sums(left_x, y, i);
      winner = i;
    }
  }
  return winner;
}

}  // namespace resstac::reference
