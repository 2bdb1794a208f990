// The last path, fused with the sum over paths and with both views' winner searches.
#include "cuda/kernels/scanline_costs.cuh"

namespace resstac {
namespace cuda {
namespace {

constexpr Key kNoKey = 0xffffffff;
constexpr int kCommonVolumes = 3;  // what four paths with a small P2 leave behind

static_assert(8 * (UINT8_MAX + kMaxPenalty) < kNoSum && kNoSum % kFar == 0, "kNoSum must exceed every sum");

template <int kCells>
struct Keys {
  Key cells[kCells];

  RESSTAC_DEVICE Keys(const Lane<kCells>& lane, const Cells<kCells>& sums) {
    constexpr int kPairs = kCells / 2;
#pragma unroll
    for (int i = 0; i < kPairs; ++i) {
      const Pair indices = both(lane.first_cell + i) + (kPairs << 16);
      cells[i] = __byte_perm(indices, sums.pairs[i], 0x5410);
      cells[i + kPairs] = __byte_perm(indices, sums.pairs[i], 0x7632);
    }
  }

  /// The group's least key. Bit i of `excluded` leaves out this lane's cell i.
  RESSTAC_DEVICE Key best(const Lane<kCells>& lane, unsigned excluded) const {
    Key lowest = kNoKey;
#pragma unroll
    for (int i = 0; i < kCells; ++i) {
      if ((excluded & 1U << i) == 0) lowest = min(lowest, cells[i]);
    }
    return lane.group_minimum(lowest);
  }

  RESSTAC_DEVICE Key runner_up(const Lane<kCells>& lane, int winner) const {
    const auto shift = static_cast<unsigned>(winner - lane.first_cell + 1);
    return best(lane, shift <= kCells + 1 ? static_cast<unsigned>(7ULL << shift >> 2) : 0);
  }
};

/// The best key so far of every pixel of the right view that is in range. As x grows by one, each of those
/// pixels moves up by one cell, and the last is finished.
template <int kCells>
class RightWinners {
 public:
  RESSTAC_DEVICE RightWinners() {
#pragma unroll
    for (Key& key : best_) key = kNoKey;
  }

  RESSTAC_DEVICE void advance(const Lane<kCells>& lane, const Keys<kCells>& keys) {
    const Key entering = lane.from_previous(best_[kCells - 1], kNoKey);
#pragma unroll
    for (int i = kCells - 1; i >= 0; --i) best_[i] = min(i > 0 ? best_[i - 1] : entering, keys.cells[i]);
  }

  /// Stores cell i, the left view being at x.
  RESSTAC_DEVICE void write(const WinnerArguments& job, const Lane<kCells>& lane, int i, int x, int y) const {
    const int right_x = x - job.inputs.min_disparity - lane.first_cell - i;
    if (is_column(job.inputs, right_x)) store(job.right_keys, right_x, y, best_[i]);
  }

