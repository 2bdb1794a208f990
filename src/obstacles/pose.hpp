// Where the camera is in the level frame, whose origin is the vehicle's centre. That frame turns with the
// vehicle's heading, but does not pitch or roll with it.
#pragma once

#include "src/depth/metric.hpp"
#include "src/obstacles/scan.hpp"

namespace resstac::obstacles {

struct Point {
  float forward = 0;
  float right = 0;
  float down = 0;
};

constexpr Point operator+(Point a, Point b) {
  return {a.forward + b.forward, a.right + b.right, a.down + b.down};
}
constexpr Point operator*(Point a, float factor) {
  return {a.forward * factor, a.right * factor, a.down * factor};
}
constexpr Point operator-(Point a, Point b) { return a + b * -1; }
constexpr float dot(Point a, Point b) { return a.forward * b.forward + a.right * b.right + a.down * b.down; }

/// The left camera on the vehicle. With all zero it is at the centre, upright, and looks straight ahead.
struct Mount {
  double mount_yaw = 0;  // degrees, applied in this order; to the right, up and right side down are positive
  double mount_pitch = 0;
  double mount_roll = 0;
  double mount_forward = 0;  // metres
  double mount_right = 0;
  double mount_down = 0;
};

struct Pose {
  Pose(const Mount& mount, const Attitude& attitude);

  /// From the camera to what a pixel shows, for each metre along the optical axis.
  Point ray(const depth::Metric& metric, double x, double y) const {
    return axis + across * static_cast<float>(metric.slope_x(x)) +
           below * static_cast<float>(metric.slope_y(y));
  }

  Point position;
  Point axis;    // the optical axis
  Point across;  // the picture's x
  Point below;   // the picture's y
};

}  // namespace resstac::obstacles
