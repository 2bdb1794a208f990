// The settings files of ORB-SLAM2 and ORB-SLAM3.
#include <algorithm>

#include "src/calibration/formats/formats.hpp"
#include "src/calibration/formats/key_table.hpp"
#include "src/calibration/syntax/numbers.hpp"
#include "src/calibration/syntax/strings.hpp"
#include "src/calibration/wording.hpp"

namespace resstac::calibration {
namespace {

/// LEFT.K, LEFT.D, LEFT.R, LEFT.P and the same for RIGHT describe the real cameras; Camera.* the rectified
/// ones.
void read_rectification_block(const Document& document, const LoadOptions& options, Reading& reading) {
  Document block{document.file, document.syntax, {}};
  for (const Field& field : document.fields)
    if (starts_with(folded(field.name), "left") || starts_with(folded(field.name), "right"))
      block.fields.push_back(field);
  KeyTable table;
  table.add(block);
  LoadOptions pinhole = options;
  pinhole.lens_model = options.lens_model.value_or(LensModel::pinhole);
  read_named_matrices(table, pinhole, reading);
}

void read_two_cameras(const Document& document, const std::string& first, Reading& reading) {
  Rig& rig = reading.rig;
  rig.model = read_lens_model(document.require("Camera.type"));
  const auto read_camera = [&](const std::string& prefix) {
    Camera camera{read_camera_matrix(document, prefix)};
    if (rig.model == LensModel::fisheye || document.has(prefix + "k1") || document.has(prefix + "k2"))
      camera.distortion = read_distortion(document, prefix, rig.model);
    return camera;
  };
  rig.left = read_camera(first);
  rig.right = read_camera("Camera2.");
  // Both names take points from the right camera's frame to the left one's.
  const Field& pose = document.require(document.has("Tlr") ? "Tlr" : "Stereo.T_c1_c2");
  set_pose(reading, inverse(read_pose(pose)), pose);
}

void read_rectified_camera(const Document& document, const std::string& first, Reading& reading) {
  if (document.has("DepthMapFactor") || document.has("RGBD.DepthMapFactor"))
    refuse(document.file, "'DepthMapFactor' marks the settings of an RGB-D camera, whose baseline is nominal",
           "Give the settings of a stereo pair");
  if (!document.has("Stereo.b") && !document.has("Camera.bf"))
    refuse(document.file,
           "'Camera.bf', 'Stereo.b' and 'Stereo.T_c1_c2' are all missing, so this describes one camera",
           "Give the settings of a stereo pair");
  for (const char* key : {"k1", "k2", "p1", "p2", "k3"}) {
    const Field* field = document.find(first + key);
    if (number_or(field, 0) != 0)
      refuse(*field, "is not zero, so the images are not rectified, yet the second camera is not described",
             "Add Camera2.* and Stereo.T_c1_c2, or the LEFT.* and RIGHT.* matrices");
  }
  const Matrix3 matrix = read_camera_matrix(document, first);
  const bool in_metres = document.has("Stereo.b");
  const Field& source = document.require(in_metres ? "Stereo.b" : "Camera.bf");
  if (number(source) < 0) refuse(source, "is negative", "Write it without the sign");
  set_rectified(reading, parallel_cameras(matrix, matrix, number(source) / (in_metres ? 1 : matrix[0])),
                source);
}

}  // namespace

bool is_orbslam(const Document& document) {
  for (const char* key :
       {"Camera.bf", "Stereo.b", "Stereo.T_c1_c2", "ThDepth", "Stereo.ThDepth", "ORBextractor.nFeatures"})
    if (document.has(key)) return true;
  return document.has("Tlr") && document.has("Camera2.fx");
}

Reading read_orbslam(const Document& document, const LoadOptions& options) {
  Reading reading;
  const std::string first = document.has("Camera1.fx") || document.has("Camera1.fy") ? "Camera1." : "Camera.";
  const Field* type = document.find("Camera.type");
  const bool says_rectified = type && folded(type->text) == "rectified";
  if (document.has("LEFT.K") || document.has("RIGHT.K")) {
    read_rectification_block(document, options, reading);
  } else if (!says_rectified && (document.has("Camera2.fx") || document.has("Stereo.T_c1_c2"))) {
    read_two_cameras(document, first, reading);
  } else {
    if (type && read_lens_model(*type) == LensModel::fisheye) document.require("Camera2.fx");
    read_rectified_camera(document, first, reading);
  }
  if (!reading.rig.size.known() && (document.has("Camera.width") || document.has("Camera.height")))
    reading.rig.size = read_size(document.require("Camera.width"), document.require("Camera.height"));
  reading.rig.format = "ORB-SLAM settings";
  reading.format_unit = LengthUnit::metres;
  return reading;
}

}  // namespace resstac::calibration
