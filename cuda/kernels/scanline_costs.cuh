// The matching costs that a lane needs at each node of its scanline. Census costs are computed on the spot.
#pragma once

#include "cuda/kernels/cost_models.cuh"
#include "cuda/kernels/lanes.cuh"

namespace resstac {
namespace cuda {

/// `right[i]` is the feature at `right_x` - i.
template <typename Model, int kCells>
RESSTAC_DEVICE Cells<kCells> compare(const CostInputs& inputs, typename Model::Feature left,
                                     const typename Model::Feature (&right)[kCells], int right_x) {
  constexpr int kPairs = kCells / 2;
  Cells<kCells> costs;
#pragma unroll
  for (int i = 0; i < kPairs; ++i) costs.pairs[i] = Model::costs(left, right[i], right[i + kPairs]);

  if (right_x < kCells - 1 || right_x >= inputs.width) {
    // Bit i is set if cell i has its match inside the right view.
    const auto below = [](int bit) { return static_cast<unsigned>((1ULL << clamp(bit, 0, kCells)) - 1); };
    const unsigned inside = below(right_x + 1) & ~below(right_x + 1 - inputs.width);
#pragma unroll
    for (int i = 0; i < kPairs; ++i) {
      if ((inside & 1U << i) == 0) costs.pairs[i] = __byte_perm(costs.pairs[i], inputs.outside_cost, 0x3254);
      if ((inside & 1U << (i + kPairs)) == 0)
        costs.pairs[i] = __byte_perm(costs.pairs[i], inputs.outside_cost, 0x5410);
    }
  }
  return costs;
}

template <int kCells>
RESSTAC_DEVICE Cells<kCells> read_costs(const CostInputs& inputs, const Lane<kCells>& lane, int x, int y,
                                        bool in_image) {
  const auto bytes = CellBytes<kCells>::read(
      inputs.stored_costs + lane.volume_offset(inputs.layout, y * inputs.columns + x), in_image);
  Cells<kCells> costs;
#pragma unroll
  for (int i = 0; i < kCells / 2; ++i) costs.pairs[i] = bytes.pair(i);
  return costs;
}

/// Costs along a row, in the direction kDx. The right view's features slide through the group's registers, so
/// each is loaded once. Loads are issued a node ahead.
template <typename Model, int kCells, int kDx>
class RowCosts {
 public:
  using Feature = typename Model::Feature;
  static constexpr int kSide = Model::kSide;

  RESSTAC_DEVICE RowCosts(const CostInputs& inputs, const Lane<kCells>& lane, int first_x, int y)
      : row_(inputs, y) {
    const int right_x = kSide * (first_x - kDx) - inputs.min_disparity - lane.first_cell;
#pragma unroll
    for (int i = 0; i < kCells; ++i) right_[i] = row_.right(inputs, right_x - i);
    fetch(inputs, lane, first_x);
  }

  /// The whole warp must call it, for one node after another.
  RESSTAC_DEVICE Cells<kCells> next(const CostInputs& inputs, const Lane<kCells>& lane, int x, int /*y*/) {
#pragma unroll
    for (int step = 0; step < kSide; ++step) slide(lane, entering_[step]);
    const Feature left = left_;
    fetch(inputs, lane, x + kDx);
    return compare<Model>(inputs, left, right_, kSide * x - inputs.min_disparity - lane.first_cell);
  }

 private:
  RESSTAC_DEVICE void slide(const Lane<kCells>& lane, Feature entering_group) {
    if (kDx > 0) {
      const Feature entering = lane.from_previous(right_[kCells - 1], entering_group);
#pragma unroll
      for (int i = kCells - 1; i > 0; --i) right_[i] = right_[i - 1];
      right_[0] = entering;
    } else {
      const Feature entering = lane.from_next(right_[0], entering_group);
#pragma unroll
      for (int i = 0; i < kCells - 1; ++i) right_[i] = right_[i + 1];
      right_[kCells - 1] = entering;
    }
  }

  RESSTAC_DEVICE void fetch(const CostInputs& inputs, const Lane<kCells>& lane, int x) {
    const int last_entering = kSide * x - inputs.min_disparity - (kDx > 0 ? 0 : lane.group_size * kCells - 1);
    left_ = row_.left(inputs, kSide * x);
#pragma unroll
    for (int step = 0; step < kSide; ++step)
      entering_[step] = row_.right(inputs, last_entering - kDx * (kSide - 1 - step));
  }

  FeatureRow<Feature> row_;
  Feature right_[kCells];
  Feature left_;
  Feature entering_[kSide];
};

template <int kCells, int kDx>
class RowCosts<StoredCost, kCells, kDx> {
 public:
  RESSTAC_DEVICE RowCosts(const CostInputs& /*inputs*/, const Lane<kCells>& /*lane*/, int /*first_x*/,
                          int /*y*/) {}

