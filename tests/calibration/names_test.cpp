// OpenCV's matrices under the names, and in the shapes, that people's scripts give them.
#include "src/calibration/algebra.hpp"
#include "src/calibration/wording.hpp"
#include "tests/calibration/support.hpp"

namespace resstac::test {
namespace {

/// The small rig's cameras, and a pose under keys that end in `ending`.
std::string with_pose(const std::string& ending, const Pose& pose) {
  const auto list = [](const auto& values) {
    std::string text;
    for (const double value : values) text += to_text(value, 17) + " ";
    return ": [" + text + "]\n";
  };
  const std::string rig = kSmallRig;
  return rig.substr(0, rig.find("R:")) + "unit: m\nR" + ending + list(pose.rotation) + "T" + ending +
         list(pose.translation);
}

TEST_CASE("OpenCV's matrices are known by their usual names") {
  const Rig expected = load_text(kSmallRig);
  const std::vector<std::vector<std::string>> spellings = {
      {"M1", "D1", "M2", "D2", "R", "T"},
      {"K0", "D0", "K1", "D1", "R", "t"},
      {"CML", "DL", "CMR", "DR", "R", "T"},
      {"cameraMatrix1", "distCoeffs1", "cameraMatrix2", "distCoeffs2", "Rot", "Trns"},
      {"LeftMat", "LeftDist", "RightMat", "RightDist", "RotationVec", "TranslationVec"},
      {"left_camera_matrix", "left_distortion_coefficients", "right_camera_matrix",
       "right_distortion_coefficients", "rotation_matrix", "translation_vector"},
      {"l_camera_matrix", "l_dist", "r_camera_matrix", "r_dist", "R_stereo", "T_stereo"},
      {"camMatL", "dCoeffsL", "camMatR", "dCoeffsR", "extrinsic_R", "extrinsic_T"},
      {"cam1_matrix", "cam1_dist", "cam2_matrix", "cam2_dist", "R_cam1_to_cam2", "T_cam1_to_cam2"},
      {"l_mtx", "l_coeffs", "r_mtx", "r_coeffs", "left_to_right_rotation", "left_to_right_translation"},
      {"mtxL", "distL", "mtxR", "distR", "R_left_to_right", "T_left_to_right"}};
  for (const std::vector<std::string>& names : spellings) {
    CAPTURE(names[0]);
    std::string text = kSmallRig;
    const char* const keys[] = {"K1", "D1", "K2", "D2", "R", "T"};
    for (int i = 5; i >= 0; --i)
      text = replaced(text, "\n" + std::string(keys[i]) + ":", "\n" + names[i] + " :");
    check_same_rig(load_text(text), expected);
  }
}

TEST_CASE("cameras may be nested, with their values one by one, and the rotation may be a vector") {
  const Rig rig =
      load_text(R"({"cam0": "/dev/video0", "cam1": "/dev/video2", "board": {"width": 9, "height": 6},
    "left": {"fx": 500.5, "fy": 501.5, "cx": 320.25, "cy": 240.75, "k1": -0.25, "k2": 0.125, "p1": 0.001, "p2": -0.002, "k3": 0.03},
    "right": {"K": [510.5, 511.5, 318.25, 243.75], "dist": [[-0.2, 0.1, -0.003, 0.004, 0.02]]},
    "stereo": {"rvec": [0, 0.02000033, 0], "tvec": [[-0.1], [0], [0]]}, "image_shape": [480, 640, 3]})");
  check_same_rig(rig, load_text(kSmallRig), 1e-6);
  CHECK(rig.size == Size{640, 480});
}

TEST_CASE("a 4x4 transform that makes the cameras swapped is queried") {
  const std::string cameras = replaced(replaced(kSmallRig, "\nR:", "\n#"), "\nT:", "\nunit: m\n#");
  CHECK(load_text(cameras + "RT: [1,0,0,-0.1, 0,1,0,0, 0,0,1,0, 0,0,0,1]").guesses.empty());
  check_mentions(load_text(cameras + "RT: [1,0,0,0.1, 0,1,0,0, 0,0,1,0, 0,0,0,1]").guesses.at(0),
                 {"'RT'", "invert"});
}

TEST_CASE("a pose that is named from right to left is inverted") {
  const Rig expected = load_text(kSmallRig);
  const Pose forward = {expected.rotation, expected.translation};
  const std::string nested =
      replaced(replaced(with_pose("", inverse(forward)), "\nR:", "\nright_to_left:\n R:"), "\nT:", "\n T:");
  for (const std::string& text : {with_pose("_right_to_left", inverse(forward)),
                                  with_pose("_cam2_to_cam1", inverse(forward)), nested}) {
    check_same_rig(load_text(text), expected);
    CHECK(load_text(text).guesses.empty());
  }
  check_mentions(load_text(with_pose("_r2l", forward)).guesses.at(0), {"'T_r2l'", "swapped", "invert"});
  check_same_rig(load_text(with_pose("_r2l", inverse(forward)) + kSmallRig), expected);
  check_refused(replaced(kSmallRig, "\nT:", "\nT_r2l:"), {"'R'", "same way", "'T_r2l'"});
}

TEST_CASE("a pose whose name could mean either way is read so that the cameras are not swapped") {
  const Rig expected = load_text(kSmallRig);
  const Pose forward = {expected.rotation, expected.translation};
  for (const std::string ending : {"_lr", "_rl", "12", "_21", "_cam0_cam1", "_left_right"}) {
    for (const Pose& pose : {forward, inverse(forward)}) {
      const Rig rig = load_text(with_pose(ending, pose));
      check_same_rig(rig, expected);
      check_mentions(rig.guesses.at(0), {"'T" + ending + "'", "which way", "_left_to_right"});
    }
  }
}

TEST_CASE("poses in an outside frame are refused for what they are") {
  check_refused(with_pose("_left", {kIdentity, {0, 0, 1}}) + "T_right: [-0.1, 0, 1]\n",
                {"'T_right'", "outside frame"});
}

TEST_CASE("coefficients that are named one by one include the prism's and the tilt's") {
  const auto distortion = [](const std::string& more) {
    return load_text(replaced(kSmallRig, "[-0.25, 0.125, 0.001, -0.002, 0.03]", "{k1: 1, k2: 2" + more + "}"))
        .left.distortion;
  };
  CHECK(distortion("") == std::vector<double>{1, 2, 0, 0, 0});
  CHECK(distortion(", s2: 3") == std::vector<double>{1, 2, 0, 0, 0, 0, 0, 0, 0, 3, 0, 0});
  CHECK(distortion(", k6: 3, tauY: 4") == std::vector<double>{1, 2, 0, 0, 0, 0, 0, 3, 0, 0, 0, 0, 0, 4});
}

TEST_CASE("a key that is missing may be there under a name that is not known") {
  check_refused(replaced(kSmallRig, "\nT:", "\nVerschiebung:"), {"'T'", "If it is 'Verschiebung', rename"});
  check_refused(replaced(kSmallRig, "\nK2:", "\nE: [0, 0, 0, 0, 0, 1, 0, 1, 0]\nA2:"),
                {"'K2'", "If it is 'A2', rename"});
}

}  // namespace
}  // namespace resstac::test
