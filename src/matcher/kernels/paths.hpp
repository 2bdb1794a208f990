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
  RESSTAC_INLINE void observe(int k, const Cells<T>& path) {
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
    for_each_vector<Depth>(depth, [&](int k, bool /*is_last*/) { cells[k] = {}; });
    least = Vector<T>{};
  }
};

/// The horizontal path in a sweep's direction.
template <typename T, int Depth, bool Forward>
class RowPath {
 public:
  RESSTAC_INLINE RowPath(const Frame& frame, const Sweep& sweep)
      : penalties_(frame, sweep, Forward ? 1 : -1, 0) {
    state_.clear(frame.depth);
  }

  RESSTAC_INLINE void load_block(int step) { penalties_.load_block(step); }

  RESSTAC_INLINE Recurrence<T> begin(int i, int depth) const {
    return {state_.cells[0], state_.cells[depth - 1], state_.least, penalties_.at(i)};
  }

  /// Returns L, or L - C.
  template <bool OmitsCost>
  RESSTAC_INLINE Cells<T> extend(Recurrence<T>& recurrence, int k, bool is_last, const Cells<T>& cost,
                                 Vector<T> p1) {
    const Cells<T> share = recurrence.advance(is_last ? recurrence.beyond() : state_.cells[k + 1], p1);
    const Cells<T> path = add_saturated(share, cost);
    recurrence.observe(k, path);
    state_.cells[k] = path;
    return OmitsCost ? share : path;
  }

  RESSTAC_INLINE void end(const Recurrence<T>& recurrence) { state_.least = recurrence.new_least(); }

 private:
  Penalties<T> penalties_;
  PathState<T, Depth> state_;
};

/// A vertical or diagonal path. Forward it enters at the first lane and leaves at the last; backward, the
/// other way. Each lane finds its predecessor in the lane before, up to `Delays` steps earlier.
template <typename T, int Depth, bool Forward, int Delays>
class CrossingPath {
 public:
  RESSTAC_INLINE CrossingPath(const Frame& frame, const Sweep& sweep, const Crossing& crossing)
      : penalties_(frame, sweep, crossing.dx, Forward ? sweep.dy : -sweep.dy),
        in_(crossing.in),
        out_(crossing.out),
        spare_{sweep.spare, reinterpret_cast<std::uint16_t*>(sweep.spare)},
        in_first_(sweep.begin + crossing.dx + (Forward ? 0 : (kLanes - 1) * frame.skew)),
        out_first_(sweep.begin + (Forward ? (kLanes - 1) * frame.skew : 0)),
        in_columns_(crossing.in.cells == nullptr ? 0 : sweep.end - sweep.begin),
        out_columns_(crossing.out.cells == nullptr ? 0 : sweep.end - sweep.begin),
        begin_(sweep.begin),
        delay_(frame.skew + (Forward ? crossing.dx : -crossing.dx)) {
    if constexpr (kLanes > 1) unrolled<Delays>([&](int slot) { states_[slot].clear(frame.depth); });
  }

  RESSTAC_INLINE void load_block(int step) { penalties_.load_block(step); }

  RESSTAC_INLINE Recurrence<T> begin(int step, int i, int depth) {
    from_ = pixel_of(in_, step + i - in_first_, in_columns_, depth);
    to_ = pixel_of(out_, step + i - out_first_, out_columns_, depth);
    if constexpr (Delays > 1) slot_ = slot_ + 1 < delay_ ? slot_ + 1 : 0;
    const auto least = as<Lane>(splat<T, kLaneBytes>(load<T>(from_.least)));
    return {before(0), before(depth - 1), push(least, kLanes > 1 ? state().least : Vector<T>{}),
            penalties_.at(i)};
  }

  RESSTAC_INLINE Cells<T> extend(Recurrence<T>& recurrence, int k, bool is_last, const Cells<T>& cost,
                                 Vector<T> p1) {
    const Cells<T> path =
        add_saturated(recurrence.advance(is_last ? recurrence.beyond() : before(k + 1), p1), cost);
    recurrence.observe(k, path);
    if constexpr (kLanes > 1) state().cells[k] = path;
    unrolled<sizeof(T)>([&](int p) { store(to_.cells + offset_of(k, p), leaving(path.part[p])); });
    return path;
  }

  RESSTAC_INLINE void end(const Recurrence<T>& recurrence) {
    const Vector<T> least = recurrence.new_least();
    if constexpr (kLanes > 1) state().least = least;
    store<T>(to_.least, as<Vector<T, kLaneBytes>>(leaving(least))[0]);
  }

 private:
  static RESSTAC_INLINE int offset_of(int k, int part) { return (k * Cells<T>::kParts + part) * kLaneBytes; }
  static RESSTAC_INLINE Lane leaving(Vector<T> value) {
    return lane_of < Forward ? kLanes - 1 : 0 > (as<Bytes>(value));
  }

  static RESSTAC_INLINE Vector<T> push(Lane entering, Vector<T> others) {
    return as<Vector<T>>(Forward ? push_first(entering, as<Bytes>(others))
                                 : push_last(entering, as<Bytes>(others)));
  }

  /// Outside the sweep's columns, which another thread may own, nothing read or written matters.
  RESSTAC_INLINE PathRow pixel_of(const PathRow& row, unsigned column, unsigned columns, int depth) const {
    if (column >= columns) return spare_;
    const std::size_t x = begin_ + column;
    return {row.cells + x * offset_of(depth, 0), row.least + x};
  }

  RESSTAC_INLINE PathState<T, Depth>& state() { return states_[Delays > 1 ? slot_ : 0]; }

  RESSTAC_INLINE Cells<T> before(int k) {
    return make_cells<T>([&](int p) {
      const auto entering = load<Lane>(from_.cells + offset_of(k, p));
      if constexpr (kLanes == 1) return as<Vector<T>>(every_lane(entering));
      return push(entering, state().cells[k].part[p]);
    });
  }

  Penalties<T> penalties_;
  PathRow in_;
  PathRow out_;
  PathRow spare_;
  PathRow from_;
  PathRow to_;
  int in_first_;  // the step that reads the sweep's first column
  int out_first_;
  unsigned in_columns_;
  unsigned out_columns_;
  unsigned begin_;
  int delay_;
  int slot_ = 0;
  PathState<T, Depth> states_[Delays];
};

}  // namespace resstac::cpu::RESSTAC_ISA
