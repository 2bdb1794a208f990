// OpenCV's calibration routines, with one face for pinhole and fisheye lenses.
#pragma once

#include <opencv2/core/affine.hpp>
#include <vector>

#include "src/calibration/rig.hpp"
#include "tools/calibrate/board.hpp"

namespace resstac::calibrate {

using BoardPoints = std::vector<cv::Point3f>;

struct FittedCamera {
  calibration::LensModel model = calibration::LensModel::pinhole;
  cv::Matx33d matrix;
  std::vector<double> distortion;

  /// Where the corners' rays meet the plane z = 1.
  std::vector<cv::Point2d> undistort(const Corners& corners) const;
  cv::Affine3d board_pose(const BoardPoints& board, const Corners& corners) const;
  /// Root mean square, in pixels.
  double reprojection_error(const BoardPoints& board, const cv::Affine3d& pose, const Corners& corners) const;
};

struct FittedRig {
  FittedCamera left;
  FittedCamera right;
  cv::Affine3d right_from_left;
  double reprojection_error = 0;  // root mean square over both cameras, in pixels

  calibration::Rig to_rig(cv::Size size) const;
};

/// These throw cv::Exception if the views admit no solution.

/// Each camera on its own; only `left` and `right` are set.
FittedRig fit_cameras(calibration::LensModel model, const BoardPoints& board, const std::vector<View>& views);

/// Everything together, starting from those cameras.
FittedRig fit_rig(const FittedRig& start, const BoardPoints& board, const std::vector<View>& views);

}  // namespace resstac::calibrate
