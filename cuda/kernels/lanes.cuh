// One lane's share of a scanline: its cells, two to a register, and the recurrence along the path.
#pragma once

#include "cuda/kernels/pairs.cuh"
#include "cuda/kernels/paths.hpp"
#include "src/matcher/formulas.hpp"

namespace resstac {
namespace cuda {

/// The value itself. ptxas saves a register by computing a loop's constants anew at every step, unless it
/// cannot see where they came from. The whole warp must call this.
template <typename Value>
RESSTAC_DEVICE Value held(Value value) {
  return __shfl_xor_sync(kAllLanes, value, 0);
}

/// Pair i holds cells i and i + kPairs, so the neighbours of both its cells are in pairs i - 1 and i + 1.
template <int kCells>
struct Cells {
  static constexpr int kPairs = kCells / 2;
  Pair pairs[kPairs];
};

/// A byte for each cell, as a volume holds them.
template <int kCells>
struct CellBytes {
  static constexpr int kChunks = kCells / 16;
  uint4 chunks[kChunks];

  /// Volumes are far larger than the caches, so they bypass them as far as they can.
  RESSTAC_DEVICE static CellBytes read(const std::uint8_t* first, bool present = true) {
    CellBytes bytes{};
#pragma unroll
    for (int i = 0; i < kChunks; ++i) {
      if (present) bytes.chunks[i] = __ldcs(reinterpret_cast<const uint4*>(first) + i);
    }
    return bytes;
  }

  /// Stores byte `kByte` (0 or 1) of every cell.
  template <int kByte>
  RESSTAC_DEVICE static void write(std::uint8_t* first, const Cells<kCells>& cells) {
    const auto word = [&](int i) {
      return __byte_perm(cells.pairs[2 * i], cells.pairs[2 * i + 1], kByte == 0 ? 0x6240 : 0x7351);
    };
#pragma unroll
    for (int i = 0; i < kChunks; ++i) {
      __stcs(reinterpret_cast<uint4*>(first) + i,
             uint4{word(4 * i), word(4 * i + 1), word(4 * i + 2), word(4 * i + 3)});
    }
  }

  /// Pair 2i is in the even bytes of word i, and pair 2i + 1 in the odd ones.
  RESSTAC_DEVICE unsigned word(int i) const {
    const uint4& chunk = chunks[i / 4];
    const unsigned words[] = {chunk.x, chunk.y, chunk.z, chunk.w};
    return words[i % 4];
  }

  RESSTAC_DEVICE Pair pair(int i) const { return __byte_perm(word(i / 2), 0, i % 2 == 0 ? 0x4240 : 0x4341); }
};

/// A thread's place in its group, and the group's place in the block. The lanes that are left over in a warp
/// repeat the work of its first ones, and store nothing.
template <int kCells>
struct Lane {
  static constexpr int kRounds = 5;  // of doubling, to span a warp

  int group_size;
  int index;
  int group;
  int first_thread;  // of the group, in the block
  int first_cell;
  bool is_spare;
  int partners[kRounds];  // the lanes 1, 2, 4... places further round the group

  /// The whole warp must call it.
  RESSTAC_DEVICE explicit Lane(const CellLayout& layout) : group_size(layout.lanes) {
    const int warp = static_cast<int>(threadIdx.x / kWarp);
    const int own = static_cast<int>(threadIdx.x % kWarp);
    const int used = layout.lines_per_warp * group_size;
    is_spare = own >= used;
    const int place = is_spare ? own - used : own;
    index = held(place % group_size);
    group = held(warp * layout.lines_per_warp + place / group_size);
    first_thread = warp * kWarp + place - index;
    first_cell = index * kCells;
#pragma unroll
    for (int round = 0; round < kRounds; ++round) {
      const int distance = 1 << round;
      partners[round] = held(place + distance - (index + distance < group_size ? 0 : group_size));
    }
  }

  RESSTAC_DEVICE bool is_first() const { return index == 0; }
  RESSTAC_DEVICE bool is_last() const { return index == group_size - 1; }

  template <typename Value>
  RESSTAC_DEVICE Value from_previous(Value value, Value for_first) const {
    const Value received = __shfl_up_sync(kAllLanes, value, 1);
    return is_first() ? for_first : received;
  }