 private:
  Key best_[kCells];
};

/// Registers cannot be indexed at run time, so the sums beside the winner go through shared memory.
template <int kCells>
RESSTAC_DEVICE void find_neighbours(const Lane<kCells>& lane, const Cells<kCells>& sums, int count,
                                    WinnerRecord& record) {
  constexpr int kPairs = kCells / 2;
  __shared__ uint4 shared[kPairs / 4][kPathBlock];
  __syncwarp();
#pragma unroll
  for (int i = 0; i < kPairs / 4; ++i) {
    shared[i][threadIdx.x] = {sums.pairs[4 * i], sums.pairs[4 * i + 1], sums.pairs[4 * i + 2],
                              sums.pairs[4 * i + 3]};
  }
  __syncwarp();
  const auto sum_at = [&](unsigned index) {
    const unsigned pair = index % kPairs;
    const uint4& chunk = shared[pair / 4][threadIdx.x - lane.index + index / kCells];
    return reinterpret_cast<const Pair*>(&chunk)[pair % 4] >> index / kPairs % 2 * 16 & 0xffff;
  };
  const int winner = static_cast<int>(record.best & 0xffff);
  record.before = sum_at(max(winner - 1, 0));
  record.after = sum_at(min(winner + 1, count - 1));
}

template <int kCells>
RESSTAC_DEVICE void add_further_volumes(const WinnerArguments& job, const std::uint8_t* first, bool present,
                                        Cells<kCells>& sums) {
  // Two at a time keeps two loads in flight. More would cost the common case its registers.
#pragma unroll 1
  for (int batch = kCommonVolumes; batch < job.volume_count; batch += 2) {
#pragma unroll
    for (int volume = batch; volume < batch + 2; ++volume) {
      const auto bytes =
          CellBytes<kCells>::read(first + volume * job.volume_bytes, present && volume < job.volume_count);
      const unsigned weight = volume < job.paths - 1 ? 1 : 256;
#pragma unroll
      for (int i = 0; i < kCells / 2; ++i) sums.pairs[i] += bytes.pair(i) * weight;
    }
  }
}

/// Blocks that must fit a multiprocessor at once. With four, the rows of a VGA frame all run together on
/// Xavier.
template <typename Model, int kCells>
constexpr int kLeastBlocks = kCells == 16 && !std::is_same<Model, Census9x7>::value ? 4 : 1;

template <typename Model, int kCells>
__global__ void __launch_bounds__(kPathBlock, (kLeastBlocks<Model, kCells>))
    find_winners(WinnerArguments job) {
  const PathInputs& inputs = job.inputs;
  const Lane<kCells> lane(inputs.layout);
  const int line = static_cast<int>(blockIdx.x) * inputs.layout.lines_per_block() + lane.group;
  // Groups below the image still take part in their warp's shuffles.
  const int y = min(line, inputs.height - 1);
  const bool inside = line == y;
  const bool reads = inside && lane.has_cells;

  RowCosts<Model, kCells, 1> costs(inputs, lane, 0, y);
  Path<kCells> path(inputs, lane);
  const std::uint8_t* grey = address(inputs.left_grey, 0, y);
  JumpPenalty penalty(__ldg(grey));
  RightWinners<kCells> right_winners;
  const std::uint8_t* volumes = job.volumes + lane.volume_offset(inputs, 0, y);
#pragma unroll 1
  for (int x = 0; x < inputs.width; ++x, volumes += inputs.layout.pixel_bytes) {
    // These loads are under way while this path takes its step.
    CellBytes<kCells> others[kCommonVolumes];
#pragma unroll
    for (int i = 0; i < kCommonVolumes; ++i)
      others[i] = CellBytes<kCells>::read(volumes + i * job.volume_bytes, reads);

    const Pair p2 = penalty.next(inputs, __ldg(grey + min(x + 1, inputs.width - 1)));
    const Cells<kCells> cell_costs = costs.next(inputs, lane, x, y);
    Cells<kCells> sums = path.advance(lane, cell_costs, p2);
    add_further_volumes(job, volumes, reads, sums);
#pragma unroll
    for (int i = 0; i < kCells / 2; ++i) {
      sums.pairs[i] +=
          cell_costs.pairs[i] * job.cost_weight + others[0].pair(i) + others[1].pair(i) + others[2].pair(i);
      sums.pairs[i] |= path.padding(i) * (kNoSum / kFar);
    }

    const Keys<kCells> keys(lane, sums);
    WinnerRecord record{keys.best(lane, 0), kNoKey, 0, 0};
    if (job.wants_runner_up) record.runner_up = keys.runner_up(lane, static_cast<int>(record.best & 0xffff));
    if (job.wants_neighbours) find_neighbours(lane, sums, inputs.layout.count, record);
    if (inside && lane.is_first()) {
      if (job.winners.data != nullptr) {
        __stwb(reinterpret_cast<uint4*>(address(job.winners, x, y)),
               uint4{record.best, record.runner_up, record.before, record.after});
      } else {
        store(job.mirrored_keys, inputs.width - 1 - x, y, record.best);
      }
    }
    if (job.right_keys.data != nullptr) {
      right_winners.advance(lane, keys);
      if (inside && lane.is_last()) right_winners.write(job, lane, kCells - 1, x, y);
    }
  }

  if (job.right_keys.data != nullptr && inside) {
#pragma unroll
    for (int i = 0; i < kCells; ++i) right_winners.write(job, lane, i, inputs.width - 1, y);
  }
}

template <typename Model, int kCells>
struct Winners {
  static Kernel<WinnerArguments> kernel() { return find_winners<Model, kCells>; }
};

}  // namespace

Kernel<WinnerArguments> winner_kernel(Cost cost, const CellLayout& layout) {
  return instance_for<Winners>(cost, layout);
}

}  // namespace cuda
}  // namespace resstac
