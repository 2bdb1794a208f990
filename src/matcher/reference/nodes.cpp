// The stages that only Cost::census_block has, from the winners on.
#include "src/matcher/reference/stages.hpp"

namespace resstac::reference {
namespace {

/// The sum of value(x, y) over the nodes within `reach` that exist.
template <typename Values>
int sum_around(const Parameters& parameters, int x, int y, int reach, Values value) {
  int sum = 0;
  for (int qy = std::max(y - reach, 0); qy <= std::min(y + reach, parameters.rows - 1); ++qy) {
    for (int qx = std::max(x - reach, 0); qx <= std::min(x + reach, parameters.columns - 1); ++qx)
      sum += value(qx, qy);
  }
  return sum;
}

}  // namespace

int find_node_offset(const Parameters& parameters, const Grid<std::uint8_t>& costs, int x, int y, int index) {
  const auto cost = [&](int i) {
    return costs(std::max(x - 1, 0), y, i) + costs(x, y, i) +
           costs(std::min(x + 1, parameters.columns - 1), y, i);
  };
  return formulas::node_offset(cost(index - 1) - cost(index), cost(index + 1) - cost(index));
}

int rate_node(const Parameters& parameters, const Grid<formulas::Winner>& winners, int x, int y) {
  const int count = parameters.settings.num_disparities;
  if (winners(x, y).index == count - 1) return formulas::kRangeEndConfidence;
  const auto lead = [&](int qx, int qy) { return formulas::confidence(winners(qx, qy), count); };
  const auto roughness = [&](int qx, int qy) {
    const int index = winners(qx, qy).index;
    return formulas::step_between(index, winners(std::max(qx - 1, 0), qy).index) +
           formulas::step_between(index, winners(qx, std::max(qy - 1, 0)).index);
  };
  return formulas::node_confidence(sum_around(parameters, x, y, 1, lead),
                                   sum_around(parameters, x, y, 1, roughness),
                                   sum_around(parameters, x, y, formulas::kRoughnessReach, roughness));
}

void require_support(const Disparity& input, const Disparity& output) {
  for (int y = 0; y < input.height; ++y) {
    for (int x = 0; x < input.width; ++x) {
      const auto value = zero_outside(input, x, y);
      int support = 0;
      for (int i = 0; i < 9; ++i)
        support += formulas::is_near(value(i % 3 - 1, i / 3 - 1), value(0, 0), formulas::kNodeTolerance);
      output.row(y)[x] = support >= formulas::kNodeSupport ? value(0, 0) : 0;
    }
  }
}

void bridge_gaps(int longest, const Disparity& input, const Disparity& output, const Confidence& confidence) {
  for (int y = 0; y < input.height; ++y) {
    for (int x = 0; x < input.width; ++x) {
      const auto value = zero_outside(input, x, y);
      output.row(y)[x] = value(0, 0);
      if (value(0, 0) != 0) continue;
      int up = 1;
      int down = 1;
      while (up < longest && value(0, -up) == 0) ++up;
      while (down < longest && value(0, down) == 0) ++down;
      const int gap = up + down - 1;
      if (gap > longest || !formulas::can_bridge(value(0, -up), value(0, down), gap)) continue;
      output.row(y)[x] = formulas::bridged(value(0, -up), up, value(0, down), down);
      confidence.row(y)[x] = std::min<int>(confidence.row(y)[x], formulas::kBridgedConfidence);
    }
  }
}

void smooth_nodes(const Disparity& disparity, const Confidence& confidence, const Disparity& scratch) {
  smooth(1, formulas::kNodeSmoothingTolerance, disparity, scratch);
  smooth(formulas::kWideSmoothingSpacing, formulas::kSmoothingTolerance, disparity, scratch, confidence);
}

void enlarge(bool blends, const Grey& left, const Grey& node_greys, const Results& nodes,
             const Results& results) {
  for (int y = 0; y < left.height; ++y) {
    for (int x = 0; x < left.width; ++x) {
      const auto candidate = [&](int i) {
        return formulas::Offset{x / 2 + i % 2 * (2 * (x % 2) - 1), y / 2 + i / 2 * (2 * (y % 2) - 1)};
      };
      formulas::Offset followed = candidate(0);
      const auto contrast = [&](formulas::Offset node) {
        return formulas::distance(left.row(y)[x], node_greys.row(node.dy)[node.dx]);
      };
      int least = contrast(followed) - formulas::kOwnNodeAdvantage;
      for (int i = 1; i < 4; ++i) {
        if (!contains(node_greys, candidate(i).dx, candidate(i).dy) || contrast(candidate(i)) >= least)
          continue;
        followed = candidate(i);
        least = contrast(followed);
      }
      const auto value = [&](int i) {
        return zero_outside(nodes.disparity, 0, 0)(candidate(i).dx, candidate(i).dy);
      };
      const int chosen = nodes.disparity.row(followed.dy)[followed.dx];
      results.disparity.row(y)[x] = blends ? formulas::enlarged(chosen, value) : chosen;
      if (results.confidence.data != nullptr)
        results.confidence.row(y)[x] = nodes.confidence.row(followed.dy)[followed.dx];
    }
  }
}

}  // namespace resstac::reference
