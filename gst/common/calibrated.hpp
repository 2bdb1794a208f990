// The geometry of views that were rectified elsewhere, from their calibration file.
#pragma once

#include <string>
#include <vector>

#include "gst/common/calibration_properties.hpp"
#include "src/depth/geometry.hpp"

namespace resstac::gst {

struct CalibratedGeometry {
  StereoGeometry geometry;           // all zero for saved maps that come without projections
  bool focal_is_guessed = false;     // the file does not say how the views were rectified
  std::vector<std::string> guesses;  // what else the file leaves open
};

/// For views of this size. Throws Error if the file is unreadable or does not suit them.
CalibratedGeometry load_geometry(const CalibrationProperties& file, calibration::Size view);

}  // namespace resstac::gst
