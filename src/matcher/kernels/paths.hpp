// L(p, d) along a path, one step of a sweep at a time.
//
// Nothing overflows: the engine picks a type that holds the largest cost plus P1 and P2. Sums that need not
// saturate run on more of a CPU's ports. Cells past the range have the largest cost, so their L is never
// below that of the range's last cell, and no path gains by going through them.
#pragma once

namespace resstac::cpu::RESSTAC_ISA {

/// P2 between each pixel of a block and the one before it on a path. Where a path starts it is 0, which makes
/// L = C whatever came before.
template <typename T>
class Penalties {
 public:
  /// The path arrives from `dx` columns to the left and `dy` rows above.
  RESSTAC_INLINE Penalties(const Frame& frame, const Sweep& sweep, int dx, int dy)
      : frame_(frame), here_(frame, sweep, frame.guide), before_(frame, sweep, frame.guide, -dy), dx_(dx) {
    for (int lane = 0; lane < kLanes; ++lane) {
      const int y = sweep.y + lane * sweep.dy - dy;
      const bool inside = y >= 0 && y < frame.parameters.rows;
      rows_inside_ = push_last(splat<std::uint8_t, kLaneBytes>(inside ? UINT8_MAX : 0), rows_inside_);
    }
  }

  RESSTAC_INLINE void load_block(int step) {
    static_assert(formulas::kContrastStep == 4);
    const Bytes contrast = distance(here_.at(step), before_.at(step - dx_));
    const Bytes level =
        min(as<Bytes>(as<Words>(contrast) >> 2) & 63, splat<std::uint8_t>(formulas::kContrastLevels - 1));
    const Bytes inside = columns_inside(frame_, step - dx_) & rows_inside_;
    unrolled<sizeof(T)>([&](int byte) {
      block_[byte] = look_up(every_lane(load<Lane>(frame_.tables.p2[byte])), level) & inside;
    });
  }

  RESSTAC_INLINE Vector<T> at(int i) const {
    if constexpr (sizeof(T) == 1) {
      return spread(block_[0], i);
    } else {
      return as<Words>(zip_low(spread(block_[0], i), spread(block_[1], i)));
    }
  }

 private:
  const Frame& frame_;
  LaneRows here_;
  LaneRows before_;
  int dx_;
  Bytes rows_inside_{};
  Bytes block_[sizeof(T)]{};
};

/// A pixel's L in each lane.
template <typename T, int Depth>
struct PathState {
  Cells<T> cells[kDepthRoom<Depth>];

  RESSTAC_INLINE void clear(int depth) {
    for_each_vector<Depth>(depth,
                           [&](std::ptrdiff_t k, bool /*is_last*/) { cells[k] = Cells<T>(Vector<T>{}); });
  }
};

/// The recurrence for one pixel in each lane. `state` may hold the previous pixel's L, and is overwritten
/// with the least of staying at a disparity and stepping to it.
template <typename T, int Depth>
class Recurrence {
 public:
  /// before(k) gives the previous pixel's L.
  template <typename Before>
  RESSTAC_INLINE Recurrence(PathState<T, Depth>& state, int depth, Vector<T> p1, Vector<T> p2, Before before)
      : state_(state), p2_(p2) {
    Cells<T> below = below_first(before(depth - 1));
    Cells<T> here = before(0);
    const Cells<T> beyond = above_last(here);
    Vector<T> least = all_ones<T>();
    const auto observe = [&](std::ptrdiff_t k, const Cells<T>& cells) {
      const bool is_first = Depth > 0 && k == (Depth < 4 ? 0 : 1);
      least = is_first ? least_part(cells) : min(least, least_part(cells));
    };
    for_each_vector<Depth>(depth, [&](std::ptrdiff_t k, bool is_last) RESSTAC_INLINE_LAMBDA {
      const Cells<T> above = is_last ? beyond : before(k + 1);
      const Cells<T> neighbours = min(below, above);
      // Among four vectors, the neighbours of the middle two cover all four.
      if (k >= Depth / 4 * 4) {
        observe(k, here);
      } else if (k % 4 == 1 || k % 4 == 2) {
        observe(k, neighbours);
      }
      state.cells[k] = min(here, neighbours + Cells<T>(p1));
      below = here;
      here = above;
    });
    least_ = least_in_lane(least);
  }

