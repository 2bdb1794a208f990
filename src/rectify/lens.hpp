// Where a real camera images a direction.
#pragma once

#include <vector>

#include "src/calibration/rig.hpp"

namespace resstac {

struct Point2 {
  double x = 0;
  double y = 0;
};

/// A place in a camera's image, in pixels. It is finite even where it was not seen.
struct Sighting {
  Point2 at;
  bool seen = false;
};

/// Whether `at` lies on the image, whose edges are half a pixel outside the outermost pixel centres.
bool on_image(Point2 at, calibration::Size size);

class Lens {
 public:
  Lens(calibration::Camera camera, calibration::LensModel model, calibration::Size size);

  /// Directions are in the camera's own frame and of any length.
  std::vector<Sighting> project(const std::vector<calibration::Vector3>& directions) const;

 private:
  calibration::Camera camera_;
  calibration::LensModel model_;
  calibration::Size size_;
  // A distortion polynomial is fitted inside the image only. Farther out it may turn round and lead back
  // into the image, so nothing counts as seen past this tangent of the angle from the axis.
  double field_limit_;
};

}  // namespace resstac
