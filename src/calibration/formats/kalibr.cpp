// Kalibr's camchain, also as OpenVINS and MSCKF rewrite it. T_a_b takes points from b's frame to a's.
#include <algorithm>

#include "src/calibration/formats/formats.hpp"
#include "src/calibration/syntax/numbers.hpp"
#include "src/calibration/syntax/strings.hpp"
#include "src/calibration/wording.hpp"

namespace resstac::calibration {
namespace {

constexpr int kMaxCameras = 32;

std::string prefix_of(int camera) { return "cam" + std::to_string(camera) + "."; }

/// Null if the camera is said to have none.
const Field* find_distortion(const Document& document, const std::string& prefix) {
  if (folded(document.require(prefix + "distortion_model").text) == "none") return nullptr;
  const Field* distortion = document.find(prefix + "distortion_coefficients");
  return distortion ? distortion : &document.require(prefix + "distortion_coeffs");
}

LensModel read_camera(const Document& document, const std::string& prefix, Camera& camera) {
  // This refuses omni, ds and eucm before their longer list of intrinsics is looked at.
  if (const Field* projection = document.find(prefix + "camera_model")) read_lens_model(*projection);
  const Field& model_name = document.require(prefix + "distortion_model");
  if (model_name.text.empty()) refuse(model_name, "has no value", "Write radtan, equidistant or none");
  const LensModel model = read_lens_model(model_name);
  const bool is_renamed = !document.has(prefix + "intrinsics") && document.has(prefix + "camera_matrix");
  camera.matrix =
      read_camera_matrix(document.require(prefix + (is_renamed ? "camera_matrix" : "intrinsics")));
  if (const Field* distortion = find_distortion(document, prefix))
    camera.distortion = read_distortion(*distortion, model);
  return model;
}

std::pair<Pose, const Field*> imu_to_camera(const Document& document, int camera, int later_camera) {
  if (const Field* field = document.find(prefix_of(camera) + "T_cam_imu")) return {read_pose(*field), field};
  if (const Field* field = document.find(prefix_of(camera) + "T_imu_cam"))
    return {inverse(read_pose(*field)), field};
  refuse(
      document.file,
      "'" + prefix_of(later_camera) + "T_cn_cnm1' is missing, and so is '" + prefix_of(camera) + "T_cam_imu'",
      "Calibrate the cameras in one run of Kalibr, which writes their relative pose");
}

}  // namespace

bool follow_camchain(const Document& document, int left, int right, Reading& reading) {
  Pose pose;
  const Field* link = nullptr;
  for (int camera = std::min(left, right) + 1; camera <= std::max(left, right); ++camera) {
    link = document.find(prefix_of(camera) + "T_cn_cnm1");
    if (!link) link = document.find("extrinsics.T_" + std::to_string(camera) + std::to_string(camera - 1));
    if (!link) return false;
    pose = product(read_pose(*link), pose);
  }
  if (link) set_pose(reading, left < right ? pose : inverse(pose), *link);
  return link != nullptr;
}

void set_asl_cameras(Reading& reading, const Document& left, const std::string& left_prefix,
                     const Document& right, const std::string& right_prefix) {
  Rig& rig = reading.rig;
  const LensModel left_model = read_camera(left, left_prefix, rig.left);
  const LensModel right_model = read_camera(right, right_prefix, rig.right);
  rig.model = common_model(left_model, right_model, right.require(right_prefix + "distortion_model"));
  set_sizes(rig, read_size(left.require(left_prefix + "resolution")),
            read_size(right.require(right_prefix + "resolution")));
  check_empty_distortion(find_distortion(left, left_prefix), find_distortion(right, right_prefix), rig);
  reading.format_unit = LengthUnit::metres;
}

bool is_kalibr(const Document& document) {
  for (const char* key : {"cam1.T_cn_cnm1", "cam0.T_cam_imu", "cam0.T_imu_cam", "cam0.cam_overlaps"})
    if (document.has(key)) return true;
  return document.has("cam0.intrinsics") && document.has("cam0.distortion_model") && !document.has("R");
}

Reading read_kalibr(const Document& document, const LoadOptions& options) {
  std::vector<int> cameras;
  std::vector<std::string> names;
  for (int camera = 0; camera < kMaxCameras; ++camera) {
    if (!document.has(prefix_of(camera) + "intrinsics") && !document.has(prefix_of(camera) + "resolution"))
      continue;
    cameras.push_back(camera);
    names.push_back("cam" + std::to_string(camera));
  }
  if (cameras.size() < 2)
    refuse(document.file, "the camchain has no 'cam1' beside 'cam0'",
           "Calibrate both cameras in one run of Kalibr");

  Reading reading;
  reading.rig.format = "Kalibr camchain";
  const auto [first, second] = choose_cameras(names, {0, 1}, document.file, options, reading);
  const int left = cameras[first], right = cameras[second];
  set_asl_cameras(reading, document, prefix_of(left), document, prefix_of(right));
  if (!follow_camchain(document, left, right, reading)) {
    const Pose to_left = imu_to_camera(document, left, std::max(left, right)).first;
    const auto [to_right, source] = imu_to_camera(document, right, std::max(left, right));
    set_pose(reading, product(to_right, inverse(to_left)), *source);
  }
  return reading;
}

}  // namespace resstac::calibration
