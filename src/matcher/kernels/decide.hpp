// From a row's winners to its estimates: the checks, subpixel and confidence of formulas.hpp, in vectors.
#pragma once

namespace resstac::cpu::RESSTAC_ISA {

RESSTAC_INLINE Ints lesser(Ints a, Ints b) { return a < b ? a : b; }
RESSTAC_INLINE Ints greater(Ints a, Ints b) { return a > b ? a : b; }
RESSTAC_INLINE Ints at_least(Ints values, int least) { return greater(values, splat(least)); }

/// Exact for a numerator below 2^24, a denominator below 2^17 and a quotient below 128, or below 2^16 and
/// 256: the float's rounding is then too small to reach the next integer.
RESSTAC_INLINE Ints divide(Ints numerator, Ints denominator) {
  return to_ints(to_floats(numerator) / to_floats(denominator));
}

template <typename Sum, int NodeSide>
class RowDecider {
 public:
  using Key = Wider<Sum>;

  RESSTAC_INLINE RowDecider(const Frame& frame, const RowDecision& row)
      : settings_(frame.parameters.settings),
        width_(frame.parameters.width),
        columns_(frame.parameters.columns),
        uniqueness_(frame.parameters.uniqueness),
        ceiling_(frame.parameters.sum_ceiling),
        row_(row) {}

  RESSTAC_INLINE void run() const {
    if (settings_.lr_check == LrCheck::exact) fetch_mirrored_partners();
    if (settings_.lr_check == LrCheck::approximate) fetch_partners();
    Ints columns;
    for (int i = 0; i < kIntsPerVector; ++i) columns[i] = i;
    for (int x = 0; x < columns_; x += kIntsPerVector, columns += kIntsPerVector) decide(x, columns);
    if (row_.left_mask != nullptr || row_.right_mask != nullptr) apply_masks();
  }

 private:
  static RESSTAC_INLINE Ints low_half(Ints pairs) { return pairs & static_cast<Sum>(-1); }
  static RESSTAC_INLINE Ints high_half(Ints pairs) { return as<Ints>(as<Longs>(pairs) >> 8 * sizeof(Sum)); }
  static RESSTAC_INLINE Ints pairs_at(const std::uint8_t* row, int x) {
    const Key* keys = reinterpret_cast<const Key*>(row) + x;
    if constexpr (sizeof(Key) == sizeof(int)) {
      return load<Ints>(keys);
    } else {
      return load_ints(keys);
    }
  }
  RESSTAC_INLINE std::ptrdiff_t index_of(std::ptrdiff_t x) const {
    return load<Sum>(row_.winners.left + x * sizeof(Key));
  }

  /// Sums that are words may have a byte's ceiling. Those above it never win, so it can wait until here.
  RESSTAC_INLINE Ints saturated(Ints sums) const {
    if constexpr (sizeof(Sum) == 1) return sums;
    return sums < ceiling_ ? sums : splat(ceiling_);
  }

  /// The winner of the right pixel that each left pixel chose.
  RESSTAC_INLINE void fetch_partners() const {
    const auto* right = reinterpret_cast<const Key*>(row_.winners.right);
    auto* partners = reinterpret_cast<Key*>(row_.scratch);
#pragma GCC unroll 8
    for (std::ptrdiff_t x = 0; x < columns_; ++x) partners[x] = right[x - index_of(x) / NodeSide];
  }

  RESSTAC_INLINE void fetch_mirrored_partners() const {
    const auto* mirrored = reinterpret_cast<const Key*>(row_.mirrored_keys);
    auto* partners = reinterpret_cast<Key*>(row_.scratch);
    for (std::ptrdiff_t x = 0; x < columns_; ++x) {
      const std::size_t mirrored_x = width_ - 1 - (NodeSide * x - settings_.min_disparity - index_of(x));
      partners[x] = mirrored[formulas::lesser<std::size_t>(mirrored_x, width_ - 1) / NodeSide];
    }
  }

  /// formulas::subpixel_offset()
  RESSTAC_INLINE Ints pixel_offset(Ints sides, Ints sum) const {
    const Ints before = saturated(low_half(sides));
    const Ints after = saturated(high_half(sides));
    const Ints rise = at_least(
        settings_.cost == Cost::census_gradient ? greater(before, after) - sum : before + after - 2 * sum, 1);
    return divide((before - after + rise) * kDisparityScale + rise, 2 * rise) - kDisparityScale / 2;
  }

