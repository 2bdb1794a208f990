// Writes a rig as each supported calibration tool would.
#pragma once

#include <string>
#include <vector>

#include "src/calibration/rig.hpp"

namespace resstac::test {

struct RigFormat {
  enum class Content { text, arrays, maps };

  std::string name;
  bool rectified;  // describes rectified images only: give it rectified_rig(), or a rig like it
  bool fisheye;    // can also hold a fisheye rig
  /// Writes into an existing empty folder and returns the location to load.
  std::string (*write)(const calibration::Rig& rig, const std::string& folder);
  Content content = Content::text;
};

/// Every format holds a pinhole rig with k3 = 0 of any size, except "zed", which needs 672x376 or another of
/// that camera's sizes. Formats that store a rectification get cv::stereoRectify's if the rig has none.
/// As with the real tools, some state no size or no unit, and loading those reports a guess.
const std::vector<RigFormat>& rig_formats();

/// 672x376, 0.12 m, with unequal, distorted and slightly rotated cameras.
calibration::Rig raw_rig(calibration::LensModel model = calibration::LensModel::pinhole);

/// raw_rig() with a left camera of 320x240 and a right one of 640x360.
calibration::Rig unequal_rig();

/// 672x376, 0.12 m, with equal cameras.
calibration::Rig rectified_rig();

}  // namespace resstac::test
