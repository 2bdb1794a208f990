// Sixteen cells in each lane, of any width, and loops over the vectors that hold a pixel's range.
#pragma once

#include <type_traits>

#include "src/matcher/cpu/kernels.hpp"
#include "src/simd/simd.hpp"

namespace resstac::cpu::RESSTAC_ISA {

using namespace simd::RESSTAC_ISA;
// An overload in this namespace would otherwise hide the layer's.
using simd::RESSTAC_ISA::add_saturated;
using simd::RESSTAC_ISA::min;

constexpr int kCacheLine = 64;

/// Code is specialised for the common depths. Depth 0 stands for any, known at run time.
template <int Depth>
constexpr int kDepthRoom = Depth > 0 ? Depth : kMaxDepth;

/// No load is scheduled ahead of a store that might overlap it, which stalls an in-order core. NEON has the
/// registers to hold a step's results until its loads are done.
template <int Depth>
constexpr bool kStoresLast = kLanes == 1 && Depth > 0;

/// Calls body(k, is_last).
template <int Depth, typename Body>
RESSTAC_INLINE void for_each_vector(int depth, Body body) {
  if constexpr (Depth > 0) {
    unrolled<Depth>([&](int k) { body(k, k == Depth - 1); });
  } else {
    const std::ptrdiff_t last = depth - 1;
    for (std::ptrdiff_t k = 0; k < last; ++k) body(k, false);
    body(last, true);
  }
}

template <typename T>
using Wider = std::conditional_t<sizeof(T) == 1, std::uint16_t, std::uint32_t>;

template <typename T>
struct Cells {
  static constexpr int kParts = sizeof(T);

  Cells() = default;
  RESSTAC_INLINE explicit Cells(Vector<T> every_part) {
    unrolled<kParts>([&](int p) { part[p] = every_part; });
  }

  // Vector by vector, or GCC copies through the stack in small pieces.
  RESSTAC_INLINE Cells(const Cells& other) { *this = other; }
  RESSTAC_INLINE Cells& operator=(const Cells& other) {  // NOLINT(bugprone-unhandled-self-assignment)
    unrolled<kParts>([&](int p) { part[p] = other.part[p]; });
    return *this;
  }

