#include "tools/calibrate/fit.hpp"

#include <algorithm>
#include <cmath>
#include <opencv2/calib3d.hpp>

namespace resstac::calibrate {
namespace {

using calibration::LensModel;

constexpr int kFisheyeFlags = cv::fisheye::CALIB_USE_INTRINSIC_GUESS |
                              cv::fisheye::CALIB_RECOMPUTE_EXTRINSIC | cv::fisheye::CALIB_FIX_SKEW;

cv::TermCriteria until_settled() { return {cv::TermCriteria::COUNT + cv::TermCriteria::EPS, 60, 1e-8}; }

std::vector<Corners> corners_of(const std::vector<View>& views, Corners View::*side) {
  std::vector<Corners> corners;
  corners.reserve(views.size());
  for (const View& view : views) corners.push_back(view.*side);
  return corners;
}

/// cv::fisheye::calibrate diverges from a poor focal length, so it is given several, from a field of 180
/// degrees to one of 50.
FittedCamera fit_fisheye(const std::vector<BoardPoints>& boards, const std::vector<Corners>& corners,
                         cv::Size size) {
  FittedCamera best;
  double least_error = HUGE_VAL;
  for (const double share : {0.32, 0.45, 0.7, 1.1}) {
    const double focal = share * std::max(size.width, size.height);
    cv::Mat matrix(cv::Matx33d(focal, 0, (size.width - 1) / 2.0, 0, focal, (size.height - 1) / 2.0, 0, 0, 1));
    cv::Mat distortion = cv::Mat::zeros(4, 1, CV_64F);
    try {
      const double error = cv::fisheye::calibrate(boards, corners, size, matrix, distortion, cv::noArray(),
                                                  cv::noArray(), kFisheyeFlags, until_settled());
      if (!(error < least_error)) continue;
      least_error = error;
      best = {LensModel::fisheye, matrix, distortion};
    } catch (const cv::Exception&) {
      continue;
    }
  }
  if (best.distortion.empty()) CV_Error(cv::Error::StsNoConv, "the fisheye model does not converge");
  return best;
}

FittedCamera fit_camera(LensModel model, const std::vector<BoardPoints>& boards,
                        const std::vector<Corners>& corners, cv::Size size) {
  if (model == LensModel::fisheye) return fit_fisheye(boards, corners, size);
  cv::Mat matrix, distortion;
  cv::calibrateCamera(boards, corners, size, matrix, distortion, cv::noArray(), cv::noArray(), 0,
                      until_settled());
  return {model, matrix, distortion};
}

calibration::Matrix3 to_array(const cv::Matx33d& matrix) {
  calibration::Matrix3 result{};
  std::copy_n(matrix.val, result.size(), result.begin());
  return result;
}

}  // namespace

std::vector<cv::Point2d> FittedCamera::undistort(const Corners& corners) const {
  const std::vector<cv::Point2d> pixels(corners.begin(), corners.end());
  std::vector<cv::Point2d> rays;
  if (model == LensModel::fisheye) {
    cv::fisheye::undistortPoints(pixels, rays, matrix, distortion);
  } else {
    cv::undistortPoints(pixels, rays, matrix, distortion, cv::noArray(), cv::noArray(), until_settled());
  }
  return rays;
}

cv::Affine3d FittedCamera::board_pose(const BoardPoints& board, const Corners& corners) const {
  cv::Vec3d rotation, translation;
  cv::solvePnP(board, undistort(corners), cv::Matx33d::eye(), cv::noArray(), rotation, translation);
  return {rotation, translation};
}

double FittedCamera::reprojection_error(const BoardPoints& board, const cv::Affine3d& pose,
                                        const Corners& corners) const {
  Corners projected;
  if (model == LensModel::fisheye) {
    cv::fisheye::projectPoints(board, projected, pose, matrix, distortion);
  } else {
    cv::projectPoints(board, pose.rvec(), pose.translation(), matrix, distortion, projected);
  }
  const double error = cv::norm(projected, corners) / std::sqrt(corners.size());
  return std::isfinite(error) ? error : HUGE_VAL;
}

calibration::Rig FittedRig::to_rig(cv::Size size) const {
  calibration::Rig rig;
  rig.size = {size.width, size.height};
  rig.model = left.model;
  rig.left = {to_array(left.matrix), left.distortion};
  rig.right = {to_array(right.matrix), right.distortion};
  rig.rotation = to_array(right_from_left.rotation());
  const cv::Vec3d translation = right_from_left.translation();
  rig.translation = {translation[0], translation[1], translation[2]};
  return rig;
}

FittedRig fit_cameras(LensModel model, const BoardPoints& board, const std::vector<View>& views) {
  const std::vector<BoardPoints> boards(views.size(), board);
  FittedRig rig;
  rig.left = fit_camera(model, boards, corners_of(views, &View::left), views[0].size);
  rig.right = fit_camera(model, boards, corners_of(views, &View::right), views[0].size);
  return rig;
}

FittedRig fit_rig(const FittedRig& start, const BoardPoints& board, const std::vector<View>& views) {
  const std::vector<BoardPoints> boards(views.size(), board);
  const std::vector<Corners> left = corners_of(views, &View::left), right = corners_of(views, &View::right);
  cv::Mat k1(start.left.matrix), k2(start.right.matrix);
  cv::Mat d1(start.left.distortion, true), d2(start.right.distortion, true);
  cv::Mat rotation, translation, essential, fundamental;
  const LensModel model = start.left.model;
  const double error =
      model == LensModel::fisheye
          ? cv::fisheye::stereoCalibrate(boards, left, right, k1, d1, k2, d2, views[0].size, rotation,
                                         translation, kFisheyeFlags, until_settled())
          : cv::stereoCalibrate(boards, left, right, k1, d1, k2, d2, views[0].size, rotation, translation,
                                essential, fundamental, cv::CALIB_USE_INTRINSIC_GUESS, until_settled());
  if (!std::isfinite(error)) CV_Error(cv::Error::StsNoConv, "the fit does not converge");
  return {
      {model, k1, d1}, {model, k2, d2}, cv::Affine3d(cv::Matx33d(rotation), cv::Vec3d(translation)), error};
}

}  // namespace resstac::calibrate
