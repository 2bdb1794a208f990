// Moves the rows of a right view, as a rig does that has warmed up or taken a knock.
#pragma once

#include <opencv2/core.hpp>
#include <optional>
#include <random>

#include "tools/cli/options.hpp"

namespace resstac::measure {

/// Only the vertical part of each movement, so that the true disparities stay as they are.
class Drift {
 public:
  /// Draws a mixture of up to 3 px of pitch, 0.005 rad of roll and 0.3% of scale.
  explicit Drift(std::mt19937& random);

  cv::Mat1b applied_to(const cv::Mat1b& right) const;

 private:
  double pitch_;  // pixels
  double roll_;   // radians
  double scale_;  // 0 is none
};

/// Adds --drift=SEED, which starts `random`.
void add_drift_option(cli::Options& options, std::optional<std::mt19937>& random);

}  // namespace resstac::measure
