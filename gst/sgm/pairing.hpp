// Decides which frames belong together. Knows only their times, in nanoseconds.
#pragma once

#include <cstdint>
#include <optional>

#include "src/views.hpp"

namespace resstac::gst::sgm {

/// The oldest unpaired frame of one side.
struct Candidate {
  std::optional<std::int64_t> time;
  std::int64_t period = 0;                      // 0: unknown
  bool looked_ahead = false;                    // the frame after it has been waited for
  std::optional<std::int64_t> next_time{};      // of that frame, if it came
  std::optional<std::int64_t> previous_time{};  // of the frame before it, which is paired or dropped
};

struct Decision {
  enum class Action {
    pair,
    pair_in_order,  // the times had no say
    drop,           // the frame of `side` will never have a partner
    look_ahead,     // ask again once the next frame of `side` is known
  };

  Action action = Action::pair;
  Side side = Side::left;
};

/// The tolerance in force: `requested` unless that is negative, else half the shorter known period.
std::optional<std::int64_t> pairing_tolerance(std::int64_t requested, std::int64_t left_period,
                                              std::int64_t right_period);

/// Pairs two frames if each is the other's nearest and they lie within the tolerance.
Decision decide(const BothSides<Candidate>& candidates, std::int64_t requested_tolerance);

/// The longest that decide() lets a pair wait beyond its left frame's time.
std::int64_t longest_pairing_wait(std::int64_t requested_tolerance, std::int64_t left_period,
                                  std::int64_t right_period);

/// Notices that frames keep being dropped and none pair, and measures why.
class DrySpell {
 public:
  /// A frame of `side` was dropped while the two oldest frames had these times.
  void add_drop(Side side, std::int64_t left_time, std::int64_t right_time);

  /// False for what lost frames, unequal rates or a late start explain.
  bool is_long() const;

  /// Right time less left time; nothing before the first drop.
  std::optional<std::int64_t> skew() const;

 private:
  BothSides<std::int64_t> drops_{};
  std::int64_t first_time_ = 0;
  std::int64_t last_time_ = 0;
  std::int64_t first_skew_ = 0;
  std::int64_t least_skew_ = 0;
};

}  // namespace resstac::gst::sgm
