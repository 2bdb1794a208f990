// What turns a disparity into a distance.
#pragma once

#include <limits>

#include "resstac/resstac.hpp"

namespace resstac {

/// How a frame's values stand for disparities, and the range in which they lie.
struct DisparityCoding {
  int scale = kDisparityScale;
  int offset = 0;
  int min_disparity = 0;
  int num_disparities = 128;

  constexpr double pixels(int value) const { return static_cast<double>(value) / scale + offset; }
  constexpr int max_disparity() const { return min_disparity + num_disparities - 1; }
};

/// A rectified pair, in pixels of the left view. Pixel centres lie at whole coordinates.
///
///     distance along the optical axis = focal_x * baseline / (disparity + disparity_shift)
struct StereoGeometry {
  double focal_x = 0;
  double focal_y = 0;
  double principal_x = 0;
  double principal_y = 0;
  double baseline = 0;         // metres, positive
  double disparity_shift = 0;  // the right view's principal_x minus the left's: Middlebury's doffs
};

/// In metres. Infinite where the two rays do not meet in front of the cameras.
constexpr double distance_at(const StereoGeometry& geometry, double disparity) {
  const double parallax = disparity + geometry.disparity_shift;
  return parallax > 0 ? geometry.focal_x * geometry.baseline / parallax
                      : std::numeric_limits<double>::infinity();
}

constexpr double disparity_at(const StereoGeometry& geometry, double metres) {
  return geometry.focal_x * geometry.baseline / metres - geometry.disparity_shift;
}

/// Where a coordinate lands when a picture is resized by `factor`. It is the edges that stay put.
constexpr double scaled_coordinate(double coordinate, double factor) {
  return (coordinate + 0.5) * factor - 0.5;
}

/// The geometry of the same pair after both views were resized.
constexpr StereoGeometry scaled(const StereoGeometry& geometry, double factor_x, double factor_y) {
  return {geometry.focal_x * factor_x,
          geometry.focal_y * factor_y,
          scaled_coordinate(geometry.principal_x, factor_x),
          scaled_coordinate(geometry.principal_y, factor_y),
          geometry.baseline,
          geometry.disparity_shift * factor_x};
}

}  // namespace resstac