  RESSTAC_DEVICE Cells<kCells> next(const CostInputs& inputs, const Lane<kCells>& lane, int x, int y) {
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
  static constexpr int kSide = Model::kSide;

  RESSTAC_DEVICE BlockCosts(const CostInputs& inputs, const Lane<kCells>& lane, BlockPlace first)
      : reach_(lane.group_size * kCells - 1),
        span_(held(reach_ + 1 + kSide * (inputs.layout.lines_per_block() - 1))),
        gap_(divide_up(min(inputs.layout.lines_per_warp, 8), kSide) * kSide),
        thread_(held(static_cast<int>(threadIdx.x))),
        lead_(held(thread_ - inputs.min_disparity - reach_)) {
#pragma unroll
    for (int i = 0; i < kReads; ++i)
      read_slots_[i] = held(slot_of(kSide * (lane.group - i - 1) + reach_ + 1 - lane.first_cell));
#pragma unroll
    for (int i = 0; i < kAhead; ++i) write_slots_[i] = held(slot_of(thread_ + i * kPathBlock));
    fetch(inputs, lane, first);
  }

  /// The whole block must call it. `following` is where the next call will be, and always in a row of the
  /// image.
  RESSTAC_DEVICE Cells<kCells> next(const CostInputs& inputs, const Lane<kCells>& lane, BlockPlace place,
                                    BlockPlace following) {
    __shared__ Read window[kReads * kWarp * 5 / 4];  // the widest span, and its gaps
    const auto at = [](unsigned slot) -> Feature& {
      return *reinterpret_cast<Feature*>(reinterpret_cast<char*>(window) + slot);
    };
    __syncthreads();
#pragma unroll
    for (int i = 0; i < kAhead; ++i) at(write_slots_[i]) = fetched_[i];
    const FeatureRow<Feature> row(inputs, place.y);
#pragma unroll 1
    for (int i = kAhead * kPathBlock; i < span_; i += kPathBlock) {
      if (thread_ + i < span_) at(slot_of(thread_ + i)) = row.right(inputs, kSide * place.x + lead_ + i);
    }
    const Feature left = left_;
    fetch(inputs, lane, following);
    __syncthreads();

    Feature right[kCells];
#pragma unroll
    for (int i = 0; i < kReads; ++i) {
      const Read read = reinterpret_cast<const Read&>(at(read_slots_[i]));
#pragma unroll
      for (int j = 0; j < kSide; ++j) right[kSide * i + j] = read.features[kSide - 1 - j];
    }
    return compare<Model>(inputs, left, right,
                          kSide * (place.x + lane.group) - inputs.min_disparity - lane.first_cell);
  }

 private:
  static constexpr int kAhead = 2;  // features of the right view that each thread loads early
  static constexpr int kReads = kCells / kSide;

  /// Groups stand kSide features apart, so that many can be read at once.
  struct alignas(kSide * sizeof(Feature)) Read {
    Feature features[kSide];
  };

  RESSTAC_DEVICE void fetch(const CostInputs& inputs, const Lane<kCells>& lane, BlockPlace place) {
    const FeatureRow<Feature> row(inputs, place.y);
    left_ = row.left(inputs, kSide * (place.x + lane.group));
#pragma unroll
    for (int i = 0; i < kAhead; ++i) {
      fetched_[i] =
          row.right(inputs, kSide * place.x + lead_ + i * kPathBlock, thread_ + i * kPathBlock < span_);
    }
  }

  /// In bytes. Lanes read kCells apart. A gap as wide as the number of groups in a warp spreads them
  /// over the banks.
  RESSTAC_DEVICE unsigned slot_of(unsigned position) const {
    return (position + position / kCells * gap_) * sizeof(Feature);
  }

  int reach_;
  int span_;
  unsigned gap_;
  int thread_;
  int lead_;  // from the block's place to the first feature that this thread copies
  unsigned read_slots_[kReads];
  unsigned write_slots_[kAhead];
  Feature left_;
  Feature fetched_[kAhead];
};

template <int kCells>
class BlockCosts<StoredCost, kCells> {
 public:
  RESSTAC_DEVICE BlockCosts(const CostInputs& /*inputs*/, const Lane<kCells>& /*lane*/,
                            BlockPlace /*first*/) {}

  RESSTAC_DEVICE Cells<kCells> next(const CostInputs& inputs, const Lane<kCells>& lane, BlockPlace place,
                                    BlockPlace /*following*/) {
    const int x = place.x + lane.group;
    return read_costs(inputs, lane, clamp(x, 0, inputs.columns - 1), place.y, is_within(x, inputs.columns));
  }
};

}  // namespace cuda
}  // namespace resstac
