#include "tests/calibration/rig_files.hpp"

#include <sys/stat.h>

#include "tests/calibration/rig_text.hpp"

namespace resstac::test {
namespace {

using calibration::LensModel;

Text write_opencv(const Rig& rig, const Text& path) {
  const Matrices m(rig);
  cv::FileStorage file(path, cv::FileStorage::WRITE);
  file << "image_width" << m.size.width << "image_height" << m.size.height;
  file << "distortion_model" << (m.fisheye ? "equidistant" : "plumb_bob") << "baseline_unit"
       << "m";
  file << "K1" << m.k[0] << "D1" << m.d[0] << "K2" << m.k[1] << "D2" << m.d[1] << "R" << m.rotation << "T"
       << m.translation;
  return path;
}

/// As OpenCV's stereo_calib sample: no size and no unit.
Text write_opencv_pair(const Rig& rig, const Text& folder) {
  const Matrices m(rig, 1000);
  cv::FileStorage cameras(folder + "/intrinsics.yml", cv::FileStorage::WRITE);
  cameras << "M1" << m.k[0] << "D1" << m.d[0] << "M2" << m.k[1] << "D2" << m.d[1];
  cv::FileStorage pose(folder + "/extrinsics.yml", cv::FileStorage::WRITE);
  pose << "R" << m.rotation << "T" << m.translation << "R1" << m.r[0] << "R2" << m.r[1] << "P1" << m.p[0]
       << "P2" << m.p[1];
  return folder + "/intrinsics.yml," + folder + "/extrinsics.yml";
}

Text write_maps(const Rig& rig, const Text& folder) {
  const Matrices m(rig);
  cv::FileStorage file(folder + "/stereoMap.xml", cv::FileStorage::WRITE);
  for (const int i : {0, 1}) {
    cv::Mat whole, fractions;
    if (m.fisheye) {
      cv::fisheye::initUndistortRectifyMap(m.k[i], m.d[i], m.r[i], m.p[i], m.size, CV_16SC2, whole,
                                           fractions);
    } else {
      cv::initUndistortRectifyMap(m.k[i], m.d[i], m.r[i], m.p[i], m.size, CV_16SC2, whole, fractions);
    }
    const Text name = i == 0 ? "stereoMapL" : "stereoMapR";
    file << name + "_x" << whole << name + "_y" << fractions;
  }
  file << "P1" << m.p[0] << "P2" << m.p[1];
  return folder + "/stereoMap.xml";
}

Text write_plain_json(const Rig& rig, const Text& folder) {
  const Matrices m(rig, 1000);
  return save(folder + "/stereo.json",
              "{\n  \"mtx_left\": " + nested(m.k[0]) + ",\n  \"dist_left\": " + nested(m.d[0]) +
                  ",\n  \"mtx_right\": " + nested(m.k[1]) + ",\n  \"dist_right\": " + nested(m.d[1]) +
                  ",\n  \"R\": " + nested(m.rotation) + ",\n  \"T\": " + nested(m.translation) +
                  ",\n  \"baseline_mm\": " + text_of(cv::norm(m.translation)) + ",\n  \"image_size\": [" +
                  size_of(m, ", ") + "]\n}\n");
}

Text write_ros(const Rig& rig, const Text& folder) {
  const Matrices m(rig);
  for (const int i : {0, 1}) {
    save(folder + (i == 0 ? "/left.yaml" : "/right.yaml"),
         "image_width: " + size_of(m, "\nimage_height: ", i) + "\ncamera_name: narrow_stereo\n" +
             yaml_matrix("camera_matrix", m.k[i]) + "distortion_model: " +
             (m.fisheye ? "equidistant\n" : "plumb_bob\n") + yaml_matrix("distortion_coefficients", m.d[i]) +
             yaml_matrix("rectification_matrix", m.r[i]) + yaml_matrix("projection_matrix", m.p[i]));
  }
  return folder;
}

Text write_ost(const Rig& rig, const Text& folder) {
  const Matrices m(rig);
  Text text;
  for (const int i : {0, 1}) {
    text += "# oST version 5.0 parameters\n\n[image]\n\nwidth\n" + size_of(m, "\n\nheight\n") +
            "\n\n[narrow_stereo/" + (i == 0 ? "left" : "right") + "]\n\ncamera matrix\n" +
            values_of(m.k[i], " ", "\n") + "\n\ndistortion\n" + spaced(m.d[i]) + "\n\nrectification\n" +
            values_of(m.r[i], " ", "\n") + "\n\nprojection\n" + values_of(m.p[i], " ", "\n") + "\n\n";
  }
  return save(folder + "/ost.txt", text);
}

Text write_kalibr(const Rig& rig, const Text& folder) {
  const Matrices m(rig);
  Text text;
  for (const int i : {0, 1}) {
    text += i == 0 ? "cam0:\n"
                   : "cam1:\n  T_cn_cnm1:\n  - [" + values_of(m.left_to_right(), ", ", "]\n  - [") + "]\n";
    text += "  camera_model: pinhole\n  distortion_coeffs: " + flat(m.d[i].colRange(0, 4)) +
            "\n  distortion_model: " + (m.fisheye ? "equidistant" : "radtan") +
            "\n  intrinsics: " + flat(m.intrinsics(i)) + "\n  resolution: [" + size_of(m, ", ", i) + "]\n";
  }
  return save(folder + "/camchain.yaml", text);
}

Text write_euroc(const Rig& rig, const Text& folder) {
  const Matrices m(rig);
  for (const int i : {0, 1}) {
    const Text camera = folder + "/cam" + text_of(i);
    mkdir(camera.c_str(), 0700);
    save(camera + "/sensor.yaml",
         "sensor_type: camera\n" + yaml_matrix("T_BS", camera_to_body(m, i)) + "resolution: [" +
             size_of(m, ", ", i) + "]\ncamera_model: pinhole\nintrinsics: " + flat(m.intrinsics(i)) +
             " #fu, fv, cu, cv\ndistortion_model: " + (m.fisheye ? "equidistant" : "radial-tangential") +
             "\ndistortion_coefficients: " + flat(m.d[i].colRange(0, 4)) + "\n");
  }
  return folder;
}

Text orbslam2_camera(const Matrices& m) {
  const auto p = [&](int row, int column) { return text_of(m.p[0].at<double>(row, column)); };
  return "%YAML:1.0\nCamera.fx: " + p(0, 0) + "\nCamera.fy: " + p(1, 1) + "\nCamera.cx: " + p(0, 2) +
         "\nCamera.cy: " + p(1, 2) +
         "\nCamera.k1: 0.0\nCamera.k2: 0.0\nCamera.width: " + size_of(m, "\nCamera.height: ") +
         "\nCamera.bf: " + text_of(-m.p[1].at<double>(0, 3)) + "\nThDepth: 35\n";
}

Text write_orbslam2(const Rig& rig, const Text& folder) {
  const Matrices m(rig);
  Text text = orbslam2_camera(m);
  for (const int i : {0, 1}) {
    const Text side = i == 0 ? "LEFT." : "RIGHT.";
    text += side + "width: " + size_of(m, "\n" + side + "height: ") + "\n";
    text += yaml_matrix(side + "D", m.d[i], true) + yaml_matrix(side + "K", m.k[i], true) +
            yaml_matrix(side + "R", m.r[i], true) + yaml_matrix(side + "P", m.p[i], true);
  }
  return save(folder + "/settings.yaml", text);
}

Text write_orbslam3(const Rig& rig, const Text& folder) {
  const Matrices m(rig);
  return save(folder + "/settings.yaml", Text("%YAML:1.0\nFile.version: \"1.0\"\nCamera.type: ") +
                                             (m.fisheye ? "\"KannalaBrandt8\"\n" : "\"PinHole\"\n") +
                                             camera_lines(m, 0, "Camera1.", ": ") +
                                             camera_lines(m, 1, "Camera2.", ": ") +
                                             "Camera.width: " + size_of(m, "\nCamera.height: ") + "\n" +
                                             yaml_matrix("Stereo.T_c1_c2", m.left_to_right().inv(), true));
}

Text write_kitti_raw(const Rig& rig, const Text& folder) {
  const Matrices m(rig);
  Text text = "calib_time: 01-Feb-2020 10:20:30\ncorner_dist: 0.1\n";
  for (const int i : {0, 1}) {
    const auto add = [&](const Text& key, const Text& value) {
      text.append(key).append("_0").append(text_of(i)).append(": ").append(value).append("\n");
    };
    add("S", size_of(m, " ", i));
    add("K", spaced(m.k[i]));
    add("D", spaced(m.d[i]));
    add("R", i == 0 ? "1 0 0 0 1 0 0 0 1" : spaced(m.rotation));
    add("T", i == 0 ? "0 0 0" : spaced(m.translation));
    add("S_rect", size_of(m, " "));
    add("R_rect", spaced(m.r[i]));
    add("P_rect", spaced(m.p[i]));
  }
  return save(folder + "/calib_cam_to_cam.txt", text);
}

Text write_kitti_odometry(const Rig& rig, const Text& folder) {
  const Matrices m(rig);
  return save(folder + "/calib.txt", "P0: " + spaced(m.p[0]) + "\nP1: " + spaced(m.p[1]) + "\n");
}

Text write_middlebury(const Rig& rig, const Text& folder) {
  const Matrices m(rig, 1000);
  return save(folder + "/calib.txt",
              "cam0=[" + values_of(m.k[0], " ", "; ") + "]\ncam1=[" + values_of(m.k[1], " ", "; ") +
                  "]\ndoffs=" + text_of(m.at(1, 0, 2) - m.at(0, 0, 2)) + "\nbaseline=" +
                  text_of(cv::norm(m.translation)) + "\nwidth=" + size_of(m, "\nheight=") + "\nndisp=64\n");
}

Text write_zed(const Rig& rig, const Text& folder) {
  const Matrices m(rig, 1000);
  const Text mode = m.size.width == 672    ? "VGA"
                    : m.size.width == 1280 ? "HD"
                    : m.size.width == 1920 ? "FHD"
                                           : "2K";
  cv::Vec3d angles;
  cv::Rodrigues(m.rotation, angles);
  const cv::Vec3d t = m.translation;
  return save(folder + "/SN1000.conf",
              "[LEFT_CAM_" + mode + "]\n" + camera_lines(m, 0, "", "=") + "\n[RIGHT_CAM_" + mode + "]\n" +
                  camera_lines(m, 1, "", "=") + "\n[STEREO]\nBaseline=" + text_of(-t[0]) +
                  "\nTY=" + text_of(t[1]) + "\nTZ=" + text_of(t[2]) + "\nRX_" + mode + "=" +
                  text_of(angles[0]) + "\nCV_" + mode + "=" + text_of(angles[1]) + "\nRZ_" + mode + "=" +
                  text_of(angles[2]) + "\n");
}

Text write_matlab(const Rig& rig, const Text& folder) {
  const Matrices m(rig, 1000);
  Text text = "{";
  for (const int i : {0, 1}) {
    const cv::Mat from_one = m.k[i] + cv::Mat(cv::Matx33d(0, 0, 1, 0, 0, 1, 0, 0, 0));
    text += "\"CameraParameters" + text_of(i + 1) +
            "\":{\"RadialDistortion\":" + flat(m.d[i].colRange(0, 2)) +
            ",\"TangentialDistortion\":" + flat(m.d[i].colRange(2, 4)) + ",\"ImageSize\":[" +
            text_of(m.size.height) + "," + text_of(m.size.width) +
            "],\"WorldUnits\":\"millimeters\",\"IntrinsicMatrix\":" + nested(from_one.t()) + "},\n";
  }
  return save(folder + "/stereoParams.json", text + "\"RotationOfCamera2\":" + nested(m.rotation.t()) +
                                                 ",\n\"TranslationOfCamera2\":" + flat(m.translation) +
                                                 "}\n");
}

}  // namespace

const std::vector<RigFormat>& rig_formats() {
  static const std::vector<RigFormat> formats = {
      {"opencv-yaml", false, true,
       [](const Rig& rig, const Text& folder) { return write_opencv(rig, folder + "/rig.yaml"); }},
      {"opencv-xml", false, true,
       [](const Rig& rig, const Text& folder) { return write_opencv(rig, folder + "/rig.xml"); }},
      {"opencv-json", false, true,
       [](const Rig& rig, const Text& folder) { return write_opencv(rig, folder + "/rig.json"); }},
      {"opencv-two-files", false, false, write_opencv_pair},
      {"opencv-maps", false, true, write_maps, RigFormat::Content::maps},
      {"plain-json", false, false, write_plain_json},
      {"ros", false, true, write_ros},
      {"ros-ost", false, false, write_ost},
      {"kalibr", false, true, write_kalibr},
      {"euroc", false, true, write_euroc},
      {"orbslam2", false, false, write_orbslam2},
      {"orbslam2-rectified", true, false,
       [](const Rig& rig, const Text& folder) {
         return save(folder + "/settings.yaml", orbslam2_camera(Matrices(rig)));
       }},
      {"orbslam3", false, true, write_orbslam3},
      {"kitti-raw", false, false, write_kitti_raw},
      {"kitti-odometry", true, false, write_kitti_odometry},
      {"middlebury", true, false, write_middlebury},
      {"zed", false, true, write_zed},
      {"matlab", false, false, write_matlab},
      {"basalt", false, true, write_basalt},
      {"dsec", false, false, write_dsec},
      {"oak", false, true, write_oak},
      {"stella", false, true, write_stella},
      {"stella-rectified", true, false, write_stella_rectified},
      {"vins", false, true, write_vins},
      {"world-poses", false, false, write_world_poses},
      {"rows", false, false, write_rows},
      {"npz", false, true, write_npz, RigFormat::Content::arrays},
      {"npz-maps", false, true, write_npz_maps, RigFormat::Content::maps},
      {"npy-folder", false, false, write_npy_folder, RigFormat::Content::arrays},
  };
  return formats;
}

Rig raw_rig(LensModel model) {
  Rig rig;
  rig.size = {672, 376};
  rig.model = model;
  rig.left = {{420.5, 0, 331.25, 0, 421.75, 190.5, 0, 0, 1}, {-0.21, 0.055, 0.0012, -0.0008, 0}};
  rig.right = {{426.25, 0, 340.5, 0, 427.5, 183.75, 0, 0, 1}, {-0.19, 0.042, -0.0007, 0.0011, 0}};
  if (model == LensModel::fisheye) {
    rig.left.distortion = {-0.021, 0.034, -0.018, 0.004};
    rig.right.distortion = {-0.016, 0.027, -0.013, 0.003};
  }
  cv::Matx33d rotation;
  cv::Rodrigues(cv::Vec3d(0.012, -0.018, 0.009), rotation);
  std::copy_n(rotation.val, 9, rig.rotation.begin());
  const cv::Vec3d translation = 0.12 * cv::normalize(cv::Vec3d(-1, 0.015, -0.02));
  std::copy_n(translation.val, 3, rig.translation.begin());
  return rig;
}

Rig unequal_rig() {
  Rig rig = raw_rig();
  rig.size = {320, 240};
  rig.right_size = {640, 360};
  rig.left.matrix = {290.5, 0, 161.25, 0, 291.25, 118.5, 0, 0, 1};
  rig.right.matrix = {470.25, 0, 322.5, 0, 471.5, 183.75, 0, 0, 1};
  return rig;
}

Rig rectified_rig() {
  Rig rig;
  rig.form = Rig::Form::rectified;
  rig.size = {672, 376};
  rig.left.matrix = rig.right.matrix = {420.5, 0, 331.25, 0, 420.5, 190.5, 0, 0, 1};
  rig.translation = {-0.12, 0, 0};
  calibration::Rectification& own = rig.rectification.emplace();
  own.left_projection = own.right_projection = {420.5, 0, 331.25, 0, 0, 420.5, 190.5, 0, 0, 0, 1, 0};
  own.right_projection[3] = -0.12 * 420.5;
  own.size = rig.size;
  return rig;
}

}  // namespace resstac::test
