#include "gst/sgm/pairing.hpp"

#include <algorithm>
#include <cstdlib>

namespace resstac::gst::sgm {
namespace {

constexpr std::int64_t kLongSpellDrops = 30;
constexpr std::int64_t kLongestLateStart = 3'000'000'000;

// Rounded up, so that frames exactly between two others still find a partner.
std::int64_t half(std::int64_t period) { return period / 2 + 1; }

}  // namespace

std::optional<std::int64_t> pairing_tolerance(std::int64_t requested, std::int64_t left_period,
                                              std::int64_t right_period) {
  if (requested >= 0) return requested;
  const auto [shorter, longer] = std::minmax(left_period, right_period);
  if (longer == 0) return std::nullopt;
  return half(shorter > 0 ? shorter : longer);
}

Decision decide(const BothSides<Candidate>& candidates, std::int64_t requested_tolerance) {
  const auto& [left, right] = candidates;
  const auto tolerance = pairing_tolerance(requested_tolerance, left.period, right.period);
  if (!left.time || !right.time || !tolerance) return {Decision::Action::pair_in_order};

  const Side older_side = *left.time <= *right.time ? Side::left : Side::right;
  const std::int64_t newer_time = std::max(*left.time, *right.time);
  const std::int64_t distance = std::abs(*right.time - *left.time);
  if (distance > *tolerance) return {Decision::Action::drop, older_side};

  // Only the newer frame's predecessor could be nearer to the older frame, and only the older frame's
  // successor to the newer one. Neither can be if the two lie within half of that side's period.
  const Candidate& older = candidates[older_side];
  const Candidate& newer = candidates[opposite(older_side)];
  if (distance > half(newer.period) && newer.previous_time &&
      std::abs(newer_time - distance - *newer.previous_time) < distance) {
    return {Decision::Action::drop, older_side};
  }
  if (distance <= half(older.period)) return {Decision::Action::pair};
  if (!older.looked_ahead) return {Decision::Action::look_ahead, older_side};
  const bool next_is_nearer = older.next_time && std::abs(*older.next_time - newer_time) < distance;
  return {next_is_nearer ? Decision::Action::drop : Decision::Action::pair, older_side};
}

std::int64_t longest_pairing_wait(std::int64_t requested_tolerance, std::int64_t left_period,
                                  std::int64_t right_period) {
  const std::int64_t tolerance =
      pairing_tolerance(requested_tolerance, left_period, right_period).value_or(0);
  const auto [shorter, longer] = std::minmax(left_period, right_period);
  if (longer == 0) return std::min(tolerance, kLongestLateStart);
  // A tolerance that allows looking ahead costs a period, however large it is: a nearer frame has come by
  // then.
  return tolerance <= half(shorter > 0 ? shorter : longer) ? tolerance : longer;
}

void DrySpell::add_drop(Side side, std::int64_t left_time, std::int64_t right_time) {
  const std::int64_t difference = right_time - left_time;
  last_time_ = side == Side::left ? left_time : right_time;
  if (drops_.left + drops_.right == 0) {
    first_time_ = last_time_;
    first_skew_ = least_skew_ = difference;
  }
  if (std::abs(difference) < std::abs(least_skew_)) least_skew_ = difference;
  ++drops_[side];
}

bool DrySpell::is_long() const {
  if (drops_.left + drops_.right < kLongSpellDrops) return false;
  return std::min(drops_.left, drops_.right) >= kLongSpellDrops / 6 ||
         last_time_ - first_time_ > kLongestLateStart;
}

std::optional<std::int64_t> DrySpell::skew() const {
  if (drops_.left + drops_.right == 0) return std::nullopt;
  // Streams that overlap miss each other by their least distance; others by where they began.
  return drops_.left > 0 && drops_.right > 0 ? least_skew_ : first_skew_;
}

}  // namespace resstac::gst::sgm
