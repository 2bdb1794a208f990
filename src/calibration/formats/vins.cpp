// The configuration of VINS-Fusion, which names a camodocal file for each camera. body_T_cam0 and
// body_T_cam1 take points from a camera's frame to the body's.
#include <glib.h>

#include "src/calibration/formats/formats.hpp"
#include "src/calibration/formats/key_table.hpp"
#include "src/calibration/syntax/numbers.hpp"
#include "src/calibration/syntax/strings.hpp"
#include "src/calibration/syntax/text_file.hpp"
#include "src/calibration/wording.hpp"

namespace resstac::calibration {
namespace {

/// VINS-Fusion looks beside its configuration.
Document load_camera_file(const Document& configuration, const std::string& key) {
  const Field& name = configuration.require(key);
  const std::string path = configuration.file.substr(0, configuration.file.rfind('/') + 1) + name.text;
  if (!g_file_test(path.c_str(), G_FILE_TEST_IS_REGULAR))
    refuse(name, "names the camera's file " + excerpt(name.text) + ", which is not found",
           "Copy it into the folder of this file");
  return parse_document(read_file(path), path);
}

LensModel read_camera(const Document& document, Camera& camera) {
  const LensModel model = read_lens_model(document.require("model_type"));
  const std::string prefix = "projection_parameters.";
  if (model == LensModel::pinhole) {
    camera = {read_camera_matrix(document, prefix),
              read_distortion(document, "distortion_parameters.", model)};
    return model;
  }
  // The polynomial's first coefficient, which is always 1, is counted too.
  const auto value = [&](const char* key) { return number(document.require(prefix + key)); };
  camera = {checked_camera_matrix({value("mu"), 0, value("u0"), 0, value("mv"), value("v0"), 0, 0, 1},
                                  document.require(prefix + "mu")),
            {value("k2"), value("k3"), value("k4"), value("k5")}};
  return model;
}

Size size_of(const Document& camera) {
  return read_size(camera.require("image_width"), camera.require("image_height"));
}

}  // namespace

bool is_vins(const Document& document) {
  return document.has("body_T_cam0") && (document.has("cam0_calib") || document.has("num_of_cam"));
}

bool is_vins_camera(const Document& document) {
  const auto is_parameter = [](const Field& field) {
    return is_one_of(field.path[0], {"projectionparameters", "polyparameters"});
  };
  if (!document.has("model_type") ||
      std::none_of(document.fields.begin(), document.fields.end(), is_parameter))
    return false;
  return !has_pose(KeyTable(document));
}

Reading read_vins(const Document& document, const LoadOptions&) {
  Reading reading;
  Rig& rig = reading.rig;
  rig.format = "VINS-Fusion configuration";
  reading.format_unit = LengthUnit::metres;
  const Document left = load_camera_file(document, "cam0_calib");
  const LensModel left_model = read_camera(left, rig.left);
  const Field* count = document.find("num_of_cam");
  if (!document.has("body_T_cam1") && (!document.has("cam1_calib") || (count && count->text == "1")))
    refuse(document.file, "this configuration has one camera only",
           "Give one with cam1_calib and body_T_cam1");
  const Document right = load_camera_file(document, "cam1_calib");
  rig.model = common_model(left_model, read_camera(right, rig.right), right.require("model_type"));
  set_sizes(rig, size_of(left), size_of(right));
  rig.files = {document.file, left.file};
  if (right.file != left.file) rig.files.push_back(right.file);

  const Field& right_to_body = document.require("body_T_cam1");
  set_pose(reading, product(inverse(read_pose(right_to_body)), read_pose(document.require("body_T_cam0"))),
           right_to_body);
  if (const Field* estimate = document.find("estimate_extrinsic"); estimate && number(*estimate) != 0) {
    rig.guesses.push_back(
        estimate->where() +
        " marks the cameras' poses as a first guess, which VINS-Fusion refines as it runs, so "
        "the rows may not align. If the poses are calibrated, set it to 0.");
  }
  return reading;
}

void refuse_vins_cameras(const Documents& cameras) {
  for (const Document* camera : cameras) read_lens_model(camera->require("model_type"));
  refuse(cameras.front()->file, "this describes one camera of VINS-Fusion, without the pose between the two",
         "Give the configuration that names it in cam0_calib or cam1_calib, and holds body_T_cam0 and "
         "body_T_cam1");
}

}  // namespace resstac::calibration
