// The properties that say how to read a calibration file, for every element that takes one.
#pragma once

#include <optional>
#include <string>

#include "gst/common/errors.hpp"
#include "gst/common/properties.hpp"
#include "src/calibration/load.hpp"

namespace resstac::gst {

struct CalibrationProperties : calibration::LoadOptions {
  std::string location;

  /// Warns of a baseline that is probably not in metres.
  void check(Remarks& remarks) const {
    constexpr double kLongBaseline = 2;
    if (baseline < kLongBaseline) return;
    remarks.warn("baseline is " + rounded_text(baseline) +
                 " metres, which is very long. It is always in metres: for " + rounded_text(baseline) +
                 " millimetres, set baseline=" + rounded_text(baseline / 1000) + ".");
  }
};

/// Adds calibration, whose description is `purpose`, and baseline-unit, baseline, cameras and lens-model.
template <typename Values>
void add_calibration_properties(PropertyTable<Values>& table, const char* purpose) {
  using calibration::LengthUnit;
  using calibration::LensModel;
  table.add(&Values::location, {"calibration", "Calibration", purpose});
  table.add(&Values::baseline_unit,
            {"baseline-unit", "Baseline unit", "The unit of the calibration file's translation"},
            "GstResstacBaselineUnit",
            {{LengthUnit::automatic, "auto", "The format's unit, or a guess that is reported"},
             {LengthUnit::metres, "m", "Metres"},
             {LengthUnit::centimetres, "cm", "Centimetres"},
             {LengthUnit::millimetres, "mm", "Millimetres"},
             {LengthUnit::inches, "in", "Inches"}});
  table.add(&Values::baseline,
            {"baseline", "Baseline",
             "The distance between the cameras in metres, in place of the calibration's; 0 is unset"},
            0, 1e4);
  table.add(&Values::cameras, {"cameras", "Cameras",
                               "Which two of the calibration file's cameras are left and right, as in 2,3"});
  table.add(
      &Values::lens_model,
      {"lens-model", "Lens model", "For calibration files that give four coefficients and name no model"},
      "GstResstacLensModel",
      {{std::nullopt, "auto", "As the file says, or a guess that is reported"},
       {LensModel::pinhole, "pinhole", "Radial and tangential distortion"},
       {LensModel::fisheye, "fisheye", "Equidistant"}});
}

}  // namespace resstac::gst
