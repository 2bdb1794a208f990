// L(p, d) along a path, one step of a sweep at a time.
//
// No real cell overflows: the engine picks a type that holds the largest cost plus P2. Cells past the range
// stay at the type's largest value.
#pragma once

namespace resstac::cpu::RESSTAC_ISA {

/// P2 between each pixel of a block and the one before it on a path. Where a path starts it is 0, which makes
/// L = C whatever came before.
template <typename T>
class Penalties {
 public:
  /// The path arrives from `dx` columns to the left and `dy` rows above.
  RESSTAC_INLINE Penalties(const Frame& frame, const Sweep& sweep, int dx, int dy)
      : frame_(frame),
        here_(frame, sweep, frame.grey[kLeft]),
        before_(frame, sweep, frame.grey[kLeft], -dy),
        dx_(dx) {
    for (int lane = 0; lane < kLanes; ++lane) {
      const int y = sweep.y + lane * sweep.dy - dy;
      const bool inside = y >= 0 && y < frame.parameters.height;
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

/// The recurrence for one pixel in each lane, fed the previous pixel's vectors in order.
template <typename T>
class Recurrence {
 public:
  RESSTAC_INLINE Recurrence(const Cells<T>& first, const Cells<T>& last, Vector<T> least, Vector<T> p2)
      : below_(below_first(last)), here_(first), beyond_(above_last(first)), least_(least), p2_(p2) {}

  /// What follows the last vector.
  RESSTAC_INLINE const Cells<T>& beyond() const { return beyond_; }

  /// L - C for the next vector.
  RESSTAC_INLINE Cells<T> advance(const Cells<T>& above, Vector<T> p1) {
    const Cells<T> share = make_cells<T>([&](int p) {
      const Vector<T> stepped = add_saturated(min(below_.part[p], above.part[p]), p1);
      return min(min(here_.part[p], stepped) - least_, p2_);
    });
    below_ = here_;
    here_ = above;
    return share;
  }

  /// Notes a vector of the new L.
  RESSTAC_INLINE void observe(std::ptrdiff_t k, const Cells<T>& path) {
    new_least_ = __builtin_constant_p(k) && k == 0 ? least_part(path) : min(new_least_, least_part(path));
  }

  RESSTAC_INLINE Vector<T> new_least() const { return least_in_lane(new_least_); }

 private:
  Cells<T> below_;
  Cells<T> here_;
  Cells<T> beyond_;
  Vector<T> least_;
  Vector<T> p2_;
  Vector<T> new_least_ = all_ones<T>();
};

/// A pixel's L in each lane.
template <typename T, int Depth>
struct PathState {
  Cells<T> cells[kDepthRoom<Depth>];
  Vector<T> least;

  RESSTAC_INLINE void clear(int depth) {
    for_each_vector<Depth>(depth,
                           [&](std::ptrdiff_t k, bool /*is_last*/) { cells[k] = Cells<T>(Vector<T>{}); });
    least = Vector<T>{};
  }
};

/// The horizontal path in a sweep's direction. Its Step is small enough for the compiler to keep in
/// registers.
template <typename T, int Depth, bool Forward>
class RowPath {
 public:
  class Step {
   public:
    RESSTAC_INLINE Step(PathState<T, Depth>& state, int depth, Vector<T> p2)
        : state_(state), recurrence_(state.cells[0], state.cells[depth - 1], state.least, p2) {}

    /// Returns L, or L - C.
    template <bool OmitsCost>
    RESSTAC_INLINE Cells<T> extend(std::ptrdiff_t k, bool is_last, const Cells<T>& cost, Vector<T> p1) {
      const Cells<T> share = recurrence_.advance(is_last ? recurrence_.beyond() : state_.cells[k + 1], p1);
      const Cells<T> path = add_saturated(share, cost);
      recurrence_.observe(k, path);
      state_.cells[k] = path;
      return OmitsCost ? share : path;
    }

    RESSTAC_INLINE void end() { state_.least = recurrence_.new_least(); }

   private:
    PathState<T, Depth>& state_;
    Recurrence<T> recurrence_;
  };

  RESSTAC_INLINE RowPath(const Frame& frame, const Sweep& sweep)
      : penalties_(frame, sweep, Forward ? 1 : -1, 0) {
    state_.clear(frame.depth);
  }

  RESSTAC_INLINE void load_block(int step) { penalties_.load_block(step); }
  RESSTAC_INLINE Step begin(int i, int depth) { return {state_, depth, penalties_.at(i)}; }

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
  RESSTAC_INLINE RowCursor(const Sweep& sweep, const PathRow& row, int lag, std::ptrdiff_t pixel_bytes)
      : at_step_0_{row.cells - lag * pixel_bytes, row.least - lag},
        spare_{sweep.spare, reinterpret_cast<std::uint16_t*>(sweep.spare)},
        first_step_(sweep.begin + lag),
        columns_(sweep.end - sweep.begin) {}

  RESSTAC_INLINE PathRow at(std::ptrdiff_t step, std::ptrdiff_t pixel_bytes) const {
    if (Shared && __builtin_expect(static_cast<std::size_t>(step - first_step_) >= columns_, 0))
      return spare_;
    return {at_step_0_.cells + step * pixel_bytes, at_step_0_.least + step};
  }

 private:
  PathRow at_step_0_;
  PathRow spare_;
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
    RESSTAC_INLINE Step(PathState<T, Depth>& state, const PathRow& from, const PathRow& to, int depth,
                        Vector<T> p2)
        : state_(state),
          from_(from.cells),
          to_(to),
          recurrence_(before(0), before(depth - 1),
                      push(as<Lane>(splat<T, kLaneBytes>(load<T>(from.least))), state.least), p2) {}

    RESSTAC_INLINE Cells<T> extend(std::ptrdiff_t k, bool is_last, const Cells<T>& cost, Vector<T> p1) {
      const Cells<T> share = recurrence_.advance(is_last ? recurrence_.beyond() : before(k + 1), p1);
      const Cells<T> path = add_saturated(share, cost);
      recurrence_.observe(k, path);
      if constexpr (kLanes > 1 || kHolds) state_.cells[k] = path;
      if constexpr (!kHolds) hand_on(k, path);
      return path;
    }

    RESSTAC_INLINE void end() {
      const Vector<T> least = recurrence_.new_least();
      if constexpr (kHolds) unrolled<Depth>([&](int k) { hand_on(k, state_.cells[k]); });
      if constexpr (kLanes > 1) state_.least = least;
      store<T>(to_.least, as<Vector<T, kLaneBytes>>(leaving(least))[0]);
    }

   private:
    // Only the first pass, which runs one path, has registers to spare.
    static constexpr bool kHolds = kStoresLast<Depth> && Delays == 1 && Shared;

    RESSTAC_INLINE void hand_on(std::ptrdiff_t k, const Cells<T>& path) const {
      unrolled<sizeof(T)>([&](int p) { store(to_.cells + offset_of(k, p), leaving(path.part[p])); });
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
    PathRow to_;
    Recurrence<T> recurrence_;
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

  RESSTAC_INLINE Step begin(int step, std::ptrdiff_t i, int depth) {
    if constexpr (kSlots > 1) slot_ = slot_ == 0 ? last_slot_ : slot_ - sizeof states_[0];
    // An offset in bytes, or the compiler multiplies again for every vector.
    auto* state = reinterpret_cast<PathState<T, Depth>*>(reinterpret_cast<char*>(states_) + slot_);
    return {kSlots > 1 ? *state : states_[0], in_.at(step + i, offset_of(depth, 0)),
            out_.at(step + i, offset_of(depth, 0)), depth, penalties_.at(i)};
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
