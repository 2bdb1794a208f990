// The matching costs that a lane needs at each pixel of its scanline. Census costs are computed on the spot.
#pragma once

#include "cuda/kernels/lanes.cuh"
#include "src/matcher/formulas.hpp"

namespace resstac::cuda {

struct Census5x5 {
  using Feature = std::uint32_t;
  RESSTAC_DEVICE static Pair costs(Feature left, Feature low, Feature high) {
    return __popc(left ^ low) + __popc(left ^ high) * 0x10000U;
  }
};

struct Census9x7 {
  using Feature = unsigned long long;
  RESSTAC_DEVICE static Pair costs(Feature left, Feature low, Feature high) {
    return __popcll(left ^ low) + __popcll(left ^ high) * 0x10000U;
  }
};

/// The census in the low half, and the gradient, which fits a byte, in the high half.
struct CensusGradient {
  using Feature = std::uint32_t;
  RESSTAC_DEVICE static Pair costs(Feature left, Feature low, Feature high) {
    constexpr Feature kCensus = 0xffff;
    const Pair census = __popc((left ^ low) & kCensus) + __popc((left ^ high) & kCensus) * 0x10000U;
    const Pair differences = __vabsdiffu4(__byte_perm(left, left, 0x7632), __byte_perm(low, high, 0x7632));
    return census + least(differences, both(formulas::kGradientCostLimit));
  }
};

/// NCC is too dear to compute once for every path.
struct StoredCost {};

/// Zero outside the image, where the cost does not depend on it.
template <typename Feature>
RESSTAC_DEVICE Feature feature_at(const Rows<const std::uint8_t>& features, int width, int x, int y) {
  const auto* row = reinterpret_cast<const Feature*>(address(features, 0, y));
  return static_cast<unsigned>(x) < static_cast<unsigned>(width) ? __ldg(row + x) : 0;
}

/// `right[i]` is the feature at `right_x` - i.
template <typename Model, int kCells>
RESSTAC_DEVICE Cells<kCells> compare(const PathInputs& inputs, typename Model::Feature left,
                                     const typename Model::Feature (&right)[kCells], int right_x) {
  constexpr int kPairs = kCells / 2;
  Cells<kCells> costs;
#pragma unroll
  for (int i = 0; i < kPairs; ++i) costs.pairs[i] = Model::costs(left, right[i], right[i + kPairs]);

  if (right_x < kCells - 1 || right_x >= inputs.width) {
    const auto inside = [&](int i) {
      return static_cast<unsigned>(right_x - i) < static_cast<unsigned>(inputs.width);
    };
#pragma unroll
    for (int i = 0; i < kPairs; ++i) {
      if (!inside(i)) costs.pairs[i] = __byte_perm(costs.pairs[i], inputs.outside_cost, 0x3254);
      if (!inside(i + kPairs)) costs.pairs[i] = __byte_perm(costs.pairs[i], inputs.outside_cost, 0x5410);
    }
  }
  return costs;
}

template <int kCells>
RESSTAC_DEVICE Cells<kCells> read_costs(const PathInputs& inputs, const Lane<kCells>& lane, int x, int y,
                                        bool in_image) {
  const auto bytes = CellBytes<kCells>::read(inputs.stored_costs + lane.volume_offset(inputs, x, y),
                                             in_image && lane.has_cells);
  Cells<kCells> costs;
#pragma unroll
  for (int i = 0; i < kCells / 2; ++i) costs.pairs[i] = bytes.pair(i);
  return costs;
}

/// Costs along a row, in the direction kDx. The right view's features slide through the group's registers, so
/// each is loaded once. Loads are issued a pixel ahead.
template <typename Model, int kCells, int kDx>
class RowCosts {
 public:
  using Feature = typename Model::Feature;

  RESSTAC_DEVICE RowCosts(const PathInputs& inputs, const Lane<kCells>& lane, int first_x, int y) {
    const int right_x = first_x - kDx - inputs.min_disparity - lane.first_cell;
#pragma unroll
    for (int i = 0; i < kCells; ++i)
      right_[i] = feature_at<Feature>(inputs.right_features, inputs.width, right_x - i, y);
    fetch(inputs, lane, first_x, y);
  }

  /// The whole warp must call it, for one pixel after another.
  RESSTAC_DEVICE Cells<kCells> next(const PathInputs& inputs, const Lane<kCells>& lane, int x, int y) {
    if constexpr (kDx > 0) {
      const Feature entering = lane.from_previous(right_[kCells - 1], entering_);
#pragma unroll
      for (int i = kCells - 1; i > 0; --i) right_[i] = right_[i - 1];
      right_[0] = entering;
    } else {
      const Feature entering = lane.from_next(right_[0], entering_);
#pragma unroll
      for (int i = 0; i < kCells - 1; ++i) right_[i] = right_[i + 1];
      right_[kCells - 1] = entering;
    }
    const Feature left = left_;
    fetch(inputs, lane, x + kDx, y);
    return compare<Model>(inputs, left, right_, x - inputs.min_disparity - lane.first_cell);
  }

