// What the writers of rig files share. The conventions are worked out with OpenCV's algebra, not the
// readers', so the two check each other.
#pragma once

#include <fstream>
#include <locale>
#include <opencv2/calib3d.hpp>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

#include "src/calibration/rig.hpp"

namespace resstac::test {

using calibration::Rig;
using Text = std::string;

/// A rig in OpenCV's types, with lengths in `units_per_metre`. Index 0 is the left camera.
struct Matrices {
  explicit Matrices(const Rig& rig, double units_per_metre = 1)
      : size(rig.size.width, rig.size.height),
        right_size(rig.right_size.known() ? cv::Size(rig.right_size.width, rig.right_size.height) : size),
        fisheye(rig.model == calibration::LensModel::fisheye),
        k{cv::Mat(cv::Matx33d(rig.left.matrix.data())), cv::Mat(cv::Matx33d(rig.right.matrix.data()))},
        d{cv::Mat(rig.left.distortion, true).t(), cv::Mat(rig.right.distortion, true).t()},
        rotation(cv::Matx33d(rig.rotation.data())),
        translation(cv::Vec3d(rig.translation.data()) * units_per_metre) {
    if (rig.rectification) {
      const calibration::Rectification& own = *rig.rectification;
      r[0] = cv::Mat(cv::Matx33d(own.left_rotation.data()));
      r[1] = cv::Mat(cv::Matx33d(own.right_rotation.data()));
      p[0] = cv::Mat(cv::Matx34d(own.left_projection.data()));
      p[1] = cv::Mat(cv::Matx34d(own.right_projection.data()));
      p[1].col(3) *= units_per_metre;
    } else if (fisheye) {
      cv::fisheye::stereoRectify(k[0], d[0], k[1], d[1], size, rotation, translation, r[0], r[1], p[0], p[1],
                                 cv::noArray(), cv::CALIB_ZERO_DISPARITY);
    } else {
      cv::stereoRectify(k[0], d[0], k[1], d[1], size, rotation, translation, r[0], r[1], p[0], p[1],
                        cv::noArray(), cv::CALIB_ZERO_DISPARITY, 0);
    }
  }

  cv::Mat left_to_right() const { return transform(rotation, translation); }
  cv::Mat intrinsics(int i) const {
    return cv::Mat(cv::Matx14d(at(i, 0, 0), at(i, 1, 1), at(i, 0, 2), at(i, 1, 2)));
  }
  double at(int i, int row, int column) const { return k[i].at<double>(row, column); }
  double coefficient(int i, int index) const { return index < d[i].cols ? d[i].at<double>(index) : 0; }

  static cv::Mat transform(const cv::Mat& rotation, const cv::Mat& translation) {
    cv::Mat result = cv::Mat::eye(4, 4, CV_64F);
    rotation.copyTo(result(cv::Rect(0, 0, 3, 3)));
    translation.copyTo(result(cv::Rect(3, 0, 1, 3)));
    return result;
  }

  cv::Size size, right_size;
  bool fisheye;
  cv::Mat k[2], d[2], rotation, translation, r[2], p[2];
};

inline Text text_of(double value) {
  std::ostringstream text;
  text.imbue(std::locale::classic());
  text.precision(12);
  text << value;
  return text.str();
}

inline Text values_of(const cv::Mat& matrix, const Text& between, const Text& between_rows) {
  Text text;
  for (int row = 0; row < matrix.rows; ++row) {
    for (int column = 0; column < matrix.cols; ++column)
      text += (column > 0 ? between : row > 0 ? between_rows : "") + text_of(matrix.at<double>(row, column));
  }
  return text;
}

inline Text spaced(const cv::Mat& matrix) { return values_of(matrix, " ", " "); }
inline Text flat(const cv::Mat& matrix) { return "[" + values_of(matrix, ", ", ", ") + "]"; }
inline Text nested(const cv::Mat& matrix) { return "[[" + values_of(matrix, ", ", "], [") + "]]"; }
inline Text size_of(const Matrices& m, const Text& between, int camera = 0) {
  const cv::Size size = camera == 0 ? m.size : m.right_size;
  return text_of(size.width) + between + text_of(size.height);
}

inline Text yaml_matrix(const Text& key, const cv::Mat& matrix, bool tagged = false) {
  return key + (tagged ? ": !!opencv-matrix" : ":") + "\n  rows: " + text_of(matrix.rows) +
         "\n  cols: " + text_of(matrix.cols) + (tagged ? "\n  dt: d" : "") + "\n  data: " + flat(matrix) +
         "\n";
}

/// "<prefix>fx<mark>500" and so on, a line each.
inline Text camera_lines(const Matrices& m, int i, const Text& prefix, const Text& mark) {
  std::vector<Text> names = {"fx", "fy", "cx", "cy", "k1", "k2", "p1", "p2", "k3"};
  if (m.fisheye) names = {"fx", "fy", "cx", "cy", "k1", "k2", "k3", "k4"};
  Text text;
  for (int n = 0; n < static_cast<int>(names.size()); ++n)
    text.append(prefix)
        .append(names[n])
        .append(mark)
        .append(text_of(n < 4 ? m.intrinsics(i).at<double>(n) : m.coefficient(i, n - 4)))
        .append("\n");
  return text;
}

inline Text save(const Text& path, const Text& text) {
  if (!(std::ofstream(path, std::ios::binary) << text << std::flush))
    throw std::runtime_error("cannot write " + path);
  return path;
}

/// Takes points from the camera's frame to that of a body on which the rig is mounted at an angle.
inline cv::Mat camera_to_body(const Matrices& m, int camera) {
  cv::Mat mounting;
  cv::Rodrigues(cv::Vec3d(0.3, -0.2, 1.5), mounting);
  const cv::Mat left_to_body = Matrices::transform(mounting, cv::Mat(cv::Vec3d(0.02, -0.06, 0.01)));
  return camera == 0 ? left_to_body : cv::Mat(left_to_body * m.left_to_right().inv());
}

// In tool_files.cpp.
Text write_basalt(const Rig& rig, const Text& folder);
Text write_dsec(const Rig& rig, const Text& folder);
Text write_oak(const Rig& rig, const Text& folder);
Text write_stella(const Rig& rig, const Text& folder);
Text write_stella_rectified(const Rig& rig, const Text& folder);
Text write_vins(const Rig& rig, const Text& folder);
Text write_world_poses(const Rig& rig, const Text& folder);
Text write_rows(const Rig& rig, const Text& folder);

// In numpy_files.cpp.
Text write_npz(const Rig& rig, const Text& folder);
Text write_npz_maps(const Rig& rig, const Text& folder);
Text write_npy_folder(const Rig& rig, const Text& folder);

}  // namespace resstac::test
