#include "cuda/kernels/cost_models.cuh"
#include "cuda/kernels/estimates.hpp"
#include "cuda/kernels/frame.cuh"
#include "cuda/kernels/tile.cuh"

namespace resstac {
namespace cuda {
namespace {

using formulas::kNodeSide;

/// Where even the least sum is at the ceiling, all tie, and the first wins.
RESSTAC_DEVICE int index_of(const EstimateArguments& job, Key key) {
  return static_cast<int>(key >> 16) < job.sum_ceiling ? static_cast<int>(key & 0xffff) : 0;
}

RESSTAC_DEVICE int saturated(const EstimateArguments& job, unsigned sum) {
  return sum >= kNoSum ? job.sum_ceiling : min(static_cast<int>(sum), job.sum_ceiling);
}

/// Without the sums beside it.
RESSTAC_DEVICE formulas::Winner winner_at(const EstimateArguments& job, int x, int y) {
  const Key best = load(job.winners.best, x, y);
  const unsigned runner_up =
      job.winners.runner_up.data != nullptr ? load(job.winners.runner_up, x, y) : kNoSum;
  return {index_of(job, best), saturated(job, best >> 16), 0, 0, saturated(job, runner_up)};
}

template <int kSide>
RESSTAC_DEVICE bool is_consistent(const EstimateArguments& job, int index, int x, int y) {
  const bool is_exact = job.mirrored_best.data != nullptr;
  if (!is_exact && job.winners.right.data == nullptr) return true;
  const int right_x = kSide * x - job.inputs.min_disparity - index;
  if (!is_within(right_x, job.inputs.width)) return false;
  const Key partner =
      is_exact ? load(job.mirrored_best, (job.inputs.width - 1 - right_x) / kSide, y)
               : load(job.winners.right, x - index / kSide + right_margin(job.inputs.layout, kSide), y);
  return static_cast<int>(partner >> 16) < job.sum_ceiling &&
         formulas::distance(static_cast<int>(partner & 0xffff), index) <= job.lr_threshold;
}

/// The stored value, or 0 if the winner fails a check. `find_offset()` gives its fraction.
template <int kSide, typename FindOffset>
RESSTAC_DEVICE int estimate(const EstimateArguments& job, const formulas::Winner& winner, int confidence,
                            int x, int y, FindOffset find_offset) {
  if (winner.sum == job.sum_ceiling || !formulas::is_unique(winner, job.uniqueness) ||
      confidence < job.min_confidence || !is_consistent<kSide>(job, winner.index, x, y)) {
    return 0;
  }
  const bool refines = job.subpixel && winner.index > 0 && winner.index + 1 < job.inputs.layout.count;
  return formulas::stored_value(job.inputs.min_disparity, winner.index, refines ? find_offset() : 0);
}

__global__ void estimate_pixels(EstimateArguments job) {
  const int x = pixel_x();
  const int y = pixel_y();
  if (!contains(job.frame, x, y)) return;

  formulas::Winner winner = winner_at(job, x, y);
  const bool is_rated = job.confidence.data != nullptr || job.min_confidence > 0;
  const int confidence = is_rated ? formulas::confidence(winner, job.inputs.layout.count) : 0;
  if (job.confidence.data != nullptr) store(job.confidence, x, y, confidence);
  const int value = estimate<1>(job, winner, confidence, x, y, [&] {
    const Pair neighbours = load(job.winners.neighbours, x, y);
    winner.before = saturated(job, neighbours & 0xffff);
    winner.after = saturated(job, neighbours >> 16);
    return formulas::subpixel_offset(winner, job.equiangular);
  });
  const bool seen = is_seen(job.masks, job.frame.width, x, y, job.inputs.min_disparity + winner.index);
  store(job.frame.disparity, x, y, seen ? value : 0);
}

/// Nine costs are cheaper to compute again than to keep.
RESSTAC_DEVICE int find_node_offset(const CostInputs& inputs, int index, int x, int y) {
  const FeatureRow<CensusBlock::Feature> row(inputs, y);
  int costs[3] = {};
#pragma unroll
  for (int dx = -1; dx <= 1; ++dx) {
    const int left_x = kNodeSide * clamp(x + dx, 0, inputs.columns - 1);
    const CensusBlock::Feature left = row.left(inputs, left_x);
#pragma unroll
    for (int i = 0; i < 3; ++i) {
      const int right_x = left_x - inputs.min_disparity - (index - 1 + i);
      const CensusBlock::Feature right = row.right(inputs, right_x);
      const int cost = static_cast<int>(CensusBlock::costs(left, right, right) & 0xffff);
      costs[i] += is_within(right_x, inputs.width) ? cost : inputs.outside_cost;
    }
  }
  return formulas::node_offset(costs[0] - costs[1], costs[2] - costs[1]);
}

/// What a node adds to its neighbours' confidence: its lead in the high half, and its roughness in the low.
RESSTAC_DEVICE int evidence_at(const EstimateArguments& job, int x, int y) {
  if (!contains(job.frame, x, y)) return 0;
  const formulas::Winner winner = winner_at(job, x, y);
  const auto step_to = [&](int other_x, int other_y) {
    return formulas::step_between(winner.index, index_of(job, load(job.winners.best, other_x, other_y)));
  };
  return (formulas::confidence(winner, job.inputs.layout.count) << 16) + step_to(max(x - 1, 0), y) +
         step_to(x, max(y - 1, 0));
}

/// The sum over a rectangle around the place that is (dx, dy) from the thread's own.
template <int kReachX, int kReachY, typename Values>
RESSTAC_DEVICE int sum_around(const Values& value, int dx = 0, int dy = 0) {
  int sum = 0;
#pragma unroll
  for (int row = -kReachY; row <= kReachY; ++row) {
#pragma unroll
    for (int column = -kReachX; column <= kReachX; ++column) sum += value(dx + column, dy + row);
  }
  return sum;
}

__global__ void estimate_nodes(EstimateArguments job) {
  constexpr int kReach = formulas::kRoughnessReach;
  const int x = pixel_x();
  const int y = pixel_y();
  const Tile<int, kReach, kReach> evidence([&](int at_x, int at_y) { return evidence_at(job, at_x, at_y); });
  const Tile<int, 0, kReach> along_rows(
      [&](int at_x, int at_y) { return sum_around<kReach, 0>(evidence, at_x - x, at_y - y); });
  if (!contains(job.frame, x, y)) return;

  const formulas::Winner winner = winner_at(job, x, y);
  const int close = sum_around<1, 1>(evidence);
  const int confidence = winner.index == job.inputs.layout.count - 1
                             ? formulas::kRangeEndConfidence
                             : formulas::node_confidence(close >> 16, close & 0xffff,
                                                         sum_around<0, kReach>(along_rows) & 0xffff);
  store(job.confidence, x, y, confidence);
  store(job.frame.disparity, x, y, estimate<kNodeSide>(job, winner, confidence, x, y, [&] {
          return find_node_offset(job.inputs, winner.index, x, y);
        }));
}

}  // namespace

Kernel<EstimateArguments> estimate_kernel(int node_side) {
  return node_side == 1 ? estimate_pixels : estimate_nodes;
}

}  // namespace cuda
}  // namespace resstac
