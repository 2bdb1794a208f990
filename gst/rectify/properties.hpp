// The properties of resstacrectify.
#pragma once

#include <optional>

#include "gst/common/calibration_properties.hpp"
#include "src/rectify/view_maps.hpp"
#include "src/views.hpp"

namespace resstac::gst::rectify {

struct Options : CalibrationProperties {
  std::optional<Side> view = Side::left;  // unset: both
  std::optional<Packing> layout;          // unset: as the caps say
  double alpha = -1;                      // negative is unset
  Border border = Border::extend;
  bool swap_cameras = false;
  int sensor_bits = 0;
};

void install_properties(gpointer element_class);

}  // namespace resstac::gst::rectify
