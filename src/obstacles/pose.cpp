#include "src/obstacles/pose.hpp"

#include <cmath>

namespace resstac::obstacles {
namespace {

/// Turns `from` towards `to`.
void turn(float& from, float& to, double degrees) {
  const double cosine = std::cos(degrees * kRadiansPerDegree);
  const double sine = std::sin(degrees * kRadiansPerDegree);
  const double turned = from * cosine - to * sine;
  to = static_cast<float>(from * sine + to * cosine);
  from = static_cast<float>(turned);
}

/// From the frame of a body with these angles to the frame that they are measured in.
Point rotated(Point point, double yaw, double pitch, double roll) {
  turn(point.right, point.down, roll);
  turn(point.down, point.forward, pitch);
  turn(point.forward, point.right, yaw);
  return point;
}

}  // namespace

Pose::Pose(const Mount& mount, const Attitude& attitude) {
  const auto levelled = [&](Point on_vehicle) {
    return rotated(on_vehicle, 0, attitude.pitch, attitude.roll);
  };
  const auto mounted = [&](Point on_camera) {
    return levelled(rotated(on_camera, mount.mount_yaw, mount.mount_pitch, mount.mount_roll));
  };
  position = levelled({static_cast<float>(mount.mount_forward), static_cast<float>(mount.mount_right),
                       static_cast<float>(mount.mount_down)});
  axis = mounted({1, 0, 0});
  across = mounted({0, 1, 0});
  below = mounted({0, 0, 1});
}

}  // namespace resstac::obstacles
