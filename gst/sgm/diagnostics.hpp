// Warnings about streams that run, but cannot be giving what the user wants. Each is posted once.
#pragma once

#include <gst/base/gstaggregator.h>

#include <climits>
#include <cstdint>
#include <optional>

#include "gst/sgm/formats.hpp"
#include "gst/sgm/mismatch.hpp"
#include "gst/sgm/options.hpp"
#include "gst/sgm/pairing.hpp"

namespace resstac::gst::sgm {

/// Something that is worth a warning if it lasts. Cameras start with a few dark frames, for one.
class Symptom {
 public:
  static constexpr int kPairsToBeSure = 10;

  /// For each pair. True for the one pair that makes it sure.
  bool confirmed_by(bool present, int pairs_to_be_sure = kPairsToBeSure);
  /// At the end of the stream. True if every pair had it, and there were too few to be sure before.
  bool confirmed_by_end();
  /// True until a pair has been free of it or it has been confirmed.
  bool is_undecided() const { return !was_absent_ && !confirmed_; }

 private:
  int run_ = 0;
  bool was_absent_ = false;
  bool confirmed_ = false;
};

class Diagnostics {
 public:
  explicit Diagnostics(GstAggregator* element) : element_(element) {}

  /// The frame of `side` found no partner. Returns the skew measured since the last pair.
  std::int64_t add_drop(Side side, const BothSides<Candidate>& candidates, std::int64_t requested_tolerance);
  /// The frame of `side` was dropped for being stamped `lead` ahead of the clock.
  void add_early_frame(Side side, std::int64_t lead);
  void add_pair(const Decision& decision, const BothSides<Candidate>& candidates);
  void add_result(const Measurements& measured, const Options& options, const PairFormat& format);

  /// So long, Measurements::reliable is worth the time that it takes.
  bool needs_confidence() const { return mismatch_.is_undecided(); }

  /// The timeline starts again, as after a seek.
  void forget_times();

  /// Judges a stream that was too short for the warnings above, such as a pair of stills.
  void finish();

 private:
  void warn_of_skew();
  bool is_sparse() const;
  Mismatch mismatch() const { return {measured_.alignment, options_, from_rectifier_}; }
  void warn_of_mismatch() const;
  void warn_of_row_error() const;
  void warn_of_nearness() const;

  GstAggregator* element_;

  DrySpell dry_spell_;
  std::int64_t tolerance_ = 0;
  bool has_paired_ = false;
  bool warned_of_skew_ = false;
  bool warned_of_early_frame_ = false;
  std::optional<std::int64_t> last_left_time_;
  Symptom out_of_step_;

  Measurements measured_;  // this and the next two: of the last pair
  Options options_;
  bool from_rectifier_ = false;
  Symptom mismatch_;
  Symptom row_error_;
  Symptom too_near_;
  int nearest_disparity_ = INT_MIN;  // since things have been too near
};

}  // namespace resstac::gst::sgm