  template <typename Value>
  RESSTAC_DEVICE Value from_next(Value value, Value for_last) const {
    const Value received = __shfl_sync(kAllLanes, value, partners[0]);
    return is_last() ? for_last : received;
  }

  /// Meeting a lane twice does no harm to a minimum, so a group may have any size.
  RESSTAC_DEVICE unsigned group_minimum(unsigned value) const {
#pragma unroll
    for (int round = 0; round < kRounds; ++round) {
      if (1 << round >= group_size) break;
      value = min(value, __shfl_sync(kAllLanes, value, partners[round]));
    }
    return value;
  }

  /// Where this lane's cells lie in a volume. Nodes are numbered row after row.
  RESSTAC_DEVICE std::ptrdiff_t volume_offset(const CellLayout& layout, int node) const {
    return static_cast<std::ptrdiff_t>(node) * layout.node_bytes + first_cell;
  }

  /// `value` in each cell that is past the end of the range, and 0 in the others. The whole warp must call
  /// it.
  RESSTAC_DEVICE Cells<kCells> padding(const CellLayout& layout, unsigned value) const {
    constexpr int kPairs = kCells / 2;
    const int cells = layout.count - first_cell;
    Cells<kCells> result;
#pragma unroll
    for (int i = 0; i < kPairs; ++i)
      result.pairs[i] = held((i < cells ? 0 : value) | (i + kPairs < cells ? 0 : value << 16));
    return result;
  }
};

/// Added to cells past the end of the range. More than any path's cost, and small enough for least().
constexpr unsigned kFar = 0x2000;
static_assert(UINT8_MAX + kMaxPenalty < kFar && kFar + UINT8_MAX + 2 * kMaxPenalty < 0x7c00,
              "kFar must exceed every cost and suit least()");

/// L(p, d) along one path. All zeros stand for "before the first node".
template <int kCells>
class Path {
 public:
  static constexpr int kPairs = kCells / 2;

  RESSTAC_DEVICE Path(const PathArguments& job, const Lane<kCells>& lane)
      : p1_(both(job.p1)), padding_(lane.padding(job.inputs.layout, kFar)) {}

  /// Moves on by one node, and returns L there, or L - C if `omits_cost`. A P2 of 0 starts the path afresh.
  /// The whole warp must call it.
  RESSTAC_DEVICE Cells<kCells> advance(const Lane<kCells>& lane, const Cells<kCells>& costs, Pair p2,
                                       bool omits_cost) {
    Pair* const path = path_.pairs;
    const Pair below_first =
        __byte_perm(lane.from_previous(path[kPairs - 1], both(kFar)), path[kPairs - 1], 0x5432);
    const Pair above_last = __byte_perm(path[0], lane.from_next(path[0], both(kFar)), 0x5432);
    const Pair jump = least_ + p2;

    Cells<kCells> increments;
#pragma unroll
    for (int i = 0; i < kPairs; ++i) {
      const Pair step =
          least(i > 0 ? path[i - 1] : below_first, i + 1 < kPairs ? path[i + 1] : above_last) + p1_;
      increments.pairs[i] = least(least(path[i], jump), step) - least_;
    }

    Pair lowest = 0;
#pragma unroll
    for (int i = 0; i < kPairs; ++i) {
      path[i] = increments.pairs[i] + costs.pairs[i] + padding_.pairs[i];
      lowest = i == 0 ? path[0] : least(lowest, path[i]);
    }
    // With equal halves, the minimum of whole words is the minimum of each half.
    least_ = lane.group_minimum(least(lowest, __byte_perm(lowest, 0, 0x1032)));
    if (omits_cost) return increments;
    return path_;
  }

 private:
  Cells<kCells> path_{};
  Pair least_ = 0;
  Pair p1_;
  Cells<kCells> padding_;
};

/// P2 for each step along a path. Grey values are given a node ahead, so that no step waits for its load.
class JumpPenalty {
 public:
  RESSTAC_DEVICE explicit JumpPenalty(int first_grey) : grey_(first_grey) {}

  RESSTAC_DEVICE Pair next(const PathArguments& job, int following_grey) {
    const Pair p2 = __ldg(job.p2_by_contrast + formulas::distance(grey_, previous_grey_));
    previous_grey_ = grey_;
    grey_ = following_grey;
    return p2;
  }

 private:
  int previous_grey_ = 0;
  int grey_;
};

}  // namespace cuda
}  // namespace resstac
