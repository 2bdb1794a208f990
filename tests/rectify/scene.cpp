#include "tests/rectify/scene.hpp"

#include <cmath>
#include <opencv2/calib3d.hpp>

#include "src/calibration/algebra.hpp"
#include "tests/calibration/rig_files.hpp"

namespace resstac::test {
namespace {

using namespace calibration;

/// Random values from 0 to 1 on the whole-numbered grid, blended in between.
double noise(const Vector3& point) {
  double value = 0;
  for (int corner = 0; corner < 8; ++corner) {
    double weight = 1;
    std::uint32_t hash = 0;
    for (int axis = 0; axis < 3; ++axis) {
      const double node = std::floor(point[axis]) + (corner >> axis & 1);
      weight *= 1 - std::abs(point[axis] - node);
      hash = (hash + static_cast<std::uint32_t>(static_cast<int>(node))) * 0x9e3779b1U;
      hash ^= hash >> 15;
    }
    value += weight * (hash * 0x85ebca6bU >> 24) / 255;
  }
  return value;
}

}  // namespace

Rays rays_of(const Rig& rig, Side side) {
  const Camera& camera = side == Side::left ? rig.left : rig.right;
  std::vector<cv::Point2d> pixels, points;
  const Size size = side == Side::right && rig.right_size.known() ? rig.right_size : rig.size;
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x) pixels.emplace_back(x, y);
  }
  const cv::Matx33d matrix(camera.matrix.data());
  if (rig.model == LensModel::fisheye) {
    cv::fisheye::undistortPoints(pixels, points, matrix, camera.distortion);
  } else {
    cv::undistortPoints(pixels, points, matrix, camera.distortion, cv::noArray(), cv::noArray(),
                        {cv::TermCriteria::COUNT, 15, 0});
  }
  const Pose pose = side == Side::left ? Pose{} : inverse({rig.rotation, rig.translation});
  Rays rays{pose.translation, {}};
  for (const cv::Point2d& point : points) {
    const Vector3 direction = product(pose.rotation, Vector3{point.x, point.y, 1});
    rays.directions.push_back(scaled(direction, 1 / length(direction)));
  }
  return rays;
}

Picture render(const Rays& rays, const Scene& scene) {
  Picture picture;
  for (const Vector3& direction : rays.directions)
    picture.push_back(cv::saturate_cast<std::uint8_t>(scene(rays.origin, direction)));
  return picture;
}

Scene sphere_round(const Rig& rig, double radius) {
  const Vector3 centre = scaled(inverse({rig.rotation, rig.translation}).translation, 0.5);
  const double grain = 4 * radius / rig.left.fx();  // four pixels
  return [=](const Vector3& origin, const Vector3& direction) {
    const Vector3 start = difference(origin, centre);
    const double along = start[0] * direction[0] + start[1] * direction[1] + start[2] * direction[2];
    const double reach = std::sqrt(along * along + radius * radius - std::pow(length(start), 2)) - along;
    return 255 * noise(scaled(sum(start, scaled(direction, reach)), 1 / grain));
  };
}

Picture side_by_side(const Picture& left, const Picture& right, int height) {
  const std::ptrdiff_t width = left.size() / height;
  Picture both;
  for (int y = 0; y < height; ++y) {
    for (const Picture* view : {&left, &right})
      both.insert(both.end(), view->begin() + y * width, view->begin() + (y + 1) * width);
  }
  return both;
}

Picture top_bottom(Picture top, const Picture& bottom) {
  top.insert(top.end(), bottom.begin(), bottom.end());
  return top;
}

Rig rig_with_second_camera_at(const Vector3& centre) {
  Rig rig = raw_rig();
  rig.translation = scaled(product(rig.rotation, centre), -1);
  return rig;
}

std::string write_rig(const Rig& rig, const std::string& folder) {
  return rig_formats().front().write(rig, folder);
}

}  // namespace resstac::test
