// MATLAB's stereoParameters, saved with jsonencode. MATLAB counts pixels from 1 and gives sizes as rows,
// columns. Its older names (IntrinsicMatrix, RotationOfCamera2) hold transposed matrices; K and PoseCamera2
// do not.
#include "src/calibration/formats/formats.hpp"
#include "src/calibration/syntax/numbers.hpp"
#include "src/calibration/wording.hpp"

namespace resstac::calibration {
namespace {

/// Newer releases also, or only, keep a camera's values under Intrinsics.
const Field* find_property(const Document& document, const std::string& camera, const char* key) {
  const Field* field = document.find(camera + key);
  return field ? field : document.find(camera + "Intrinsics." + key);
}

const Field& require_property(const Document& document, const std::string& camera, const char* key) {
  const Field* field = find_property(document, camera, key);
  return field ? *field : document.require(camera + key);
}

Matrix3 read_matrix(const Document& document, const std::string& camera) {
  Matrix3 matrix{};
  if (const Field* field = find_property(document, camera, "K")) {
    matrix = read_camera_matrix(*field);
  } else {
    const Field& old = require_property(document, camera, "IntrinsicMatrix");
    const std::vector<double> v = numbers(old, {9});
    if (v[6] == 0 && v[7] == 0)
      refuse(
          old, "is not transposed as MATLAB writes it, so the rotation may have been changed too",
          "Save jsonencode(toStruct(stereoParams)) unchanged, or use OpenCV's names K1, D1, K2, D2, R and T");
    matrix = checked_camera_matrix({v[0], v[3], v[6], v[1], v[4], v[7], v[2], v[5], v[8]}, old);
  }
  matrix[2] -= 1;
  matrix[5] -= 1;
  return matrix;
}

Camera read_camera(const Document& document, const std::string& camera) {
  const Matrix3 matrix = read_matrix(document, camera);
  std::vector<double> coefficients =
      numbers(require_property(document, camera, "RadialDistortion"), {2, 3, 6});
  const std::vector<double> tangential =
      numbers(require_property(document, camera, "TangentialDistortion"), {2});
  coefficients.insert(coefficients.begin() + 2, tangential.begin(), tangential.end());
  return {matrix, coefficients};
}

Size read_image_size(const Field* field) {
  if (!field || !is_numeric(field->text)) return {};
  const Size rows_first = read_size(*field);
  return {rows_first.height, rows_first.width};
}

}  // namespace

bool is_matlab(const Document& document) {
  return document.has("CameraParameters1.RadialDistortion") ||
         document.has("CameraParameters1.Intrinsics.RadialDistortion") ||
         document.has("CameraParameters1.IntrinsicMatrix");
}

Reading read_matlab(const Document& document, const LoadOptions&) {
  Reading reading;
  Rig& rig = reading.rig;
  rig.format = "MATLAB stereoParameters";
  const std::string first = "CameraParameters1.", second = "CameraParameters2.";
  rig.left = read_camera(document, first);
  rig.right = read_camera(document, second);
  set_sizes(rig, read_image_size(find_property(document, first, "ImageSize")),
            read_image_size(find_property(document, second, "ImageSize")));

  if (const Field* pose = document.find("PoseCamera2.A")) {
    set_pose(reading, read_pose(*pose), *pose);
  } else if (const Field* rotation = document.find("PoseCamera2.R")) {
    const Field& translation = document.require("PoseCamera2.Translation");
    set_pose(reading, {read_rotation(*rotation), read_vector(translation)}, translation);
  } else {
    const Field& translation = document.require("TranslationOfCamera2");
    set_pose(reading,
             {transposed(read_rotation(document.require("RotationOfCamera2"))), read_vector(translation)},
             translation);
  }
  if (const Field* unit = document.find("WorldUnits"))
    reading.stated_unit = unit_named(unit->text).value_or(LengthUnit::automatic);
  return reading;
}

}  // namespace resstac::calibration