  /// L - C
  RESSTAC_INLINE Cells<T> share(std::ptrdiff_t k) const {
    return make_cells<T>([&](int p) { return min(state_.cells[k].part[p] - least_, p2_); });
  }

 private:
  const PathState<T, Depth>& state_;
  Vector<T> p2_;
  Vector<T> least_;
};

/// The horizontal path in a sweep's direction. Its Step is small enough for the compiler to keep in
/// registers.
template <typename T, int Depth, bool Forward>
class RowPath {
 public:
  class Step {
   public:
    RESSTAC_INLINE Step(PathState<T, Depth>& state, int depth, Vector<T> p1, Vector<T> p2)
        : state_(state),
          recurrence_(state, depth, p1, p2, [&](std::ptrdiff_t k) { return state.cells[k]; }) {}

    /// Returns L, or L - C.
    template <bool OmitsCost>
    RESSTAC_INLINE Cells<T> extend(std::ptrdiff_t k, const Cells<T>& cost) {
      const Cells<T> share = recurrence_.share(k);
      const Cells<T> path = share + cost;
      state_.cells[k] = path;
      return OmitsCost ? share : path;
    }

   private:
    PathState<T, Depth>& state_;
    Recurrence<T, Depth> recurrence_;
  };

  RESSTAC_INLINE RowPath(const Frame& frame, const Sweep& sweep)
      : penalties_(frame, sweep, Forward ? 1 : -1, 0) {
    state_.clear(frame.depth);
  }

  RESSTAC_INLINE void load_block(int step) { penalties_.load_block(step); }
  RESSTAC_INLINE Step begin(int i, int depth, Vector<T> p1) { return {state_, depth, p1, penalties_.at(i)}; }

 private:
  Penalties<T> penalties_;
  PathState<T, Depth> state_;
};

/// Finds a PathRow's pixel for each step. Nothing read or written beyond the sweep's columns matters, but if
/// the row is shared, those belong to another thread, and a spare pixel takes their place.
template <bool Shared>
class RowCursor {
 public:
  /// At step t the pixel is in column t - lag.
  RESSTAC_INLINE RowCursor(const Sweep& sweep, PathRow row, int lag, std::ptrdiff_t pixel_bytes)
      : at_step_0_(row - lag * pixel_bytes),
        spare_(sweep.spare),
        first_step_(sweep.begin + lag),
        columns_(sweep.end - sweep.begin) {}

  RESSTAC_INLINE std::uint8_t* at(std::ptrdiff_t step, std::ptrdiff_t pixel_bytes) const {
    if (Shared && __builtin_expect(static_cast<std::size_t>(step - first_step_) >= columns_, 0))
      return spare_;
    return at_step_0_ + step * pixel_bytes;
  }

  /// Asks for the pixel half a block after this step's.
  template <int PixelBytes, bool ForWriting>
  RESSTAC_INLINE void prefetch(std::ptrdiff_t step) const {
    prefetch_each<divide_up(PixelBytes, kCacheLine), ForWriting>(
        at_step_0_ + (step + kBlockSteps / 2) * PixelBytes, kCacheLine);
  }

 private:
  std::uint8_t* at_step_0_;
  std::uint8_t* spare_;
  std::ptrdiff_t first_step_;
  std::size_t columns_;
};

/// A vertical or diagonal path. Forward it enters at the first lane and leaves at the last; backward, the
/// other way. Each lane finds its predecessor in the lane before, up to `Delays` steps earlier.
template <typename T, int Depth, bool Forward, int Delays, bool Shared = false>
class CrossingPath {
 public:
  class Step {
   public:
    RESSTAC_INLINE Step(PathState<T, Depth>& state, const std::uint8_t* from, std::uint8_t* to, int depth,
                        Vector<T> p1, Vector<T> p2)
        : state_(state),
          from_(from),
          to_(to),
          recurrence_(state, depth, p1, p2, [this](std::ptrdiff_t k) { return before(k); }) {}

