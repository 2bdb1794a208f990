// Units, and the checks that apply to a rig whatever its format.
#include <algorithm>
#include <cmath>

#include "src/calibration/formats/reading.hpp"
#include "src/calibration/syntax/strings.hpp"
#include "src/calibration/wording.hpp"

namespace resstac::calibration {
namespace {

// A baseline of unstated unit is metres below the first figure and millimetres from the second.
constexpr double kLeastCentimetres = 2;
constexpr double kLeastMillimetres = 25;
// A format's own unit is believed for baselines between these, in metres.
constexpr double kShortestUsualBaseline = 0.002;
constexpr double kLongestUsualBaseline = 5;
constexpr double kWidestUsualAngle = 35;  // degrees between the optical axes

const char* name_of(LengthUnit unit) {
  return unit == LengthUnit::metres        ? "metres"
         : unit == LengthUnit::centimetres ? "centimetres"
                                           : "millimetres";
}

double metres_per_unit(Reading& reading, const LoadOptions& options) {
  const double length = baseline(reading.rig);
  if (options.baseline > 0) return options.baseline / length;
  if (options.baseline_unit != LengthUnit::automatic) return metres_in(options.baseline_unit);
  if (reading.stated_unit != LengthUnit::automatic) return metres_in(reading.stated_unit);

  const std::string found = reading.baseline_source + " gives a baseline of " + to_text(length);
  const std::string remedy =
      "Set baseline-unit (m, cm, mm or in), or baseline to the measured distance in metres.";
  std::string doubt = " in no stated unit";
  if (reading.format_unit != LengthUnit::automatic) {
    const double metres = length * metres_in(reading.format_unit);
    if (metres >= kShortestUsualBaseline && metres <= kLongestUsualBaseline) {
      if (metres >= kLeastCentimetres)
        reading.rig.guesses.push_back(found + ", taken as " + name_of(reading.format_unit) +
                                      " as the format has it, though that is long. " + remedy);
      return metres_in(reading.format_unit);
    }
    doubt = std::string(", unlikely to be in the format's ") + name_of(reading.format_unit);
  }
  const LengthUnit guess = length < kLeastCentimetres   ? LengthUnit::metres
                           : length < kLeastMillimetres ? LengthUnit::centimetres
                                                        : LengthUnit::millimetres;
  reading.rig.guesses.push_back(
      found + doubt + "; " + name_of(guess) + " are guessed" +
      (guess == LengthUnit::centimetres ? ", but it may count chessboard squares. " : ". ") + remedy);
  return metres_in(guess);
}

void convert_to_metres(Reading& reading, const LoadOptions& options) {
  Rig& rig = reading.rig;
  if (baseline(rig) < 1e-9) {
    throw Error(Error::Kind::input,
                reading.baseline_source +
                    " gives a baseline of zero. Calibrate the two cameras together, as a stereo pair.");
  }
  const auto [x, y, z] = inverse({rig.rotation, rig.translation}).translation;
  if (std::abs(z) > 2 * std::hypot(x, y) || rig.rotation[8] <= 0) {
    throw Error(Error::Kind::input, reading.baseline_source +
                                        (rig.rotation[8] <= 0 ? " belongs to cameras that face apart"
                                                              : " puts one camera in front of the other") +
                                        ", so their rows cannot be aligned. Check the order of the numbers "
                                        "(x right, y down, z forward), or choose other cameras.");
  }
  const double factor = metres_per_unit(reading, options);
  rig.translation = scaled(rig.translation, factor);
  if (rig.rectification)
    for (const int i : {3, 7}) rig.rectification->right_projection[i] *= factor;
}

/// R1, R2, P1 and P2 left over from an earlier calibration would misalign every row.
void drop_stale_rectification(Rig& rig) {
  if (rig.form != Rig::Form::raw || !rig.rectification) return;
  const Pose implied = pose_of(*rig.rectification);
  const double degrees = rotation_degrees(product(transposed(implied.rotation), rig.rotation));
  if (degrees < 0.02 && length(difference(implied.translation, rig.translation)) <= 0.01 * baseline(rig))
    return;
  rig.rectification.reset();
  rig.guesses.push_back(joined(rig.files, " and ") +
                        ": the saved rectification does not match the rotation and translation, so it is "
                        "computed again from those. Remove whichever is out of date.");
}

/// Equal, parallel cameras without distortion need no resampling.
void notice_if_rectified(Rig& rig) {
  if (rig.form != Rig::Form::raw || rig.model != LensModel::pinhole || rig.left.distorts() ||
      rig.right.distorts() || rig.right_size.known() || rig.left.matrix != rig.right.matrix ||
      rig.left.matrix[1] != 0 || rig.rotation != kIdentity || rig.translation[1] != 0 ||
      rig.translation[2] != 0)
    return;
  const Rectification plain = parallel_cameras(rig.left.matrix, rig.right.matrix, -rig.translation[0]);
  if (rig.rectification && rig.rectification->left_projection != plain.left_projection) return;
  if (rig.rectification && rig.rectification->right_projection[2] != plain.right_projection[2]) return;
  rig.form = Rig::Form::rectified;
  rig.rectification = plain;
}

/// Rigs for triangulating a few points are calibrated with the same tools.
void check_angle(Rig& rig) {
  const double degrees = std::acos(std::clamp(rig.rotation[8], -1.0, 1.0)) * 180 / M_PI;
  if (degrees <= kWidestUsualAngle) return;
  rig.guesses.push_back(joined(rig.files, " and ") + ": the cameras look in directions " +
                        to_text(degrees, 3) +
                        " degrees apart, so the rectified views may have little in common. Mount them nearly "
                        "parallel, and calibrate again.");
}

/// Rectified images may be any crop, but a real camera's principal point is near the middle.
void check_principal_points(Rig& rig) {
  if (rig.form != Rig::Form::raw || !rig.size.known()) return;
  const Size right_size = rig.right_size.known() ? rig.right_size : rig.size;
  const bool left_is_worse = off_centre(rig.left, rig.size) >= off_centre(rig.right, right_size);
  const Camera& worse = left_is_worse ? rig.left : rig.right;
  const Size size = left_is_worse ? rig.size : right_size;
  if (off_centre(worse, size) < 0.2) return;
  const std::string where = joined(rig.files, " and ");
  const std::string point =
      "the principal point (" + to_text(worse.cx()) + ", " + to_text(worse.cy()) + ") lies ";
  const std::string remedy = "Check that the image size is that of one camera as it was calibrated";
  if (off_centre(worse, size) >= 0.5)
    refuse(where, point + "outside the " + to_text(size) + " image", remedy);
  rig.guesses.push_back(where + ": " + point + "far from the middle of the " + to_text(size) + " image. " +
                        remedy + ".");
}

}  // namespace

std::optional<LengthUnit> unit_named(std::string_view name) {
  std::string word = folded(name);
  if (ends_with(word, "s")) word.pop_back();
  if (is_one_of(word, {"m", "metre", "meter"})) return LengthUnit::metres;
  if (is_one_of(word, {"cm", "centimetre", "centimeter"})) return LengthUnit::centimetres;
  if (is_one_of(word, {"mm", "millimetre", "millimeter"})) return LengthUnit::millimetres;
  if (is_one_of(word, {"in", "inch", "inche"})) return LengthUnit::inches;
  return std::nullopt;
}

LengthUnit parse_length_unit(std::string_view name) {
  if (name == "auto") return LengthUnit::automatic;
  if (const std::optional<LengthUnit> unit = unit_named(name)) return *unit;
  throw Error(Error::Kind::settings, excerpt(name) + " is not a baseline-unit. Use auto, m, cm, mm or in.");
}

LengthUnit read_unit(const Field& field) {
  if (const std::optional<LengthUnit> unit = unit_named(field.text)) return *unit;
  refuse(field, "names the unit " + excerpt(field.text) + ", which is not known",
         "Write m, cm, mm or in, or set baseline to the measured distance in metres");
}

double metres_in(LengthUnit unit) {
  switch (unit) {
    case LengthUnit::centimetres:
      return 0.01;
    case LengthUnit::millimetres:
      return 0.001;
    case LengthUnit::inches:
      return 0.0254;
    default:
      return 1;
  }
}

Rig finish(Reading reading, const LoadOptions& options) {
  Rig& rig = reading.rig;
  if (!options.cameras.empty() && !reading.cameras_chosen)
    refuse(joined(rig.files, " and "), "there is one pair of cameras, so none can be chosen",
           "Leave cameras unset");
  if (options.lens_model && rig.form == Rig::Form::raw && rig.model != *options.lens_model)
    refuse(joined(rig.files, " and "), "the file's own lens model is not the one that lens-model names",
           "Leave lens-model at auto");
  if (rig.right_size.known()) {
    rig.rectification.reset();  // nothing says which of the two sizes it is for
    rig.notes.push_back("The cameras have two resolutions, " + to_text(rig.size) + " and " +
                        to_text(rig.right_size) + ", and are rectified to one.");
  }
  drop_stale_rectification(rig);
  if (rig.form != Rig::Form::maps || rig.rectification) {
    convert_to_metres(reading, options);
  } else if (options.baseline > 0) {
    rig.guesses.push_back(joined(rig.files, " and ") +
                          ": baseline has no effect, as the maps come without a focal length. Save Q, or P1 "
                          "and P2, with them.");
  }
  notice_if_rectified(rig);
  check_principal_points(rig);
  check_angle(rig);
  if (rig.rectification && !rig.rectification->size.known()) rig.rectification->size = rig.size;
  return std::move(rig);
}

}  // namespace resstac::calibration
