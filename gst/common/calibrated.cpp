#include "gst/common/calibrated.hpp"

#include <cmath>
#include <utility>

#include "gst/common/errors.hpp"
#include "src/calibration/wording.hpp"
#include "src/rectify/geometry.hpp"

namespace resstac::gst {
namespace {

using calibration::Arrangement;
using calibration::Rig;
using calibration::Size;

/// Whoever rectified the views followed the file's projections, even where resstacrectify would not.
StereoGeometry stated_geometry(const calibration::Rectification& stated, double baseline) {
  const calibration::Projection& left = stated.left_projection;
  return {left[0], left[5], left[2], left[6], baseline, stated.right_projection[2] - left[2]};
}

StereoGeometry fitted(const StereoGeometry& geometry, Size from, Size to, const std::string& location) {
  if (!from.known()) return geometry;
  const double factor_x = static_cast<double>(to.width) / from.width;
  // A size rounded to even numbers is off by up to two pixels.
  if (std::abs(from.height * factor_x - to.height) > 2) {
    throw ElementError(Error::Kind::input, location + " gives rectified views of " +
                                               calibration::to_text(from) + ", and the matched views were " +
                                               calibration::to_text(to) +
                                               ". Set focal-length and baseline in place of calibration.");
  }
  return scaled(geometry, factor_x, static_cast<double>(to.height) / from.height);
}

}  // namespace

CalibratedGeometry load_geometry(const CalibrationProperties& file, Size view) {
  calibration::LoadOptions options = file;
  options.stream_size = view;
  Rig rig = calibration::load_rig(file.location, options);
  if (arrangement(rig) == Arrangement::swapped) rig = calibration::exchange_cameras(std::move(rig));

  CalibratedGeometry result;
  result.guesses = rig.guesses;
  if (rig.rectification && arrangement(rig) == Arrangement::ordinary) {
    result.geometry = fitted(stated_geometry(*rig.rectification, baseline(rig)), rig.rectification->size,
                             view, file.location);
    return result;
  }
  const RectifiedRig ours = rectify_rig(rig);
  result.geometry =
      fitted({ours.focal_x, ours.focal_y, ours.left_cx, ours.cy, ours.baseline, ours.right_cx - ours.left_cx},
             ours.size, view, file.location);
  result.focal_is_guessed = ours.has_distances();
  return result;
}

}  // namespace resstac::gst
