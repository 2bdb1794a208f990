// The properties of resstacrectify.
#pragma once

#include <gst/gst.h>

#include "gst/common/load_properties.hpp"
#include "src/rectify/view_maps.hpp"

namespace resstac::gst::rectify {

enum class View { left, right, both };
enum class Layout { automatic, side_by_side, top_bottom };

struct Properties {
  LoadProperties calibration;
  View view = View::left;
  Layout layout = Layout::automatic;
  double alpha = -1;  // negative is unset
  Border border = Border::extend;
  bool swap_cameras = false;
  int sensor_bits = 0;
};

void install_properties(GObjectClass* object_class);

/// These return false for an id that is not ours.
bool set_property(Properties& properties, guint id, const GValue* value);
bool get_property(const Properties& properties, guint id, GValue* value);

}  // namespace resstac::gst::rectify
