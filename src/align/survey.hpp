// Why two views do not match, from probes that search far and in every orientation.
#pragma once

#include <optional>
#include <vector>

#include "resstac/alignment.hpp"
#include "src/align/match.hpp"

namespace resstac::align {

/// What a grid's probes have found, by their number.
struct Evidence {
  explicit Evidence(int probes) : matches(probes), is_textured(probes) {}

  /// Returns whether any match differs from the one that it replaces.
  bool record(const Batch& batch, const Finding* findings);
  int count_matches(int first, int count) const;
  int count_textured(int first, int count) const;

  std::vector<std::optional<Match>> matches;
  std::vector<bool> is_textured;
};

/// All the probes that follow the rows, for a matcher of this range. None in views too small to measure.
Batch tracking_probes(int width, int height, int min_disparity, int num_disparities);

/// All the probes of a survey.
Batch survey_probes(int width, int height);

/// `evidence` is that of all survey_probes(). Sets the fault and the disparities, and the row error if the
/// fault is in the rows.
Alignment diagnose(const Batch& probes, const Evidence& evidence, int min_disparity, int num_disparities);

}  // namespace resstac::align