  /// formulas::node_offset()
  static RESSTAC_INLINE Ints node_offset(Ints sides) {
    const Ints before = low_half(sides);
    const Ints after = high_half(sides);
    const Ints higher = greater(before, after);
    const Ints rise = at_least(higher - kSideZero, formulas::kLeastNodeRise);
    const Ints vertex = divide(32 * lesser(higher - lesser(before, after), 2 * rise), rise);
    const Ints size = lesser((3 * vertex + 4) >> 3, (vertex >> 3) + 4);
    return before < after ? -size : size;
  }

  RESSTAC_INLINE void decide(int x, Ints columns) const {
    const Ints key = pairs_at(row_.winners.left, x);
    const Ints sum = saturated(high_half(key));
    const Ints index = low_half(key) & (sum < ceiling_);
    const Ints is_last = index == settings_.num_disparities - 1;
    const Ints inside = columns < columns_;
    Ints kept = inside & (sum < ceiling_);

    if (settings_.lr_check != LrCheck::off) {
      const Ints right_x = NodeSide * columns - settings_.min_disparity - index;
      const Ints partner = pairs_at(row_.scratch, x);
      const Ints gap = low_half(partner) - index;
      kept &= (right_x >= 0) & (right_x < width_) & (high_half(partner) < ceiling_) &
              (gap <= settings_.lr_threshold) & (gap >= -settings_.lr_threshold);
    }

    if (row_.winners.runner_up != nullptr) {
      const Ints runner_up = saturated(high_half(pairs_at(row_.winners.runner_up, x)));
      const Ints confidence = 1 + (divide(254 * (runner_up - sum), at_least(runner_up, 1)) & ~is_last);
      kept &= runner_up * (100 - uniqueness_) >= sum * 100;
      if constexpr (NodeSide == 1) {
        kept &= confidence >= settings_.min_confidence;
        if (row_.confidence != nullptr) store_narrowed(row_.confidence + x, confidence);
      } else {
        store_narrowed(row_.leads + x, confidence & inside);
        store_narrowed(row_.indices + x, index & inside);
      }
    }

    Ints value = (index + formulas::greater(settings_.min_disparity, 0)) * kDisparityScale;
    if (settings_.subpixel) {
      const Ints sides = pairs_at(row_.winners.sides, x);
      value += (NodeSide == 1 ? pixel_offset(sides, sum) : node_offset(sides)) & (index > 0) & ~is_last;
    }
    store_narrowed(row_.estimates + x, at_least(value, 1) & kept);
  }

  RESSTAC_INLINE void apply_masks() const {
    std::uint16_t* estimates = row_.estimates;
    if (const std::uint8_t* seen = row_.left_mask) {
      int x = 0;
      for (; x + kWordsPerVector <= width_; x += kWordsPerVector) {
        store(estimates + x, load<Words>(estimates + x) & as<Words>(load_words(seen + x) != 0));
      }
      for (; x < width_; ++x) estimates[x] = seen[x] != 0 ? estimates[x] : 0;
    }
    if (const std::uint8_t* seen = row_.right_mask) {
      for (int x = 0; x < width_; ++x) {
        const auto right_x = static_cast<unsigned>(x - settings_.min_disparity - index_of(x));
        if (right_x < static_cast<unsigned>(width_) && seen[right_x] == 0) estimates[x] = 0;
      }
    }
  }

  // Copies, which the compiler knows that no store can change.
  const Settings settings_;
  const int width_;  // pixels
  const int columns_;
  const int uniqueness_;
  const int ceiling_;
  const RowDecision row_;
};

inline void decide(const Frame& frame, const RowDecision& row) {
  const auto run = [&](auto side) {
    constexpr int kSide = decltype(side)::value;
    if (frame.precision == Precision::bytes) return RowDecider<std::uint8_t, kSide>(frame, row).run();
    RowDecider<std::uint16_t, kSide>(frame, row).run();
  };
  frame.parameters.node_side == 1 ? run(Constant<1>{}) : run(Constant<formulas::kNodeSide>{});
}

}  // namespace resstac::cpu::RESSTAC_ISA
