// Writes a rig as the tools do that pose each camera on a body or in a chain.
#include <cmath>

#include "tests/calibration/rig_text.hpp"

namespace resstac::test {
namespace {

/// "name": value, for each of the names in turn.
Text members(const std::vector<Text>& names, const cv::Mat& values) {
  Text text;
  for (int i = 0; i < static_cast<int>(names.size()); ++i)
    text.append(i > 0 ? ",\n\"" : "\"").append(names[i]).append("\": ").append(text_of(values.at<double>(i)));
  return text;
}

cv::Mat rotation_of(const cv::Mat& pose) { return pose(cv::Rect(0, 0, 3, 3)).clone(); }
cv::Mat translation_of(const cv::Mat& pose) { return pose(cv::Rect(3, 0, 1, 3)).clone(); }

cv::Mat padded(const cv::Mat& row, int count) {
  cv::Mat result = cv::Mat::zeros(1, count, CV_64F);
  row.copyTo(result.colRange(0, row.cols));
  return result;
}

Text basalt_pose(const cv::Mat& pose) {
  cv::Vec3d turn;
  cv::Rodrigues(rotation_of(pose), turn);
  const double angle = cv::norm(turn);
  const cv::Vec3d axis = turn * (std::sin(angle / 2) / angle);
  return "{" + members({"px", "py", "pz"}, translation_of(pose)) + ",\n" +
         members({"qx", "qy", "qz", "qw"},
                 cv::Mat(cv::Vec4d(axis[0], axis[1], axis[2], std::cos(angle / 2)))) +
         "}";
}

Text basalt_camera(const Matrices& m, int i) {
  return Text(R"({"camera_type": ")") + (m.fisheye ? "kb4" : "pinhole-radtan8") + R"(", "intrinsics": {)" +
         members({"fx", "fy", "cx", "cy"}, m.intrinsics(i)) + ",\n" +
         (m.fisheye ? members({"k1", "k2", "k3", "k4"}, m.d[i])
                    : members({"k1", "k2", "p1", "p2", "k3", "k4", "k5", "k6"}, padded(m.d[i], 8))) +
         "}}";
}

Text oak_camera(const Matrices& m, int i, int socket, const cv::Mat& link, int next) {
  return "[" + text_of(socket) + R"(, {"cameraType": )" + (m.fisheye ? "1" : "0") +
         ",\n\"distortionCoeff\": " + flat(padded(m.d[i], 14)) +
         ",\n\"extrinsics\": {\"rotationMatrix\": " + (next < 0 ? "[]" : nested(rotation_of(link))) +
         ",\n\"specTranslation\": {\"x\": -7.5, \"y\": 0, \"z\": 0}" +
         ",\n\"toCameraSocket\": " + text_of(next) + ",\n\"translation\": {" +
         members({"x", "y", "z"}, translation_of(link)) + "}},\n\"intrinsicMatrix\": " + nested(m.k[i]) +
         ",\n\"width\": " + size_of(m, ",\n\"height\": ", i) + "}]";
}

Text stella_camera(const Matrices& m) {
  const auto p = [&](int row, int column) { return text_of(m.p[0].at<double>(row, column)); };
  return "Camera:\n  setup: \"stereo\"\n  model: \"perspective\"\n  fx: " + p(0, 0) + "\n  fy: " + p(1, 1) +
         "\n  cx: " + p(0, 2) + "\n  cy: " + p(1, 2) + "\n  k1: 0.0\n  cols: " + size_of(m, "\n  rows: ") +
         "\n  focal_x_baseline: " + text_of(-m.p[1].at<double>(0, 3)) + "\n";
}

Text vins_camera(const Matrices& m, int i) {
  const auto lines = [](const std::vector<Text>& names, const cv::Mat& values) {
    Text text;
    for (int n = 0; n < 4; ++n)
      text.append("   ").append(names[n]).append(": ").append(text_of(values.at<double>(n))).append("\n");
    return text;
  };
  const Text head = Text("%YAML:1.0\n---\nmodel_type: ") + (m.fisheye ? "KANNALA_BRANDT" : "PINHOLE") +
                    "\nimage_width: " + size_of(m, "\nimage_height: ", i) + "\nprojection_parameters:\n";
  if (m.fisheye)
    return head + lines({"k2", "k3", "k4", "k5"}, m.d[i]) + lines({"mu", "mv", "u0", "v0"}, m.intrinsics(i));
  return head + lines({"fx", "fy", "cx", "cy"}, m.intrinsics(i)) + "distortion_parameters:\n" +
         lines({"k1", "k2", "p1", "p2"}, m.d[i]);
}

}  // namespace

Text write_basalt(const Rig& rig, const Text& folder) {
  const Matrices m(rig);
  return save(folder + "/calibration.json",
              "{\"value0\": {\n\"T_imu_cam\": [" + basalt_pose(camera_to_body(m, 0)) + ", " +
                  basalt_pose(camera_to_body(m, 1)) + "],\n\"intrinsics\": [" + basalt_camera(m, 0) + ", " +
                  basalt_camera(m, 1) + "],\n\"resolution\": [[" + size_of(m, ", ") + "], [" +
                  size_of(m, ", ", 1) + "]]}}\n");
}

/// The event cameras 0 and 3 are copies of the others, 5 cm farther out.
Text write_dsec(const Rig& rig, const Text& folder) {
  const Matrices m(rig);
  const cv::Mat step = Matrices::transform(cv::Mat::eye(3, 3, CV_64F), cv::Mat(cv::Vec3d(-0.05, 0, 0)));
  Text cameras = "intrinsics:\n", poses = "extrinsics:\n";
  for (const int n : {0, 1, 2, 3}) {
    const int i = n / 2;
    const auto p = [&](int row, int column) { return m.p[i].at<double>(row, column); };
    const Text size = "\n    resolution: [" + size_of(m, ", ", i) + "]\n";
    cameras += "  cam" + text_of(n) +
               ":\n    is_rectified: false\n    camera_model: pinhole\n    distortion_coeffs: " +
               flat(m.d[i].colRange(0, 4)) +
               "\n    distortion_model: radtan\n    camera_matrix: " + flat(m.intrinsics(i));
    cameras += size;
    cameras += "  camRect" + text_of(n) + ":\n    is_rectified: true\n    camera_matrix: " +
               flat(cv::Mat(cv::Matx14d(p(0, 0), p(1, 1), p(0, 2), p(1, 2))));
    cameras += size;
    if (n > 0)
      poses += "  T_" + text_of(n * 11 - 1) + ": " + nested(n == 2 ? m.left_to_right() : step) + "\n";
    poses += "  R_rect" + text_of(n) + ": " + nested(m.r[i]) + "\n";
  }
  return save(folder + "/cam_to_cam.yaml", cameras + poses + "disparity_to_depth:\n  cams_12: []\n");
}

/// The links lead from the left camera to the right one by way of a third.
Text write_oak(const Rig& rig, const Text& folder) {
  const Matrices m(rig, 100);
  cv::Mat turn;
  cv::Rodrigues(cv::Vec3d(0.02, 0.01, -0.03), turn);
  const cv::Mat to_colour = Matrices::transform(turn, cv::Mat(cv::Vec3d(-4, 0.1, 0.2)));
  return save(
      folder + "/calib.json",
      "{\n\"cameraData\": [" + oak_camera(m, 1, 2, cv::Mat::eye(4, 4, CV_64F), -1) + ",\n" +
          oak_camera(m, 0, 0, m.left_to_right() * to_colour.inv(), 2) + ",\n" +
          oak_camera(m, 0, 1, to_colour, 0) +
          "],\n\"stereoRectificationData\": {\"leftCameraSocket\": 1, \"rightCameraSocket\": 2}\n}\n");
}

Text write_stella(const Rig& rig, const Text& folder) {
  const Matrices m(rig);
  Text text = stella_camera(m) + "StereoRectifier:\n" + (m.fisheye ? "  model: \"fisheye\"\n" : "");
  for (const int i : {0, 1}) {
    const char* side = i == 0 ? "_left: " : "_right: ";
    text += Text("  K") + side + flat(m.k[i]) + "\n  D" + side + flat(m.d[i]) + "\n  R" + side +
            flat(m.r[i]) + "\n";
  }
  return save(folder + "/stereo.yaml", text);
}

Text write_stella_rectified(const Rig& rig, const Text& folder) {
  return save(folder + "/stereo.yaml", stella_camera(Matrices(rig)));
}

Text write_vins(const Rig& rig, const Text& folder) {
  const Matrices m(rig);
  // The names sort the other way round, as only the configuration tells the order.
  save(folder + "/b.yaml", vins_camera(m, 0));
  save(folder + "/a.yaml", vins_camera(m, 1));
  return save(
      folder + "/config.yaml",
      "%YAML:1.0\nnum_of_cam: 2\ncam0_calib: \"b.yaml\"\ncam1_calib: \"a.yaml\"\nestimate_extrinsic: 0\n" +
          yaml_matrix("body_T_cam0", camera_to_body(m, 0), true) +
          yaml_matrix("body_T_cam1", camera_to_body(m, 1), true));
}

Text write_world_poses(const Rig& rig, const Text& folder) {
  const Matrices m(rig);
  Text text = "units: m\n";
  for (const int i : {0, 1}) {
    const cv::Mat pose = camera_to_body(m, i).inv();
    text += "camera_" + text_of(i) + ":\n  image_size: [" + size_of(m, ", ", i) +
            "]\n  camera_matrix: " + nested(m.k[i]) + "\n  distortion_coefficients: " + flat(m.d[i]) +
            "\n  R_world_to_cam: " + nested(rotation_of(pose)) +
            "\n  t_world_to_cam: " + flat(translation_of(pose)) + "\n";
  }
  return save(folder + "/stereo.yaml", text);
}

/// Bare rows of numbers below labels, with a file of intrinsics and a file of the pose for each camera.
Text write_rows(const Rig& rig, const Text& folder) {
  const Matrices m(rig, 100);
  for (const int i : {0, 1}) {
    const cv::Mat pose = i == 0 ? cv::Mat(cv::Mat::eye(4, 4, CV_64F)) : m.left_to_right();
    const Text stem = folder + "/camera" + text_of(i);
    save(stem + "_intrinsics.dat",
         "intrinsic:\n" + values_of(m.k[i], " ", " \n") + "\ndistortion:\n" + spaced(m.d[i]) + "\n");
    save(stem + "_rot_trans.dat", "R:\n" + values_of(rotation_of(pose), " ", " \n") + "\nT:\n" +
                                      values_of(translation_of(pose), " ", " \n") + "\n");
  }
  return folder;
}

}  // namespace resstac::test
