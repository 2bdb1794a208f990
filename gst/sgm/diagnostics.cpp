#include "gst/sgm/diagnostics.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <string>
#include <utility>

#include "gst/common/errors.hpp"

namespace resstac::gst::sgm {
namespace {

// Of sound real pairs, 40% and more of the pixels are reliable; of most swapped ones, under 10%.
constexpr double kSparseReliable = 0.15;
constexpr double kSparseDensity = 0.2;
// Shares of the frame that are too near: one worth a warning, and one that accounts for a sparse result.
constexpr double kNotableShare = 0.01;
constexpr double kExplainingShare = 0.25;
// Time for the rows to heal after a knock, or for a survey to find the cause.
constexpr int kPairsToGiveUp = 30;

std::string milliseconds(std::int64_t time) {
  char text[G_ASCII_DTOSTR_BUF_SIZE];
  return g_ascii_formatd(text, sizeof text, "%.1f ms", static_cast<double>(std::abs(time)) / GST_MSECOND);
}

std::string percent(double share) { return std::to_string(std::lround(100 * share)) + "%"; }

}  // namespace

bool Symptom::confirmed_by(bool present, int pairs_to_be_sure) {
  if (!present) was_absent_ = true;
  run_ = present && !confirmed_ ? run_ + 1 : 0;
  return run_ >= pairs_to_be_sure && !std::exchange(confirmed_, true);
}

bool Symptom::confirmed_by_end() { return run_ > 0 && !was_absent_ && !std::exchange(confirmed_, true); }

std::int64_t Diagnostics::add_drop(Side side, const BothSides<Candidate>& candidates,
                                   std::int64_t requested_tolerance) {
  const auto& [left, right] = candidates;
  tolerance_ = pairing_tolerance(requested_tolerance, left.period, right.period).value_or(0);
  dry_spell_.add_drop(side, left.time.value_or(0), right.time.value_or(0));
  if (dry_spell_.is_long()) warn_of_skew();
  return dry_spell_.skew().value_or(0);
}

void Diagnostics::add_early_frame(Side side, std::int64_t lead) {
  if (std::exchange(warned_of_early_frame_, true)) return;
  post_warning(element_, std::string("A live frame on ") + pad_name(side) + " is stamped " +
                             rounded_text(static_cast<double>(lead) / GST_SECOND) +
                             " s ahead of the pipeline's clock. Such frames are dropped. If there are many, "
                             "have that source stamp its frames from the clock, as with do-timestamp=true.");
}

void Diagnostics::add_pair(const Decision& decision, const BothSides<Candidate>& candidates) {
  has_paired_ = true;
  dry_spell_ = {};

  const auto& [left, right] = candidates;
  const std::optional<std::int64_t> previous = std::exchange(last_left_time_, left.time);
  if (decision.action != Decision::Action::pair_in_order || !left.time || !right.time || !previous) return;
  const std::int64_t skew = *right.time - *left.time;
  if (!out_of_step_.confirmed_by(std::abs(skew) > std::abs(*left.time - *previous) / 2)) return;
  post_warning(element_,
               "The streams have no frame rate, so they pair in order, but the frames of a pair are " +
                   milliseconds(skew) + " apart. Set sync-tolerance to pair them by time.");
}

void Diagnostics::add_result(const Measurements& measured, const Options& options, const PairFormat& format) {
  measured_ = measured;
  options_ = options;
  from_rectifier_ = format.stream.kind == StreamKind::rectified;

  const bool wants_aligning = mismatch().wants_aligning();
  if (row_error_.confirmed_by(wants_aligning)) warn_of_row_error();
  const bool fails = mismatch().is_fatal() || is_sparse();
  if (mismatch_.confirmed_by(fails && !wants_aligning,
                             mismatch().is_explained() ? Symptom::kPairsToBeSure : kPairsToGiveUp)) {
    warn_of_mismatch();
  }

  // In views that do not match, whatever seems near is chance.
  const bool is_too_near = !fails && !options.extend_range && measured.too_near.share >= kNotableShare;
  nearest_disparity_ = is_too_near ? std::max(nearest_disparity_, measured.too_near.disparity) : INT_MIN;
  if (too_near_.confirmed_by(is_too_near)) warn_of_nearness();
}

void Diagnostics::forget_times() {
  dry_spell_ = {};
  last_left_time_.reset();
}

void Diagnostics::finish() {
  if (!has_paired_ && dry_spell_.skew()) warn_of_skew();
  if (row_error_.confirmed_by_end()) warn_of_row_error();
  if (mismatch_.confirmed_by_end()) warn_of_mismatch();
  if (too_near_.confirmed_by_end()) warn_of_nearness();
}

void Diagnostics::warn_of_skew() {
  if (std::exchange(warned_of_skew_, true)) return;
  const std::int64_t skew = dry_spell_.skew().value_or(0);
  post_warning(element_,
               "No frames pair: the skew is " + milliseconds(skew) + " (sink_right is " +
                   (skew > 0 ? "later" : "earlier") + " than sink_left) and the tolerance " +
                   milliseconds(tolerance_) +
                   ". Trigger the cameras together, stamp both from one clock, or raise sync-tolerance.");
}

bool Diagnostics::is_sparse() const {
  return measured_.too_near.share < kExplainingShare &&
         (measured_.density < kSparseDensity || measured_.reliable.value_or(1) < kSparseReliable);
}

void Diagnostics::warn_of_mismatch() const {
  const std::string finding =
      "Almost nothing matches: " + percent(measured_.reliable.value_or(measured_.density)) +
      " of the pixels have a sound estimate. ";
  post_warning(element_, (is_sparse() ? finding : "") + mismatch().cause());
}

void Diagnostics::warn_of_row_error() const { post_warning(element_, mismatch().row_error_warning()); }

void Diagnostics::warn_of_nearness() const {
  post_warning(element_, percent(measured_.too_near.share) +
                             " of the view is too near for the range of disparities, " +
                             range_text(options_) + ", and gets no estimate. It reaches " +
                             std::to_string(nearest_disparity_) + " pixels. " +
                             remedy_for_reaching(nearest_disparity_, options_) +
                             ", or set extend-range=true for coarse estimates.");
}

}  // namespace resstac::gst::sgm
