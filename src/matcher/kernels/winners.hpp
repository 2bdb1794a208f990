// The least sums of both views, found while a backward sweep finishes them.
#pragma once

namespace resstac::cpu::RESSTAC_ISA {

/// Turns as many vectors as a lane has elements into one, whose i-th element is what `merge` leaves of vector
/// i.
template <int Count, int Spacing = 1, typename V, typename Merge>
RESSTAC_INLINE V fold_vectors(const V* vectors, [[maybe_unused]] Merge merge) {
  if constexpr (Count == 1) {
    return *vectors;
  } else {
    return merge(fold_vectors<Count / 2, 2 * Spacing>(vectors, merge),
                 fold_vectors<Count / 2, 2 * Spacing>(vectors + Spacing, merge));
  }
}

/// Writes a block's results to the lanes' rows.
template <typename Sum, int Depth, int NodeSide>
class WinnerBlock {
 public:
  using Key = Wider<Sum>;
  using Keys = Vector<Key>;

  Keys left[kBlockSteps]{};   // each step's winner is the least element
  Keys right[kBlockSteps]{};  // each step's is the last element

  /// Spoils the sums.
  RESSTAC_STAGE void write(const Frame& frame, const WinnerRows& rows, int step, int count,
                           const CostCells* costs, Cells<Sum>* sums) {
    const std::ptrdiff_t stride = rows.stride - frame.skew * kKeyBytes;
    const std::ptrdiff_t offset = step * kKeyBytes;
    write_least(rows.left + offset, stride, left);
    unrolled<kKeyBytes>([&](int group) {
      const Keys lasts =
          fold_vectors<kGroup>(right + group * kGroup, [](Keys a, Keys b) { return zip_high(a, b); });
      store_lanes(rows.right + offset + group * kLaneBytes, stride, as<Bytes>(lasts));
    });
    const bool finds_runners_up = rows.runner_up != nullptr;
    for (int lane = 0; lane < kLanes; ++lane) {
      const std::uint8_t* keys = rows.left + offset + lane * stride;
      std::uint8_t* sides = rows.sides + offset + lane * stride;
      std::uint8_t* own_sums = reinterpret_cast<std::uint8_t*>(sums) + lane * kLaneBytes;
      if constexpr (NodeSide > 1) {
        write_node_sides(frame, keys, step - lane * frame.skew, count,
                         reinterpret_cast<const std::uint8_t*>(costs) + lane * kLaneBytes, own_sums, sides);
      } else if (finds_runners_up) {
        write_sides<true>(frame, keys, count, own_sums, sides);
      } else if (frame.parameters.settings.subpixel) {
        write_sides<false>(frame, keys, count, own_sums, sides);
      }
    }
    if (finds_runners_up) {
      find_runners_up(frame, count, sums);
      write_least(rows.runner_up + offset, stride, left);
    }
  }

 private:
  static constexpr std::ptrdiff_t kKeyBytes = sizeof(Key);
  static constexpr int kGroup = kLaneBytes / kKeyBytes;

  static RESSTAC_INLINE void write_least(std::uint8_t* row, std::ptrdiff_t stride, const Keys* steps) {
    unrolled<kKeyBytes>([&](int group) {
      const Keys least = fold_vectors<kGroup>(
          steps + group * kGroup, [](Keys a, Keys b) { return min(zip_low(a, b), zip_high(a, b)); });
      store_lanes(row + group * kLaneBytes, stride, as<Bytes>(least));
    });
  }

  template <typename Body>
  static RESSTAC_INLINE void for_each_of(int count, Body body) {
    if (count == kBlockSteps) return unrolled<kBlockSteps>(body);
    for (int i = 0; i < count; ++i) body(i);
  }

  /// Saturates the sums of the winner and its neighbours, which leaves the runner-up as the least.
  static RESSTAC_INLINE void strike_out(std::uint8_t* sums, const std::size_t (&places)[3]) {
    unrolled<3>([&](int i) { store<Sum>(sums + places[i], -1); });
  }

  template <bool StrikesOut>
  static RESSTAC_INLINE void write_sides(const Frame& frame, const std::uint8_t* keys, int count,
                                         std::uint8_t* sums, std::uint8_t* sides) {
    const std::uint16_t* offsets = frame.tables.offsets;
    const std::size_t step_bytes = (Depth > 0 ? Depth : frame.depth) * sizeof(Cells<Sum>);
    for_each_of(count, [&](int i) {
      const std::size_t index = load<Sum>(keys + i * kKeyBytes);
      const std::size_t places[] = {offsets[index], offsets[index + 1], offsets[index + 2]};
      const Sum before = load<Sum>(sums + i * step_bytes + places[0]);
      const Sum after = load<Sum>(sums + i * step_bytes + places[2]);
      store<Key>(sides + i * kKeyBytes, before | after << 8 * sizeof(Sum));
      if constexpr (StrikesOut) strike_out(sums + i * step_bytes, places);
    });
  }

