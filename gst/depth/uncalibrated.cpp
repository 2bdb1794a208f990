// Takes the place of calibrated.cpp in a build without the calibration readers.
#include "gst/depth/calibrated.hpp"

namespace resstac::gst {

CalibratedGeometry load_geometry(const LoadProperties& file, calibration::Size) {
  throw Error(Error::Kind::settings,
              "This build cannot read " + file.location +
                  ". Set focal-length and baseline, or build with -Dcalibration=enabled.");
}

}  // namespace resstac::gst
