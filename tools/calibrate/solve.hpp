// From views of the board to a rig, leaving out the views that spoil it.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "src/rectify/geometry.hpp"
#include "tools/calibrate/board.hpp"

namespace resstac::calibrate {

constexpr std::size_t kLeastViews = 3;

struct Solution {
  calibration::Rig rig;
  RectifiedRig rectified;         // as resstacrectify does it by default
  std::vector<View> views;        // those used
  double reprojection_error = 0;  // root mean square, in pixels
  double row_error = 0;           // mean over the corners, in rectified pixels
  double worst_row_error = 0;
  double tilt_spread = 0;  // the largest angle between two of the boards, in degrees
  double coverage = 0;     // the share of the picture that the boards span, in the camera with less
};

using DropView = std::function<void(const std::string& name, const std::string& reason)>;

/// The views have one size. Throws std::runtime_error if too few are left, or they admit no rig.
Solution solve(const Board& board, calibration::LensModel model, std::vector<View> views,
               const DropView& dropped);

}  // namespace resstac::calibrate