  /// For a lane whose first step is at column x.
  static RESSTAC_INLINE void write_node_sides(const Frame& frame, const std::uint8_t* keys, int x, int count,
                                              const std::uint8_t* costs, std::uint8_t* sums,
                                              std::uint8_t* sides) {
    const std::uint16_t* offsets = frame.tables.offsets;
    const std::uint16_t* cost_offsets = sizeof(Sum) == 1 ? offsets : frame.tables.cost_offsets;
    const std::ptrdiff_t step_bytes = (Depth > 0 ? Depth : frame.depth) * sizeof(CostCells);
    const auto write_one = [&](int i, bool has_left, bool has_right) {
      const std::size_t index = load<Sum>(keys + i * kKeyBytes);
      const std::size_t places[] = {offsets[index], offsets[index + 1], offsets[index + 2]};
      const auto cost = [&](int which) {
        const std::uint8_t* cell = costs + i * step_bytes + cost_offsets[index + which];
        return cell[has_left ? -step_bytes : 0] + cell[0] + cell[has_right ? step_bytes : 0];
      };
      const int zero = kSideZero - cost(1);
      const Key pair = (zero + cost(0)) | (zero + cost(2)) << 8 * sizeof(Sum);
      store(sides + i * kKeyBytes, pair);
      strike_out(sums + i * step_bytes * sizeof(Sum), places);
    };
    const int last = frame.parameters.columns - 1;
    if (x > 0 && x + kBlockSteps <= last)
      return unrolled<kBlockSteps>([&](int i) { write_one(i, true, true); });
    for (int i = formulas::greater(0, -x); i < formulas::lesser(count, last + 1 - x); ++i)
      write_one(i, x + i > 0, x + i < last);
  }

  /// Replaces each step's winner by the least of the sums that were not struck out.
  RESSTAC_INLINE void find_runners_up(const Frame& frame, int count, const Cells<Sum>* sums) {
    const int depth = Depth > 0 ? Depth : frame.depth;
    for (int i = 0; i < count; ++i, sums += depth) {
      Vector<Sum> least = least_part(sums[0]);
      for_each_vector<Depth>(depth, [&](std::ptrdiff_t k, bool /*is_last*/) {
        if (k > 0) least = min(least, least_part(sums[k]));
      });
      left[i] = min(as<Keys>(zip_low(least, least)), as<Keys>(zip_high(least, least)));
    }
  }
};

/// A right pixel meets index d at one step and d - 1 at the next, so its least key so far moves down one cell
/// with each step and is final when it reaches index 0. A step of two pixels does the same with pairs of
/// right pixels and of indices.
template <typename Sum, int Depth, int NodeSide>
class Winners {
 public:
  using Key = Wider<Sum>;

  class Step {
   public:
    RESSTAC_INLINE Step(const Cells<Sum>* indices, Cells<Key>* right)
        : indices_(indices), right_(right), beyond_(above_last(right[0])) {}

    RESSTAC_INLINE void take(std::ptrdiff_t k, bool is_last, const Cells<Sum>& sum) {
      if constexpr (NodeSide == 1) {
        enter(k, is_last, join(indices_[k], sum));
      } else if (k % 2 == 0) {
        held_ = sum;
      } else {
        const Cells<Sum> least = min(held_, sum);
        const Cells<Sum> index = make_cells<Sum>(
            [&](int p) { return indices_[k].part[p] + as<Vector<Sum>>(least.part[p] == held_.part[p]); });
        enter(k / 2, is_last, join(index, least));
      }
    }

    RESSTAC_INLINE void end(int i, WinnerBlock<Sum, Depth, NodeSide>& block) const {
      block.left[i] = left_;
      block.right[i] = right_[0].part[Cells<Key>::kParts - 1];
    }

   private:
    RESSTAC_INLINE void enter(std::ptrdiff_t k, bool is_last, const Cells<Key>& keys) {
      left_ = __builtin_constant_p(k) && k == 0 ? least_part(keys) : min(left_, least_part(keys));
      right_[k] = min(keys, is_last ? beyond_ : right_[k + 1]);
    }

    const Cells<Sum>* indices_;
    Cells<Key>* right_;
    Cells<Sum> held_{Vector<Sum>{}};  // the first of a pair
    Cells<Key> beyond_;
    Vector<Key> left_ = all_ones<Key>();
  };

  RESSTAC_INLINE explicit Winners(const Frame& frame)
      : indices_(reinterpret_cast<const Cells<Sum>*>(frame.tables.indices)) {
    for_each_vector<Depth / NodeSide>(frame.depth / NodeSide, [&](std::ptrdiff_t k, bool /*is_last*/) {
      right_[k] = Cells<Key>(all_ones<Key>());
    });
  }

  RESSTAC_INLINE Step begin() { return {indices_, right_}; }

  /// Writes the right pixels that are still on their way after step 0. Only negative disparities reach them.
  RESSTAC_INLINE void flush(const Frame& frame, const WinnerRows& rows) const {
    const Settings& settings = frame.parameters.settings;
    const int last = formulas::lesser(-settings.min_disparity, settings.num_disparities - 1) / NodeSide;
    if (last < 1) return;
    // Copies, since an array whose address escapes cannot stay in registers.
    for_each_vector<Depth / NodeSide>(frame.depth / NodeSide, [&](std::ptrdiff_t k, bool /*is_last*/) {
      flush_vector(frame, rows, k, last, Cells<Key>(right_[k]));
    });
  }

 private:
  static RESSTAC_STAGE void flush_vector(const Frame& frame, const WinnerRows& rows, int k, int last,
                                         const Cells<Key>& keys) {
    constexpr int kGroup = kLaneBytes / sizeof(Key);
    for (int cell = 0; cell < kLaneBytes; ++cell) {
      const int index = index_at(frame.depth / NodeSide, k, cell);
      if (index > last) continue;
      for (int lane = 0; lane < kLanes; ++lane) {
        auto* row = reinterpret_cast<Key*>(rows.right + lane * rows.stride);
        row[-lane * frame.skew - index] = keys.part[cell / kGroup][lane * kGroup + cell % kGroup];
      }
    }
  }

  const Cells<Sum>* indices_;
  Cells<Key> right_[kDepthRoom<Depth> / NodeSide];
};

}  // namespace resstac::cpu::RESSTAC_ISA
