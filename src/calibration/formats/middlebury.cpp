// The calib.txt of Middlebury and ETH3D: distance = baseline * f / (disparity + doffs), in millimetres.
#include <cmath>

#include "src/calibration/formats/formats.hpp"
#include "src/calibration/syntax/numbers.hpp"
#include "src/calibration/wording.hpp"

namespace resstac::calibration {

bool is_middlebury(const Document& document) {
  return document.has("doffs") || (document.syntax == "INI" && document.has("cam0") &&
                                   (document.has("cam1") || document.has("baseline")));
}

Reading read_middlebury(const Document& document, const LoadOptions&) {
  Reading reading;
  reading.rig.format = "Middlebury calib.txt";
  reading.format_unit = LengthUnit::millimetres;
  const Matrix3 left = read_camera_matrix(document.require("cam0"));
  const Field& right_field = document.require("cam1");
  Matrix3 right = read_camera_matrix(right_field);
  for (const int i : {0, 4, 5}) {
    if (std::abs(left[i] - right[i]) > 0.01)
      refuse(right_field, "differs from 'cam0' in focal length or cy, so the pair is not rectified",
             "Correct one of the two");
  }
  if (const Field* field = document.find("doffs")) {
    // The files print both to three decimals, after scaling.
    const double doffs = number(*field), implied = right[2] - left[2];
    if (std::abs(doffs - implied) > 0.05) {
      refuse(*field,
             "is " + to_text(doffs) + ", but the cx of 'cam1' less that of 'cam0' is " + to_text(implied),
             "Make them agree; when images are scaled, all three scale");
    }
    right[2] = left[2] + doffs;
  }
  const Field& baseline = document.require("baseline");
  if (number(baseline) < 0)
    refuse(baseline, "is negative", "Give the distance between the cameras in millimetres");
  set_rectified(reading, parallel_cameras(left, right, number(baseline)), baseline);
  if (document.has("width") || document.has("height"))
    reading.rig.size = read_size(document.require("width"), document.require("height"));
  return reading;
}

}  // namespace resstac::calibration