    RESSTAC_INLINE Cells<T> extend(std::ptrdiff_t k, const Cells<T>& cost) {
      const Cells<T> path = recurrence_.share(k) + cost;
      if constexpr (kLanes > 1 || kHolds) state_.cells[k] = path;
      if constexpr (!kHolds) hand_on(k, path);
      return path;
    }

    RESSTAC_INLINE void end() {
      if constexpr (kHolds) unrolled<Depth>([&](int k) { hand_on(k, state_.cells[k]); });
    }

   private:
    // Only the first pass, which runs one path, has registers to spare.
    static constexpr bool kHolds = kStoresLast<Depth> && Delays == 1 && Shared;

    RESSTAC_INLINE void hand_on(std::ptrdiff_t k, const Cells<T>& path) const {
      unrolled<sizeof(T)>([&](int p) { store(to_ + offset_of(k, p), leaving(path.part[p])); });
    }

    static RESSTAC_INLINE Lane leaving(Vector<T> value) {
      constexpr int kLast = Forward ? kLanes - 1 : 0;
      return lane_of<kLast>(as<Bytes>(value));
    }

    static RESSTAC_INLINE Vector<T> push(Lane entering, const Vector<T>& others) {
      if constexpr (kLanes == 1) return as<Vector<T>>(every_lane(entering));
      return as<Vector<T>>(Forward ? push_first(entering, as<Bytes>(others))
                                   : push_last(entering, as<Bytes>(others)));
    }

    RESSTAC_INLINE Cells<T> before(std::ptrdiff_t k) const {
      return make_cells<T>(
          [&](int p) { return push(load<Lane>(from_ + offset_of(k, p)), state_.cells[k].part[p]); });
    }

    PathState<T, Depth>& state_;
    const std::uint8_t* from_;
    std::uint8_t* to_;
    Recurrence<T, Depth> recurrence_;
  };

  RESSTAC_INLINE CrossingPath(const Frame& frame, const Sweep& sweep, const Crossing& crossing)
      : penalties_(frame, sweep, crossing.dx, Forward ? sweep.dy : -sweep.dy),
        in_(sweep, crossing.in, crossing.dx + (Forward ? 0 : (kLanes - 1) * frame.skew),
            offset_of(frame.depth, 0)),
        out_(sweep, crossing.out, Forward ? (kLanes - 1) * frame.skew : 0, offset_of(frame.depth, 0)),
        last_slot_((frame.skew + (Forward ? crossing.dx : -crossing.dx) - 1) * sizeof states_[0]) {
    if constexpr (kLanes > 1) unrolled<Delays>([&](int slot) { states_[slot].clear(frame.depth); });
  }

  RESSTAC_INLINE void load_block(int step) { penalties_.load_block(step); }

  RESSTAC_INLINE Step begin(int step, std::ptrdiff_t i, int depth, Vector<T> p1) {
    if constexpr (kSlots > 1) slot_ = slot_ == 0 ? last_slot_ : slot_ - sizeof states_[0];
    // Checkpoints lie beyond the near caches. The first pass writes them, and the forward sweep reads them.
    if constexpr (Forward && Depth > 0) {
      (Shared ? out_ : in_)
          .template prefetch<Depth * kLaneBytes * sizeof(T), /*ForWriting=*/Shared>(step + i);
    }
    // An offset in bytes, or the compiler multiplies again for every vector.
    auto* state = reinterpret_cast<PathState<T, Depth>*>(reinterpret_cast<char*>(states_) + slot_);
    return {kSlots > 1 ? *state : states_[0],
            in_.at(step + i, offset_of(depth, 0)),
            out_.at(step + i, offset_of(depth, 0)),
            depth,
            p1,
            penalties_.at(i)};
  }

 private:
  static constexpr int kSlots = kLanes > 1 ? Delays : 1;

  static RESSTAC_INLINE std::ptrdiff_t offset_of(std::ptrdiff_t k, int part) {
    return (k * Cells<T>::kParts + part) * kLaneBytes;
  }

  Penalties<T> penalties_;
  RowCursor<Shared && (kLanes > 1)> in_;
  RowCursor<Shared && (kLanes > 1)> out_;
  std::size_t last_slot_;
  std::size_t slot_ = 0;
  PathState<T, Depth> states_[kSlots];  // a ring, as long as the delay
};

}  // namespace resstac::cpu::RESSTAC_ISA
