#include "cuda/kernels/lanes.cuh"
#include "cuda/kernels/winners.hpp"
#include "src/matcher/node_formulas.hpp"

namespace resstac {
namespace cuda {
namespace {

static_assert(8 * (UINT8_MAX + kMaxPenalty) < kNoSum, "kNoSum must exceed every sum");

/// The sum of the bytes at one place in four volumes. There are always four, eight or sixteen.
template <int kCells>
RESSTAC_DEVICE Cells<kCells> add_four(const std::uint8_t* first, std::size_t stride) {
  CellBytes<kCells> bytes[4];
#pragma unroll
  for (int volume = 0; volume < 4; ++volume) bytes[volume] = CellBytes<kCells>::read(first + volume * stride);

  Cells<kCells> sums;
#pragma unroll
  for (int i = 0; i < kCells / 4; ++i) {
    unsigned words = 0;
    Pair odd = 0;
#pragma unroll
    for (const CellBytes<kCells>& volume : bytes) {
      words += volume.word(i);
      odd += volume.pair(2 * i + 1);
    }
    // The even bytes need no unpacking: they are what the odd ones leave of the whole words' sum.
    sums.pairs[2 * i] = words - (odd << 8);
    sums.pairs[2 * i + 1] = odd;
  }
  return sums;
}

template <int kCells>
RESSTAC_DEVICE Cells<kCells> add_paths(const Volumes& volumes, const std::uint8_t* first) {
  Cells<kCells> sums = add_four<kCells>(first, volumes.stride);
#pragma unroll 1
  for (int volume = 4; volume < volumes.count; volume += 4) {
    const Cells<kCells> more = add_four<kCells>(first + volume * volumes.stride, volumes.stride);
    const unsigned weight = volume < volumes.paths ? 1 : 256;
#pragma unroll
    for (int i = 0; i < kCells / 2; ++i) sums.pairs[i] += more.pairs[i] * weight;
  }
  return sums;
}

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

/// The best key so far of every node of the right view that is in range. Each has a slot of kSide cells. As x
/// grows by one, each moves up a slot, and the last has met all the cells that this piece of the row has for
/// it.
template <int kSide, int kCells>
class RightWinners {
 public:
  static constexpr int kSlots = kCells / kSide;

  RESSTAC_DEVICE RightWinners() {
#pragma unroll
    for (Key& key : best_) key = kNoKey;
  }

  RESSTAC_DEVICE void advance(const Lane<kCells>& lane, const Keys<kCells>& keys) {
    const Key entering = lane.from_previous(best_[kSlots - 1], kNoKey);
#pragma unroll
    for (int slot = kSlots - 1; slot >= 0; --slot) {
      best_[slot] = slot > 0 ? best_[slot - 1] : entering;
#pragma unroll
      for (int i = 0; i < kSide; ++i) best_[slot] = min(best_[slot], keys.cells[kSide * slot + i]);
    }
  }

  /// Joins a slot with what the row's other pieces found. `last` is where this lane's last slot belongs.
  RESSTAC_DEVICE void merge(int slot, Key* last) const { atomicMin(last + (kSlots - 1 - slot), best_[slot]); }

 private:
  Key best_[kSlots];
};

/// Registers cannot be indexed at run time, so the sums beside the winner go through shared memory.
template <int kCells>
RESSTAC_DEVICE Pair find_neighbours(const Lane<kCells>& lane, const Cells<kCells>& sums, int count,
                                    int winner) {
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
    const uint4& chunk = shared[pair / 4][lane.first_thread + index / kCells];
    return reinterpret_cast<const Pair*>(&chunk)[pair % 4] >> index / kPairs % 2 * 16;
  };
  return __byte_perm(sum_at(max(winner - 1, 0)), sum_at(min(winner + 1, count - 1)), 0x5410);
}

/// Blocks that must fit a multiprocessor at once.
template <int kCells>
constexpr int kLeastBlocks = kCells == 16 ? 5 : 2;

template <int kSide, int kCells>
__global__ void __launch_bounds__(kPathBlock, kLeastBlocks<kCells>) find_winners(WinnerArguments job) {
  const Winners& winners = job.winners;
  const Lane<kCells> lane(job.layout);
  const int line = static_cast<int>(blockIdx.x) * job.layout.lines_per_block() + lane.group;
  // Groups below the image still take part in their warp's shuffles.
  const int y = min(line, job.rows - 1);
  const bool writes = line == y && !lane.is_spare;
  const int begin = static_cast<int>(blockIdx.y) * job.piece_columns;
  const int end = min(begin + job.piece_columns, job.columns);

  const Cells<kCells> padding = lane.padding(job.layout, kNoSum);
  RightWinners<kSide, kCells> right_winners;
  constexpr int kSlots = kCells / kSide;
  const std::uint8_t* bytes = job.volumes.first + lane.volume_offset(job.layout, y * job.columns + begin);
#pragma unroll 1
  for (int x = begin; x < end; ++x, bytes += job.layout.node_bytes) {
    Cells<kCells> sums = add_paths<kCells>(job.volumes, bytes);
#pragma unroll
    for (int i = 0; i < kCells / 2; ++i) sums.pairs[i] |= padding.pairs[i];

    const Keys<kCells> keys(lane, sums);
    const Key best = keys.best(lane, 0);
    const int winner = static_cast<int>(best & 0xffff);
    const bool reports = writes && lane.is_last();
    if (reports) store(winners.best, x, y, best);
    if (winners.runner_up.data != nullptr) {
      const Key runner_up = keys.runner_up(lane, winner);
      if (reports) store(winners.runner_up, x, y, runner_up >> 16);
    }
    if (kSide == 1 && winners.neighbours.data != nullptr) {
      const Pair neighbours = find_neighbours(lane, sums, job.layout.count, winner);
      if (reports) store(winners.neighbours, x, y, neighbours);
    }
    if (winners.right.data != nullptr) {
      right_winners.advance(lane, keys);
      if (reports) right_winners.merge(kSlots - 1, address(winners.right, x, y));
    }
  }

  if (winners.right.data != nullptr && writes) {
    Key* last = address(winners.right, end - 1 + (lane.group_size - 1 - lane.index) * kSlots, y);
#pragma unroll
    for (int slot = 0; slot < kSlots; ++slot) right_winners.merge(slot, last);
  }
}

}  // namespace

Kernel<WinnerArguments> winner_kernel(int node_side, const CellLayout& layout) {
  constexpr int kNodeSide = formulas::kNodeSide;
  if (layout.cells_per_lane == 16) return node_side == 1 ? find_winners<1, 16> : find_winners<kNodeSide, 16>;
  return node_side == 1 ? find_winners<1, 32> : find_winners<kNodeSide, 32>;
}

}  // namespace cuda
}  // namespace resstac
