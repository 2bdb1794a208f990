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
template <typename Sum, int Depth>
class WinnerBlock {
 public:
  using Key = Wider<Sum>;
  using Keys = Vector<Key>;

  Keys left[kBlockSteps]{};   // each step's winner is the least element
  Keys right[kBlockSteps]{};  // each step's is the last element

  RESSTAC_STAGE void write(const Frame& frame, const WinnerRows& rows, int step, int count,
                           const Cells<Sum>* sums) {
    const std::ptrdiff_t stride = rows.stride - frame.skew * kKeyBytes;
    const std::ptrdiff_t offset = step * kKeyBytes;
    write_least(rows.left + offset, stride, left);
    unrolled<kKeyBytes>([&](int group) {
      const Keys lasts =
          fold_vectors<kGroup>(right + group * kGroup, [](Keys a, Keys b) { return zip_high(a, b); });
      store_lanes(rows.right + offset + group * kLaneBytes, stride, as<Bytes>(lasts));
    });
    if (frame.parameters.settings.subpixel) {
      for (int lane = 0; lane < kLanes; ++lane) {
        write_sides(frame, rows.left + offset + lane * stride, count,
                    reinterpret_cast<const std::uint8_t*>(sums) + lane * kLaneBytes,
                    rows.sides + offset + lane * stride);
      }
    }
    if (rows.runner_up != nullptr) {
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

  static RESSTAC_INLINE void write_sides(const Frame& frame, const std::uint8_t* keys, int count,
                                         const std::uint8_t* sums, std::uint8_t* sides) {
    const std::uint16_t* offsets = frame.tables.offsets;
    const std::size_t step_bytes = (Depth > 0 ? Depth : frame.depth) * sizeof(Cells<Sum>);
    const auto write_one = [&](int i) {
      const std::size_t index = load<Sum>(keys + i * kKeyBytes);
      const Sum before = load<Sum>(sums + i * step_bytes + offsets[index]);
      const Sum after = load<Sum>(sums + i * step_bytes + offsets[index + 2]);
      store<Key>(sides + i * kKeyBytes, before | after << 8 * sizeof(Sum));
    };
    if (count == kBlockSteps) return unrolled<kBlockSteps>(write_one);
    for (int i = 0; i < count; ++i) write_one(i);
  }

  /// Replaces each step's winner by the least sum more than one index from it.
  RESSTAC_INLINE void find_runners_up(const Frame& frame, int count, const Cells<Sum>* sums) {
    const int depth = Depth > 0 ? Depth : frame.depth;
    const auto* indices = reinterpret_cast<const Cells<Sum>*>(frame.tables.indices);
    for (int i = 0; i < count; ++i, sums += depth) {
      const Keys index = least_in_lane(left[i]) & static_cast<Sum>(-1);
      const auto winner = as<Vector<Sum>>(index | index << 8 * sizeof(Sum));
      Vector<Sum> least = all_ones<Sum>();
      for_each_vector<Depth>(depth, [&](std::ptrdiff_t k, bool /*is_last*/) {
        unrolled<sizeof(Sum)>([&](int p) {
          const Vector<Sum> gap = distance(indices[k].part[p], winner);
          least = min(least, sums[k].part[p] | as<Vector<Sum>>(min(gap, splat<Sum>(1)) == gap));
        });
      });
      left[i] = min(as<Keys>(zip_low(least, least)), as<Keys>(zip_high(least, least)));
    }
  }
};

/// A right pixel meets index d at one step and d - 1 at the next, so its least key so far moves down one cell
/// with each step and is final when it reaches index 0.
template <typename Sum, int Depth>
class Winners {
 public:
  using Key = Wider<Sum>;

  class Step {
   public:
    RESSTAC_INLINE Step(const Cells<Sum>* indices, Cells<Key>* right)
        : indices_(indices), right_(right), beyond_(above_last(right[0])) {}

    RESSTAC_INLINE void take(std::ptrdiff_t k, bool is_last, const Cells<Sum>& sum) {
      const Cells<Key> keys = join(indices_[k], sum);
      left_ = __builtin_constant_p(k) && k == 0 ? least_part(keys) : min(left_, least_part(keys));
      right_[k] = min(keys, is_last ? beyond_ : right_[k + 1]);
    }

    RESSTAC_INLINE void end(int i, WinnerBlock<Sum, Depth>& block) const {
      block.left[i] = left_;
      block.right[i] = right_[0].part[Cells<Key>::kParts - 1];
    }

   private:
    const Cells<Sum>* indices_;
    Cells<Key>* right_;
    Cells<Key> beyond_;
    Vector<Key> left_ = all_ones<Key>();
  };

  RESSTAC_INLINE explicit Winners(const Frame& frame)
      : indices_(reinterpret_cast<const Cells<Sum>*>(frame.tables.indices)) {
    for_each_vector<Depth>(
        frame.depth, [&](std::ptrdiff_t k, bool /*is_last*/) { right_[k] = Cells<Key>(all_ones<Key>()); });
  }

  RESSTAC_INLINE Step begin() { return {indices_, right_}; }

  /// Writes the right pixels that are still on their way after step 0. Only negative disparities reach them.
  RESSTAC_INLINE void flush(const Frame& frame, const WinnerRows& rows) const {
    const Settings& settings = frame.parameters.settings;
    const int last = formulas::lesser(-settings.min_disparity, settings.num_disparities - 1);
    if (last < 1) return;
    // Copies, since an array whose address escapes cannot stay in registers.
    for_each_vector<Depth>(frame.depth, [&](std::ptrdiff_t k, bool /*is_last*/) {
      flush_vector(frame, rows, k, last, Cells<Key>(right_[k]));
    });
  }

 private:
  static RESSTAC_STAGE void flush_vector(const Frame& frame, const WinnerRows& rows, int k, int last,
                                         const Cells<Key>& keys) {
    constexpr int kGroup = kLaneBytes / sizeof(Key);
    for (int cell = 0; cell < kLaneBytes; ++cell) {
      const int index = index_at(frame.depth, k, cell);
      if (index > last) continue;
      for (int lane = 0; lane < kLanes; ++lane) {
        auto* row = reinterpret_cast<Key*>(rows.right + lane * rows.stride);
        row[-lane * frame.skew - index] = keys.part[cell / kGroup][lane * kGroup + cell % kGroup];
      }
    }
  }

  const Cells<Sum>* indices_;
  Cells<Key> right_[kDepthRoom<Depth>];
};

}  // namespace resstac::cpu::RESSTAC_ISA
