// The matching costs that a lane needs at each pixel of its scanline. Census costs are computed on the spot.
#pragma once

#include "cuda/kernels/lanes.cuh"

namespace resstac {
namespace cuda {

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

RESSTAC_DEVICE bool is_column(const PathInputs& inputs, int x) {
  return static_cast<unsigned>(x) < static_cast<unsigned>(inputs.width);
}

/// One row of the features of both views. Outside the image they are zero, and no cost depends on them.
template <typename Feature>
class FeatureRow {
 public:
  RESSTAC_DEVICE FeatureRow(const PathInputs& inputs, int y)
      : first_(y * (static_cast<int>(inputs.left_features.stride) / int{sizeof(Feature)})) {}

  RESSTAC_DEVICE Feature left(const PathInputs& inputs, int x) const {
    return is_column(inputs, x) ? at(inputs.left_features, x) : 0;
  }
  RESSTAC_DEVICE Feature right(const PathInputs& inputs, int x, bool wanted = true) const {
    return wanted && is_column(inputs, x) ? at(inputs.right_features, x) : 0;
  }

 private:
  RESSTAC_DEVICE Feature at(const Rows<const std::uint8_t>& features, int x) const {
    return __ldg(reinterpret_cast<const Feature*>(features.data) + (first_ + x));
  }

  int first_;  // the two views have one stride
};

/// `right[i]` is the feature at `right_x` - i.
template <typename Model, int kCells>
RESSTAC_DEVICE Cells<kCells> compare(const PathInputs& inputs, typename Model::Feature left,
                                     const typename Model::Feature (&right)[kCells], int right_x) {
  constexpr int kPairs = kCells / 2;
  Cells<kCells> costs;
#pragma unroll
  for (int i = 0; i < kPairs; ++i) costs.pairs[i] = Model::costs(left, right[i], right[i + kPairs]);

  if (right_x < kCells - 1 || right_x >= inputs.width) {
    const auto inside = [&](int i) { return is_column(inputs, right_x - i); };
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

  RESSTAC_DEVICE RowCosts(const PathInputs& inputs, const Lane<kCells>& lane, int first_x, int y)
      : row_(inputs, y) {
    const int right_x = first_x - kDx - inputs.min_disparity - lane.first_cell;
#pragma unroll
    for (int i = 0; i < kCells; ++i) right_[i] = row_.right(inputs, right_x - i);
    fetch(inputs, lane, first_x);
  }

  /// The whole warp must call it, for one pixel after another.
  RESSTAC_DEVICE Cells<kCells> next(const PathInputs& inputs, const Lane<kCells>& lane, int x, int /*y*/) {
    if (kDx > 0) {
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
    fetch(inputs, lane, x + kDx);
    return compare<Model>(inputs, left, right_, x - inputs.min_disparity - lane.first_cell);
  }

 private:
  RESSTAC_DEVICE void fetch(const PathInputs& inputs, const Lane<kCells>& lane, int x) {
    const int entering_cell = kDx > 0 ? 0 : lane.group_size * kCells - 1;
    left_ = row_.left(inputs, x);
    entering_ = row_.right(inputs, x - inputs.min_disparity - entering_cell);
  }

  FeatureRow<Feature> row_;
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

/// Where a block stands: its groups are side by side in row y, the first of them at x.
struct BlockPlace {
  int x;
  int y;
};

/// Costs for a block that moves from row to row. It copies the features that it needs from the right view's
/// row into shared memory. For ranges up to 128, all loads are issued a row ahead.
template <typename Model, int kCells>
class BlockCosts {
 public:
  using Feature = typename Model::Feature;

  RESSTAC_DEVICE BlockCosts(const PathInputs& inputs, const Lane<kCells>& lane, BlockPlace first)
      : reach_(lane.group_size * kCells - 1),
        span_(held(reach_ + inputs.layout.lines_per_block())),
        gap_(min(kWarp >> inputs.layout.lane_bits, 8)),
        thread_(held(static_cast<int>(threadIdx.x))),
        lead_(held(thread_ - inputs.min_disparity - reach_)) {
#pragma unroll
    for (int i = 0; i < kCells; ++i)
      read_slots_[i] = held(slot_of(lane.group + reach_ - lane.first_cell - i));
#pragma unroll
    for (int i = 0; i < kAhead; ++i) write_slots_[i] = held(slot_of(thread_ + i * kPathBlock));
    fetch(inputs, lane, first);
  }

  /// The whole block must call it. `following` is where the next call will be, and always in a row of the
  /// image.
  RESSTAC_DEVICE Cells<kCells> next(const PathInputs& inputs, const Lane<kCells>& lane, BlockPlace place,
                                    BlockPlace following) {
    __shared__ Feature window[kCells * kWarp * 9 / 8];
    const auto at = [](unsigned slot) -> Feature& {
      return *reinterpret_cast<Feature*>(reinterpret_cast<char*>(window) + slot);
    };
    __syncthreads();
#pragma unroll
    for (int i = 0; i < kAhead; ++i) at(write_slots_[i]) = fetched_[i];
    const FeatureRow<Feature> row(inputs, place.y);
#pragma unroll 1
    for (int i = kAhead * kPathBlock; i < span_; i += kPathBlock) {
      if (thread_ + i < span_) at(slot_of(thread_ + i)) = row.right(inputs, place.x + lead_ + i);
    }
    const Feature left = left_;
    fetch(inputs, lane, following);
    __syncthreads();

    Feature right[kCells];
#pragma unroll
    for (int i = 0; i < kCells; ++i) right[i] = at(read_slots_[i]);
    return compare<Model>(inputs, left, right, place.x + lane.group - inputs.min_disparity - lane.first_cell);
  }

 private:
  static constexpr int kAhead = 2;  // features of the right view that each thread loads early

  RESSTAC_DEVICE void fetch(const PathInputs& inputs, const Lane<kCells>& lane, BlockPlace place) {
    const FeatureRow<Feature> row(inputs, place.y);
    left_ = row.left(inputs, place.x + lane.group);
#pragma unroll
    for (int i = 0; i < kAhead; ++i) {
      fetched_[i] = row.right(inputs, place.x + lead_ + i * kPathBlock, thread_ + i * kPathBlock < span_);
    }
  }

  /// In bytes. Lanes read kCells apart. A gap as wide as the number of groups in a warp gives each its own
  /// bank.
  RESSTAC_DEVICE unsigned slot_of(unsigned position) const {
    return (position + position / kCells * gap_) * sizeof(Feature);
  }

  int reach_;
  int span_;
  unsigned gap_;
  int thread_;
  int lead_;  // from the block's place to the first feature that this thread copies
  unsigned read_slots_[kCells];
  unsigned write_slots_[kAhead];
  Feature left_;
  Feature fetched_[kAhead];
};

template <int kCells>
class BlockCosts<StoredCost, kCells> {
 public:
  RESSTAC_DEVICE BlockCosts(const PathInputs& /*inputs*/, const Lane<kCells>& /*lane*/,
                            BlockPlace /*first*/) {}

  RESSTAC_DEVICE Cells<kCells> next(const PathInputs& inputs, const Lane<kCells>& lane, BlockPlace place,
                                    BlockPlace /*following*/) {
    const int x = place.x + lane.group;
    return read_costs(inputs, lane, clamp(x, 0, inputs.width - 1), place.y, is_column(inputs, x));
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

}  // namespace cuda
}  // namespace resstac
