// How well a calibration rectifies some pairs.
#pragma once

#include <optional>
#include <vector>

#include "resstac/types.hpp"
#include "src/align/match.hpp"
#include "src/rectify/geometry.hpp"
#include "tools/calibrate/sources.hpp"

namespace resstac::check {

struct Survey {
  RectifiedRig rig;
  std::vector<std::vector<align::Match>> matches;  // of each pair
  int count = 0;                                   // of them all

  /// Unset if the matches are too few, or may be there by chance. The figures below are then 0.
  std::optional<double> row_error;
  bool is_smooth = false;  // align-rows can remove it
  // Percentiles 15, 50 and 85 of the disparity, counted from that of infinity.
  double far_disparity = 0;
  double middle_disparity = 0;
  double near_disparity = 0;

  /// What the views show lies behind the cameras, as when left and right are confused.
  bool is_backwards() const { return middle_disparity < -0.5 && near_disparity < 1; }
};

/// Each pair's left picture is from the rig's first camera. With `longest_side`, larger views are rectified
/// to that size, which is quicker, and the figures still refer to the full size. Throws Error if the rig
/// cannot rectify these pictures.
Survey survey(const calibration::Rig& rig, const std::vector<calibrate::Pictures>& pairs,
              int longest_side = kMaxFrameSide);

}  // namespace resstac::check
