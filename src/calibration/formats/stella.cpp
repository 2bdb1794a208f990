// The settings of stella_vslam and of OpenVSLAM before it. Camera describes the rectified views, and
// StereoRectifier, if the images need it, the real cameras.
#include "src/calibration/formats/formats.hpp"
#include "src/calibration/syntax/numbers.hpp"
#include "src/calibration/syntax/strings.hpp"
#include "src/calibration/wording.hpp"

namespace resstac::calibration {
namespace {

void read_real_cameras(const Document& document, Rectification own, const Field& source, Reading& reading) {
  Rig& rig = reading.rig;
  const auto field = [&](const std::string& key) -> const Field& {
    return document.require("StereoRectifier." + key);
  };
  if (const Field* model = document.find("StereoRectifier.model")) rig.model = read_lens_model(*model);
  rig.left = {read_camera_matrix(field("K_left")), read_distortion(field("D_left"), rig.model)};
  rig.right = {read_camera_matrix(field("K_right")), read_distortion(field("D_right"), rig.model)};
  check_empty_distortion(&field("D_left"), &field("D_right"), rig);
  own.left_rotation = read_rotation(field("R_left"));
  own.right_rotation = read_rotation(field("R_right"));
  rig.rectification = own;
  set_pose(reading, pose_of(own), source);
}

void require_rectified_pair(const Document& document) {
  if (const Field* setup = document.find("Camera.setup"); setup && folded(setup->text) != "stereo")
    refuse(*setup, "is " + excerpt(setup->text) + ", so these are not the settings of a stereo pair",
           "Give the settings whose setup is stereo");
  const char* remedy = "Describe the rectified views in Camera, and the real cameras in StereoRectifier";
  if (const Field* model = document.find("Camera.model"); model && folded(model->text) != "perspective")
    refuse(*model, "is " + excerpt(model->text) + ", which rectified views are not", remedy);
  for (const char* key : {"k1", "k2", "p1", "p2", "k3"}) {
    const Field* field = document.find(std::string("Camera.") + key);
    if (field && number(*field) != 0) refuse(*field, "is not zero, as it is for rectified views", remedy);
  }
}

}  // namespace

bool is_stella(const Document& document) {
  return document.has("Camera.focal_x_baseline") ||
         (document.has("Camera.setup") && document.has("Camera.cols") && !document.has("baseline"));
}

Reading read_stella(const Document& document, const LoadOptions&) {
  require_rectified_pair(document);
  Reading reading;
  reading.rig.format = "stella_vslam settings";
  reading.format_unit = LengthUnit::metres;
  reading.rig.size = read_size(document.require("Camera.cols"), document.require("Camera.rows"));
  const Matrix3 matrix = read_camera_matrix(document, "Camera.");
  const Field& source = document.require("Camera.focal_x_baseline");
  if (number(source) < 0) refuse(source, "is negative", "Write it without the sign");
  const Rectification own = parallel_cameras(matrix, matrix, number(source) / matrix[0]);
  const auto is_of_rectifier = [](const Field& field) {
    return contains(folded(field.name), "rectifier") && !field.text.empty();
  };
  if (std::any_of(document.fields.begin(), document.fields.end(), is_of_rectifier) ||
      document.has("K_left")) {
    read_real_cameras(document, own, source, reading);
  } else {
    set_rectified(reading, own, source);
  }
  return reading;
}

}  // namespace resstac::calibration
