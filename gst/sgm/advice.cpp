#include "gst/sgm/advice.hpp"

#include <cstdlib>
#include <utility>

#include "gst/common/errors.hpp"
#include "gst/common/owned.hpp"

namespace resstac::gst::sgm {
namespace {

// Of sound real pairs, 40% and more of the pixels are reliable; of most swapped ones, under 10%.
constexpr double kSparseReliable = 0.15;
constexpr double kSparseDensity = 0.2;
constexpr int kPairsToBeSure = 10;  // cameras start with a few dark frames

double milliseconds(std::int64_t time) { return static_cast<double>(time) / GST_MSECOND; }

void warn(GstElement* element, gchar* text) { post_warning(element, Owned<gchar>(text).get()); }

}  // namespace

std::int64_t Advice::add_drop(Side side, const BothSides<Candidate>& candidates,
                              std::int64_t requested_tolerance) {
  const auto& [left, right] = candidates;
  tolerance_ = pairing_tolerance(requested_tolerance, left.period, right.period).value_or(0);
  dry_spell_.add_drop(side, left.time.value_or(0), right.time.value_or(0));
  if (dry_spell_.is_long()) warn_of_skew();
  return dry_spell_.skew().value_or(0);
}

void Advice::add_pair(const Decision& decision, const BothSides<Candidate>& candidates) {
  has_paired_ = true;
  dry_spell_ = {};

  const auto& [left, right] = candidates;
  const std::optional<std::int64_t> previous = std::exchange(last_left_time_, left.time);
  if (decision.action != Decision::Action::pair_in_order || !left.time || !right.time || !previous) return;
  const std::int64_t skew = *right.time - *left.time;
  pairs_out_of_step_ = std::abs(skew) > std::abs(*left.time - *previous) / 2 ? pairs_out_of_step_ + 1 : 0;
  if (pairs_out_of_step_ < kPairsToBeSure || std::exchange(warned_of_order_, true)) return;
  warn(element_,
       g_strdup_printf("The streams have no frame rate, so they pair in order, but the frames of a pair "
                       "are %.1f ms apart. Set sync-tolerance to pair them by time.",
                       milliseconds(std::abs(skew))));
}

void Advice::add_result(const Coverage& coverage, const Settings& settings) {
  if (coverage.density >= kSparseDensity && coverage.reliable.value_or(1) >= kSparseReliable) {
    has_matched_ = true;
    sparse_results_ = 0;
    return;
  }
  sparse_settings_ = settings;
  sparse_density_ = coverage.reliable.value_or(coverage.density);
  if (!warned_of_density_ && ++sparse_results_ >= kPairsToBeSure) warn_of_density();
}

void Advice::forget_times() {
  dry_spell_ = {};
  last_left_time_.reset();
}

void Advice::finish() {
  if (!has_paired_ && dry_spell_.skew()) warn_of_skew();
  if (!has_matched_ && sparse_results_ > 0) warn_of_density();
}

void Advice::warn_of_skew() {
  if (std::exchange(warned_of_skew_, true)) return;
  const std::int64_t skew = dry_spell_.skew().value_or(0);
  warn(element_,
       g_strdup_printf(
           "No frames pair: the skew is %.1f ms (sink_right is %s than sink_left) and the tolerance "
           "%.1f ms. Trigger the cameras together, stamp both from one clock, or raise "
           "sync-tolerance.",
           milliseconds(std::abs(skew)), skew > 0 ? "later" : "earlier", milliseconds(tolerance_)));
}

void Advice::warn_of_density() {
  if (std::exchange(warned_of_density_, true)) return;
  warn(element_,
       g_strdup_printf(
           "Almost nothing matches: %.0f%% of the pixels have a sound estimate. The views may be swapped "
           "(set swap-views), not rectified (add resstacrectify) or blank, or the range of "
           "disparities, %d to %d, may be too small (raise num-disparities).",
           100 * sparse_density_, sparse_settings_.min_disparity,
           sparse_settings_.min_disparity + sparse_settings_.num_disparities - 1));
}

}  // namespace resstac::gst::sgm
