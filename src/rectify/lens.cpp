#include "src/rectify/lens.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <opencv2/calib3d.hpp>
#include <utility>

namespace resstac {
namespace {

using calibration::Camera;
using calibration::LensModel;
using calibration::Size;

#if CV_VERSION_MINOR == 1
/// OpenCV 4.1.2 crashes if two threads, such as those of two cameras, make its first allocation together.
[[gnu::constructor]] void allocate_while_loading() { cv::fastFree(cv::fastMalloc(1)); }
#endif

constexpr double kWidestAngle = 88 * M_PI / 180;

/// The radial part of the model: the distance from the principal point, in focal lengths.
double image_radius(const Camera& camera, LensModel model, double angle) {
  std::array<double, 8> k{};
  std::copy_n(camera.distortion.begin(), std::min(camera.distortion.size(), k.size()), k.begin());
  const double r = model == LensModel::fisheye ? angle : std::tan(angle);
  const double s = r * r;
  if (model == LensModel::fisheye) return r * (1 + s * (k[0] + s * (k[1] + s * (k[2] + s * k[3]))));
  const double radius =
      r * (1 + s * (k[0] + s * (k[1] + s * k[4]))) / (1 + s * (k[5] + s * (k[6] + s * k[7])));
  return std::isfinite(radius) ? radius : 0;
}

double find_field_limit(const Camera& camera, LensModel model, Size size) {
  constexpr double kStep = 0.1 * M_PI / 180;
  // A rational model can have a pole and a zero that all but cancel inside the image. A median over a
  // few degrees passes such a blip, and leaves a steadily rising curve as it is.
  constexpr int kReach = 15;
  const double corner = std::hypot(std::max(camera.cx(), size.width - camera.cx()) / camera.fx(),
                                   std::max(camera.cy(), size.height - camera.cy()) / camera.fy());
  const auto radius_at = [&](int step) {
    return image_radius(camera, model, std::min(step * kStep, kWidestAngle));
  };
  for (int step = 1; step * kStep < kWidestAngle; ++step) {
    std::array<double, 2 * kReach + 1> ahead{};
    for (int i = 0; i <= 2 * kReach; ++i) ahead[i] = radius_at(step + 1 + i);
    std::nth_element(ahead.begin(), ahead.begin() + kReach, ahead.end());
    const double here = radius_at(step);
    const bool turns =
        radius_at(step + 1) < here && ahead[kReach] < radius_at(std::max(0, step - kReach / 2));
    const bool past_corner = std::min(here, ahead[kReach]) > 1.25 * corner;
    if (turns || past_corner) return std::tan(step * kStep);
  }
  return std::tan(kWidestAngle);
}

}  // namespace

bool on_image(Point2 at, Size size) {
  constexpr double kEdge = 0.5 + 1e-3;  // with room for rounding
  return at.x >= -kEdge && at.y >= -kEdge && at.x <= size.width - 1 + kEdge &&
         at.y <= size.height - 1 + kEdge;
}

Lens::Lens(Camera camera, LensModel model, Size size)
    : camera_(std::move(camera)),
      model_(model),
      size_(size),
      field_limit_(find_field_limit(camera_, model, size)) {}

std::vector<Sighting> Lens::project(const std::vector<calibration::Vector3>& directions) const {
  std::vector<Sighting> sightings(directions.size());
  if (directions.empty()) return sightings;
  std::vector<cv::Point3d> rays(directions.size());
  for (std::size_t i = 0; i < directions.size(); ++i) {
    const auto [x, y, z] = directions[i];
    const double least_z = std::max(std::sqrt(x * x + y * y) / field_limit_, 1e-12);
    sightings[i].seen = z >= least_z;
    rays[i] = {x, y, std::max(z, least_z)};
  }

  // The camera matrix is applied below, because cv::projectPoints ignores its skew.
  std::vector<cv::Point2d> distorted;
  const cv::Vec3d none;
  if (model_ == LensModel::fisheye) {
    cv::fisheye::projectPoints(rays, distorted, none, none, cv::Matx33d::eye(), camera_.distortion);
  } else {
    cv::projectPoints(rays, none, none, cv::Matx33d::eye(), camera_.distortion, distorted);
  }
  const calibration::Matrix3& k = camera_.matrix;
  for (std::size_t i = 0; i < directions.size(); ++i) {
    const Point2 at{k[0] * distorted[i].x + k[1] * distorted[i].y + k[2], k[4] * distorted[i].y + k[5]};
    sightings[i].seen = sightings[i].seen && on_image(at, size_);
    if (std::isfinite(at.x + at.y)) sightings[i].at = at;
  }
  return sightings;
}

}  // namespace resstac