 private:
  RESSTAC_DEVICE void fetch(const PathInputs& inputs, const Lane<kCells>& lane, int x, int y) {
    const int entering_cell = kDx > 0 ? 0 : lane.group_size * kCells - 1;
    left_ = feature_at<Feature>(inputs.left_features, inputs.width, x, y);
    entering_ =
        feature_at<Feature>(inputs.right_features, inputs.width, x - inputs.min_disparity - entering_cell, y);
  }

  Feature right_[kCells];
  Feature left_;
  Feature entering_;
};

template <int kCells, int kDx>
class RowCosts<StoredCost, kCells, kDx> {
 public:
  RESSTAC_DEVICE RowCosts(const PathInputs& /*inputs*/, const Lane<kCells>& /*lane*/, int /*first_x*/,
                          int /*y*/) {}

  RESSTAC_DEVICE Cells<kCells> next(const PathInputs& inputs, const Lane<kCells>& lane, int x, int y) {
    return read_costs(inputs, lane, x, y, true);
  }
};

/// Costs for a block whose groups stand side by side in one row, the first of them at `block_x`. The block
/// copies the features that it needs from the right view's row into shared memory.
template <typename Model, int kCells>
class BlockCosts {
 public:
  using Feature = typename Model::Feature;

  RESSTAC_DEVICE BlockCosts(const PathInputs& inputs, const Lane<kCells>& lane)
      : reach_(lane.group_size * kCells - 1),
        span_(reach_ + inputs.layout.lines_per_block()),
        gap_(min(kWarp >> inputs.layout.lane_bits, 8)) {
#pragma unroll
    for (int i = 0; i < kCells; ++i) slots_[i] = slot_of(lane.group + reach_ - lane.first_cell - i);
  }

  /// The whole block must call it.
  RESSTAC_DEVICE Cells<kCells> next(const PathInputs& inputs, const Lane<kCells>& lane, int block_x, int y) {
    __shared__ Feature window[kCells * kWarp * 9 / 8];
    const int x = block_x + lane.group;
    const Feature left = feature_at<Feature>(inputs.left_features, inputs.width, x, y);
    const int first_x = block_x - inputs.min_disparity - reach_;

    __syncthreads();
    // Two loads in flight cover ranges up to 128 in one trip.
#pragma unroll 1
    for (int i = static_cast<int>(threadIdx.x); i < span_; i += 2 * kPathBlock) {
      const int j = i + kPathBlock;
      const Feature first = feature_at<Feature>(inputs.right_features, inputs.width, first_x + i, y);
      const Feature second =
          j < span_ ? feature_at<Feature>(inputs.right_features, inputs.width, first_x + j, y) : 0;
      window[slot_of(i)] = first;
      if (j < span_) window[slot_of(j)] = second;
    }
    __syncthreads();

    Feature right[kCells];
#pragma unroll
    for (int i = 0; i < kCells; ++i) right[i] = window[slots_[i]];
    return compare<Model>(inputs, left, right, x - inputs.min_disparity - lane.first_cell);
  }

 private:
  /// Lanes read kCells apart. A gap as wide as the number of groups in a warp gives each its own bank.
  RESSTAC_DEVICE unsigned slot_of(unsigned position) const { return position + position / kCells * gap_; }

  int reach_;
  int span_;
  unsigned gap_;
  unsigned slots_[kCells];
};

template <int kCells>
class BlockCosts<StoredCost, kCells> {
 public:
  RESSTAC_DEVICE BlockCosts(const PathInputs& /*inputs*/, const Lane<kCells>& /*lane*/) {}

  RESSTAC_DEVICE Cells<kCells> next(const PathInputs& inputs, const Lane<kCells>& lane, int block_x, int y) {
    const int x = block_x + lane.group;
    return read_costs(inputs, lane, clamp(x, 0, inputs.width - 1), y, x >= 0 && x < inputs.width);
  }
};

/// `Family<Model, kCells>::kernel()` for a cost and a range that are known only at run time.
template <template <typename, int> class Family, int kCells>
auto instance_for(Cost cost) {
  if (cost == Cost::census_gradient) return Family<CensusGradient, kCells>::kernel();
  if (cost == Cost::census_5x5) return Family<Census5x5, kCells>::kernel();
  if (cost == Cost::census_9x7) return Family<Census9x7, kCells>::kernel();
  return Family<StoredCost, kCells>::kernel();
}

template <template <typename, int> class Family>
auto instance_for(Cost cost, const CellLayout& layout) {
  return layout.cells_per_lane == 16 ? instance_for<Family, 16>(cost) : instance_for<Family, 32>(cost);
}

}  // namespace resstac::cuda
