// The properties that say how to read a calibration file, for every element that takes one.
#pragma once

#include <gst/gst.h>

#include <string>

#include "src/calibration/load.hpp"

namespace resstac::gst {

/// calibration, baseline-unit, baseline, cameras and lens-model.
struct LoadProperties {
  /// An element numbers its own properties from here.
  static constexpr guint kFirstFreeId = 6;

  std::string location;
  calibration::LoadOptions options;

  /// `purpose` is the static description of the calibration property.
  static void install(GObjectClass* object_class, GParamFlags flags, const char* purpose);

  /// These return false for an id that is not one of the five.
  bool set(guint id, const GValue* value);
  bool get(guint id, GValue* value) const;
};

}  // namespace resstac::gst
