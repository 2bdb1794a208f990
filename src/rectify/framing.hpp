// Choosing how much of the scene the rectified views show.
#pragma once

#include <optional>

#include "src/rectify/geometry.hpp"
#include "src/rectify/lens.hpp"

namespace resstac {

/// A rectangle on the rectified cameras' image plane at z = 1.
struct Window {
  Point2 centre;
  Point2 half;  // half the width and the height
};

/// A real camera, and the rotation that takes its directions to the rectified camera's.
struct TurnedLens {
  Lens lens;
  calibration::Matrix3 rotation;

  /// Where the camera images these points of the rectified image plane.
  std::vector<Sighting> project(const std::vector<Point2>& points) const;
};

TurnedLens turned_lens(const RectifiedRig& rig, Side side);

/// The window, `aspect` times as wide as high, for RectifyOptions::alpha. Nothing if the cameras share no
/// view. cv::stereoRectify's own choice is not used: it goes wrong where a distortion polynomial folds
/// back, and its fisheye counterpart where the field nears 180 degrees.
std::optional<Window> choose_window(const TurnedLens& left, const TurnedLens& right, double aspect,
                                    double alpha);

}  // namespace resstac