  Vector<T> part[kParts];
};

template <typename T, typename Make>
RESSTAC_INLINE Cells<T> make_cells(Make make) {
  Cells<T> cells;
  unrolled<sizeof(T)>([&](auto p) { cells.part[p] = make(p); });
  return cells;
}

template <typename T>
RESSTAC_INLINE Vector<T> all_ones() {
  return ~Vector<T>{};
}

template <typename T>
RESSTAC_INLINE Cells<T> min(const Cells<T>& a, const Cells<T>& b) {
  return make_cells<T>([&](int p) { return min(a.part[p], b.part[p]); });
}

template <typename T>
RESSTAC_INLINE Cells<T> operator+(const Cells<T>& a, const Cells<T>& b) {
  return make_cells<T>([&](int p) { return a.part[p] + b.part[p]; });
}

template <typename T>
RESSTAC_INLINE Cells<T> add_saturated(const Cells<T>& a, const Cells<T>& b) {
  return make_cells<T>([&](int p) { return add_saturated(a.part[p], b.part[p]); });
}

template <typename T>
RESSTAC_INLINE Vector<T> least_part(const Cells<T>& cells) {
  Vector<T> least = cells.part[0];
  unrolled<sizeof(T) - 1>([&](int p) { least = min(least, cells.part[p + 1]); });
  return least;
}

/// Pairs of cells as integers of twice the width.
template <typename T>
RESSTAC_INLINE Cells<Wider<T>> join(const Cells<T>& low, const Cells<T>& high) {
  return make_cells<Wider<T>>([&](int p) {
    const Vector<T> a = low.part[p / 2];
    const Vector<T> b = high.part[p / 2];
    return as<Vector<Wider<T>>>(p % 2 == 0 ? zip_low(a, b) : zip_high(a, b));
  });
}

/// Saturates if Sum is no wider than T.
template <typename Sum, typename T>
RESSTAC_INLINE Cells<Sum> sum_of(const Cells<T>& a, const Cells<T>& b) {
  if constexpr (std::is_same_v<Sum, T>) {
    return add_saturated(a, b);
  } else {
    return make_cells<Sum>([&](int p) {
      return p == 0 ? add_low_halves(a.part[0], b.part[0]) : add_high_halves(a.part[0], b.part[0]);
    });
  }
}

/// `cells`, with the largest value wherever the mask holds.
template <typename T>
RESSTAC_INLINE Cells<T> saturate_where(Bytes mask, const Cells<T>& cells) {
  return make_cells<T>([&](int p) {
    return cells.part[p] | as<Vector<T>>(sizeof(T) == 1 ? mask
                                         : p == 0       ? zip_low(mask, mask)
                                                        : zip_high(mask, mask));
  });
}

/// From the last vector of a range, what lies one index below the first. The range's end gets the largest
/// value.
template <typename T>
RESSTAC_INLINE Cells<T> below_first(const Cells<T>& last) {
  return make_cells<T>([&](auto p) {
    if constexpr (p + 1 < Cells<T>::kParts) return slide<sizeof(T)>(last.part[p], last.part[p + 1]);
    return slide<sizeof(T)>(last.part[p], all_ones<T>());
  });
}

/// From the first vector, what lies one index above the last.
template <typename T>
RESSTAC_INLINE Cells<T> above_last(const Cells<T>& first) {
  constexpr int kKept = kLaneBytes - sizeof(T);
  return make_cells<T>([&](auto p) {
    if constexpr (p > 0) return slide<kKept>(first.part[p - 1], first.part[p]);
    return slide<kKept>(all_ones<T>(), first.part[p]);
  });
}

/// Byte i of each lane, in all of the lane's bytes.
RESSTAC_INLINE Bytes spread(Bytes block, int i) { return look_up(block, splat<std::uint8_t>(i)); }

/// Sixteen columns of each lane's row, from column x of the first lane's.
class LaneRows {
 public:
  RESSTAC_INLINE LaneRows(const Frame& frame, const Sweep& sweep, const Padded<std::uint8_t>& plane,
                          int shift = 0, int columns_per_step = 1)
      : first_(plane.row(sweep.y + shift)), stride_(sweep.dy * plane.pitch - frame.skew * columns_per_step) {}

  RESSTAC_INLINE Bytes at(std::ptrdiff_t x) const { return load_lanes(first_ + x, stride_); }

  /// There are too many slow streams for a CPU to foresee.
  RESSTAC_INLINE void prefetch(std::ptrdiff_t x) const { prefetch_each<kLanes>(first_ + x, stride_); }

 private:
  const std::uint8_t* first_;
  std::ptrdiff_t stride_;
};

/// Which of those columns lie in the image.
RESSTAC_INLINE Bytes columns_inside(const Frame& frame, int x) {
  return load_lanes(frame.tables.inside + x, -frame.skew);
}

/// Calls body(mask, cells) for each vector in a block of `count` steps that has cells past the range's end.
template <int Depth, typename T, typename Body>
RESSTAC_INLINE void for_each_padded_vector(const Frame& frame, int count, Cells<T>* block, Body body) {
  const int depth = Depth > 0 ? Depth : frame.depth;
  // Padding fills the first cells of each lane, which the last vector has most of.
  const int first = frame.parameters.settings.num_disparities - index_at(depth, 0, 0);
  const auto* padding = reinterpret_cast<const Bytes*>(frame.tables.padding);
  for (int k = formulas::greater(0, first); k < depth; ++k) {
    const Bytes mask = padding[k];
#pragma GCC unroll 8
    for (int i = 0; i < count; ++i) body(mask, block[i * depth + k]);
  }
}

/// The step after a sweep's last one. At step t, the first lane is at column t.
RESSTAC_INLINE int end_step(const Frame& frame, const Sweep& sweep) {
  return sweep.end + (kLanes - 1) * frame.skew;
}

}  // namespace resstac::cpu::RESSTAC_ISA
