// The figures that turn a disparity into a distance.
#pragma once

namespace resstac {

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
