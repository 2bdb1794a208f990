// Basalt's calibration.json. T_imu_cam takes points from each camera's frame to the IMU's, and holds a
// position and a unit quaternion.
#include <cmath>

#include "src/calibration/formats/formats.hpp"
#include "src/calibration/syntax/numbers.hpp"
#include "src/calibration/syntax/strings.hpp"
#include "src/calibration/wording.hpp"

namespace resstac::calibration {
namespace {

constexpr int kMaxCameras = 10;

std::string pose_prefix(std::size_t camera) { return "T_imu_cam." + std::to_string(camera) + "."; }

Pose camera_to_imu(const Document& document, int camera) {
  const auto value = [&](const char* key) { return number(document.require(pose_prefix(camera) + key)); };
  const Vector3 axis = {value("qx"), value("qy"), value("qz")};
  const double sine = length(axis), cosine = value("qw"), norm = std::hypot(sine, cosine);
  if (std::abs(norm - 1) > 2e-3) {
    refuse(document.require(pose_prefix(camera) + "qw"),
           "belongs to a quaternion of length " + to_text(norm) + ", not 1",
           "Look for a mistyped number, or export the calibration again");
  }
  return {sine < 1e-15 ? kIdentity : rotation_from_vector(scaled(axis, 2 * std::atan2(sine, cosine) / sine)),
          {value("px"), value("py"), value("pz")}};
}

const Field& type_of(const Document& document, int camera) {
  return document.require("intrinsics." + std::to_string(camera) + ".camera_type");
}

LensModel read_camera(const Document& document, int index, Camera& camera) {
  const Field& type = type_of(document, index);
  if (type.text.empty()) refuse(type, "has no value", "Write pinhole, pinhole-radtan8 or kb4");
  const LensModel model = read_lens_model(type);
  const std::string prefix = "intrinsics." + std::to_string(index) + ".intrinsics.";
  camera.matrix = read_camera_matrix(document, prefix);
  if (folded(type.text) != "pinhole") camera.distortion = read_distortion(document, prefix, model);
  return model;
}

/// "resolution" is one list of every camera's width and height.
Size read_resolution(const Document& document, std::size_t camera, std::size_t cameras) {
  Field field = document.require("resolution");
  const std::vector<double> sides = numbers(field, {2 * cameras});
  field.text = to_text(sides[2 * camera], 17) + " " + to_text(sides[2 * camera + 1], 17);
  return read_size(field);
}

}  // namespace

bool is_basalt(const Document& document) {
  return document.has("T_imu_cam.0.qw") ||
         (document.has("intrinsics.0.intrinsics.fx") && document.has("intrinsics.0.camera_type"));
}

Reading read_basalt(const Document& document, const LoadOptions& options) {
  std::vector<std::string> names;
  while (names.size() < kMaxCameras &&
         (document.has(pose_prefix(names.size()) + "qw") ||
          document.has("intrinsics." + std::to_string(names.size()) + ".camera_type")))
    names.push_back(std::to_string(names.size()));
  if (names.size() < 2)
    refuse(document.file, "this describes one camera only", "Calibrate both cameras in one run of Basalt");

  Reading reading;
  Rig& rig = reading.rig;
  rig.format = "Basalt calibration";
  reading.format_unit = LengthUnit::metres;
  const auto [left, right] = choose_cameras(names, {0, 1}, document.file, options, reading);
  const LensModel left_model = read_camera(document, left, rig.left);
  rig.model = common_model(left_model, read_camera(document, right, rig.right), type_of(document, right));
  set_sizes(rig, read_resolution(document, left, names.size()),
            read_resolution(document, right, names.size()));
  set_pose(reading, product(inverse(camera_to_imu(document, right)), camera_to_imu(document, left)),
           document.require(pose_prefix(right) + "px"));
  return reading;
}

}  // namespace resstac::calibration
