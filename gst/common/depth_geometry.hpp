// The geometry for an element that needs distances: the stream's, a calibration file's or the properties'.
#pragma once

#include <cstdint>

#include "gst/common/calibration_properties.hpp"
#include "gst/common/depth_input.hpp"

namespace resstac::gst {

struct GeometryProperties : CalibrationProperties {
  double focal_length = 0;  // for these two, 0 is unset
  double disparity_shift = 0;
};

/// Adds the calibration's properties, and focal-length and disparity-shift.
template <typename Values>
void add_geometry_properties(PropertyTable<Values>& table) {
  add_calibration_properties(
      table,
      "For views that were not rectified by resstacrectify: their calibration, as a file, a folder, or two "
      "files joined by a comma. Not used if the stream carries its geometry");
  table.add(
      &Values::focal_length,
      {"focal-length", "Focal length",
       "Focal length of the rectified views, in pixels at the size at which they were matched, in place "
       "of the stream's or the calibration's; 0 is unset. With baseline, it needs neither"},
      0, 1e6);
  table.add(&Values::disparity_shift,
            {"disparity-shift", "Disparity shift",
             "Pixels added to each disparity: the right view's principal point minus the left's "
             "(Middlebury's doffs). 0 keeps the stream's or the calibration's"},
            -65536, 65536);
}

/// What the pixels of a disparity or depth frame stand for.
class DepthGeometry {
 public:
  /// Throws Error if the input is confidence, or nothing gives a focal length and a baseline.
  DepthGeometry(const DepthFormat& format, const GeometryProperties& properties, Remarks& remarks);

  /// The input's fields, with a geometry that allows for any crop or flip on the way here.
  const StreamInfo& info() const { return info_; }

  /// The focal lengths and the principal point in pixels of the frames as they arrive.
  const StereoGeometry& in_frame() const { return in_frame_; }

  /// Along the optical axis, for a value other than 0. Infinite for "that far or farther".
  double metres(std::uint16_t value) const;

 private:
  StreamInfo info_;
  StereoGeometry in_frame_;
};

}  // namespace resstac::gst
