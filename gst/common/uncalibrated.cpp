// Takes the place of calibrated.cpp in a build without the calibration readers.
#include "gst/common/calibrated.hpp"

namespace resstac::gst {

CalibratedGeometry load_geometry(const CalibrationProperties& file, calibration::Size) {
  throw ElementError(Error::Kind::settings,
                     "This build cannot read " + file.location +
                         ". Set focal-length and baseline, or build with -Dcalibration=enabled.");
}

}  // namespace resstac::gst
