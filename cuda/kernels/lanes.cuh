// One lane's share of a scanline: its cells, two to a register, and the recurrence along the path.
#pragma once

#include "cuda/kernels/common.cuh"
#include "cuda/kernels/paths.hpp"
#include "src/matcher/formulas.hpp"

namespace resstac {
namespace cuda {

/// Two 16-bit cells. Plain addition works on both at once, since neither overflows.
using Pair = std::uint32_t;

RESSTAC_DEVICE Pair both(unsigned value) { return value * 0x10001U; }

/// The minimum of each half, for values below 0x7c00. No Jetson has an integer instruction for it, but such
/// values are in the same order when read as half-precision numbers.
RESSTAC_DEVICE Pair least(Pair a, Pair b) {
  // Half precision is absent before sm_53, and very slow on the desktop's sm_61.
#if !defined(__CUDA_ARCH__) || __CUDA_ARCH__ < 530 || __CUDA_ARCH__ == 610
  return __vminu2(a, b);
#elif __CUDA_ARCH__ >= 800
  Pair result;
  asm("min.f16x2 %0, %1, %2;" : "=r"(result) : "r"(a), "r"(b));
  return result;
#else
  Pair a_is_less;
  asm("set.lt.u32.f16x2 %0, %1, %2;" : "=r"(a_is_less) : "r"(a), "r"(b));
  return (a & a_is_less) | (b & ~a_is_less);
#endif
}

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
  RESSTAC_DEVICE static CellBytes read(const std::uint8_t* first, bool present) {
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

  RESSTAC_DEVICE Pair pair(int i) const {
    const uint4& chunk = chunks[i / 8];
    const unsigned words[] = {chunk.x, chunk.y, chunk.z, chunk.w};
    return __byte_perm(words[i / 2 % 4], 0, i % 2 == 0 ? 0x4240 : 0x4341);
  }
};

/// A thread's place in its group, and the group's place in the block.
template <int kCells>
struct Lane {
  int group_size;
  int index;
  int group;
  int first_cell;
  bool has_cells;

  RESSTAC_DEVICE explicit Lane(const CellLayout& layout)
      : group_size(1 << layout.lane_bits),
        index(held(static_cast<int>(threadIdx.x) & (group_size - 1))),
        group(held(static_cast<int>(threadIdx.x) >> layout.lane_bits)),
        first_cell(index * kCells),
        has_cells(first_cell < layout.count) {}

  RESSTAC_DEVICE bool is_first() const { return index == 0; }
  RESSTAC_DEVICE bool is_last() const { return index == group_size - 1; }

  template <typename Value>
  RESSTAC_DEVICE Value from_previous(Value value, Value for_first) const {
    const Value received = __shfl_up_sync(kAllLanes, value, 1);
    return is_first() ? for_first : received;
  }

  template <typename Value>
  RESSTAC_DEVICE Value from_next(Value value, Value for_last) const {
    const Value received = __shfl_down_sync(kAllLanes, value, 1);
    return is_last() ? for_last : received;
  }

  RESSTAC_DEVICE unsigned group_minimum(unsigned value) const {
#pragma unroll
    for (int distance = 1; distance < kWarp; distance *= 2) {
      if (distance >= group_size) break;
      value = min(value, __shfl_xor_sync(kAllLanes, value, distance));
    }
    return value;
  }

  /// Where this lane's cells of a pixel lie in a volume.
  RESSTAC_DEVICE std::ptrdiff_t volume_offset(const PathInputs& inputs, int x, int y) const {
    return static_cast<std::ptrdiff_t>(y * inputs.width + x) * inputs.layout.pixel_bytes + first_cell;
  }
};

/// Added to cells past the end of the range. More than any path's cost, and small enough for least().
constexpr unsigned kFar = 0x2000;
static_assert(UINT8_MAX + kMaxPenalty < kFar && kFar + UINT8_MAX + 2 * kMaxPenalty < 0x7c00,
              "kFar must exceed every cost and suit least()");

/// L(p, d) along one path. All zeros stand for "before the first pixel".
template <int kCells>
class Path {
 public:
  static constexpr int kPairs = kCells / 2;

  RESSTAC_DEVICE Path(const PathInputs& inputs, const Lane<kCells>& lane) : p1_(both(inputs.p1)) {
    const int cells = inputs.layout.count - lane.first_cell;
#pragma unroll
    for (int i = 0; i < kPairs; ++i)
      padding_[i] = held((i < cells ? 0 : kFar) | (i + kPairs < cells ? 0 : kFar << 16));
  }

  /// kFar in each cell that is past the end of the range.
  RESSTAC_DEVICE Pair padding(int i) const { return padding_[i]; }

  /// Moves on by one pixel, and returns L - C there. A P2 of 0 starts the path afresh.
  /// The whole warp must call it.
  RESSTAC_DEVICE Cells<kCells> advance(const Lane<kCells>& lane, const Cells<kCells>& costs, Pair p2) {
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
      path[i] = increments.pairs[i] + costs.pairs[i] + padding_[i];
      lowest = i == 0 ? path[0] : least(lowest, path[i]);
    }
    // With equal halves, the minimum of whole words is the minimum of each half.
    least_ = lane.group_minimum(least(lowest, __byte_perm(lowest, 0, 0x1032)));
    return increments;
  }

 private:
  Cells<kCells> path_{};
  Pair least_ = 0;
  Pair p1_;
  Pair padding_[kPairs];
};

/// P2 for each step along a path. Grey values are given a pixel ahead, so that no step waits for its load.
class JumpPenalty {
 public:
  RESSTAC_DEVICE explicit JumpPenalty(int first_grey) : grey_(first_grey) {}

  RESSTAC_DEVICE Pair next(const PathInputs& inputs, int following_grey) {
    const Pair p2 = __ldg(inputs.p2_by_contrast + formulas::distance(grey_, previous_grey_));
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
