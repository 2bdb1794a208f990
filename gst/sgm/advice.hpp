// Warnings about streams that run, but cannot be giving what the user wants. Each is posted once.
#pragma once

#include <gst/gst.h>

#include <cstdint>
#include <optional>

#include "gst/sgm/coverage.hpp"
#include "gst/sgm/pairing.hpp"
#include "resstac/resstac.hpp"

namespace resstac::gst::sgm {

class Advice {
 public:
  explicit Advice(GstElement* element) : element_(element) {}

  /// The frame of `side` found no partner. Returns the skew measured since the last pair.
  std::int64_t add_drop(Side side, const BothSides<Candidate>& candidates, std::int64_t requested_tolerance);
  void add_pair(const Decision& decision, const BothSides<Candidate>& candidates);
  void add_result(const Coverage& coverage, const Settings& settings);

  /// True until a pair has matched well or the warning is out. So long, a closer look is worth its time.
  bool is_undecided() const { return !has_matched_ && !warned_of_density_; }

  /// The timeline starts again, as after a seek.
  void forget_times();

  /// Judges a stream that was too short for the warnings above, such as a pair of stills.
  void finish();

 private:
  void warn_of_skew();
  void warn_of_density();

  GstElement* element_;

  DrySpell dry_spell_;
  std::int64_t tolerance_ = 0;
  bool has_paired_ = false;
  bool warned_of_skew_ = false;

  std::optional<std::int64_t> last_left_time_;
  int pairs_out_of_step_ = 0;
  bool warned_of_order_ = false;

  Settings sparse_settings_;
  double sparse_density_ = 0;
  int sparse_results_ = 0;  // in a row
  bool has_matched_ = false;
  bool warned_of_density_ = false;
};

}  // namespace resstac::gst::sgm
