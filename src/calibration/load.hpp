// Reads a stereo calibration in any supported format, which is found from the content.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "src/calibration/rig.hpp"

namespace resstac::calibration {

enum class LengthUnit { automatic, metres, centimetres, millimetres, inches };

/// Messages name these options as given in quotes, so properties and flags must bear the same names.
struct LoadOptions {
  /// "baseline-unit": auto, m, cm, mm, in. Automatic takes the format's unit, or guesses and says so.
  LengthUnit baseline_unit = LengthUnit::automatic;
  /// "baseline": the measured distance between the cameras in metres, in place of the file's; 0 is unset.
  double baseline = 0;
  /// "cameras": which two of a file's cameras are left and right, as in "2,3". Empty is the format's default.
  std::string cameras;
  /// "lens-model": auto, pinhole, fisheye. For files that give four coefficients and name no model.
  std::optional<LensModel> lens_model;
  /// The size of one view of the stream. If known, it chooses among a file's sizes (ZED's resolutions,
  /// KITTI's raw and rectified images), and the rig comes back fitted to it by fit_to_size().
  Size stream_size;
};

/// `location` is a file, a folder that holds a rig's files, or two files joined by a comma.
/// Throws resstac::Error, naming the file, the key and the remedy.
Rig load_rig(const std::string& location, const LoadOptions& options = {});

/// Reads "auto", "m", "cm", "mm" or "in". Throws resstac::Error for anything else.
LengthUnit parse_length_unit(std::string_view name);

}  // namespace resstac::calibration
