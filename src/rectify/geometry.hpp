// The pair of ideal cameras that a rig's images are resampled into.
#pragma once

#include <optional>

#include "src/calibration/rig.hpp"
#include "src/views.hpp"

namespace resstac {

constexpr int kMinViewSide = 8;

struct RectifyOptions {
  /// 0 crops to what both cameras saw throughout; 1 keeps all that either saw. Unset: the file's own
  /// rectification if it brings a usable one, else 0. Rigs that are rectified already, and saved maps, ignore
  /// it.
  std::optional<double> alpha;
  /// Of one rectified view. Unknown: natural_size().
  calibration::Size output_size;
};

/// Two parallel pinhole cameras, the right one `baseline` to the right of the left one. In pixels of `size`:
///
///     distance = focal_x * baseline / (disparity + right_cx - left_cx)
struct RectifiedRig {
  calibration::Size size;
  double focal_x = 0;  // these six are 0 for saved maps that come without projections
  double focal_y = 0;
  double left_cx = 0;
  double right_cx = 0;
  double cy = 0;
  double baseline = 0;  // metres

  /// The file's first camera stands to the right of its second, so it gives the right view.
  bool exchanged = false;
  /// Quarter turns clockwise that make a vertical baseline horizontal: 0, 1 or -1.
  int quarter_turns = 0;

  /// The file's own rectification was followed.
  bool follows_file = false;

  /// The rig, with its cameras in the order of the rectified views.
  calibration::Rig source;
  /// direction in a rectified camera = rotation * direction in the real one
  calibration::Matrix3 left_rotation = calibration::kIdentity;
  calibration::Matrix3 right_rotation = calibration::kIdentity;

  bool has_distances() const { return baseline > 0; }
};

/// As RectifiedRig::quarter_turns.
int quarter_turns(const calibration::Rig& rig);

/// The rig's image size, transposed if one camera stands above the other. Of two resolutions it is the one
/// with fewer pixels, since detail that only one camera has cannot be matched.
calibration::Size natural_size(const calibration::Rig& rig);

/// The size at which the rig's first (left) or second (right) camera was calibrated.
calibration::Size calibrated_size(const calibration::Rig& rig, Side camera);

/// The size of the images that the camera delivers: the stream's, if the rig was fitted to one that suits it.
calibration::Size camera_size(const calibration::Rig& rig, Side camera);

/// Throws Error unless the camera, or both if none is given, delivers views of this size. A rig that was
/// fitted to `view` can fail only if its cameras have two resolutions.
void require_stream_size(const calibration::Rig& rig, std::optional<Side> camera, calibration::Size view);

/// The rig's size must be known: see calibration::fit_to_size(). Quick, as it computes no maps.
/// Throws Error if the size is unknown or past the limits, or the cameras share no view.
RectifiedRig rectify_rig(const calibration::Rig& rig, const RectifyOptions& options = {});

}  // namespace resstac
