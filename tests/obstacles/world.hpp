// The true disparity of simple scenes. It shares no geometry with the code under test.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <limits>
#include <vector>

#include "src/obstacles/scanner.hpp"

namespace resstac::test {

constexpr double kNowhere = std::numeric_limits<double>::infinity();

inline double radians(double degrees) { return degrees * M_PI / 180; }

struct Pole {
  double bearing;  // degrees
  double range;    // to its near side
  double width;
};

/// Metres from the camera: forward, right and down.
struct World {
  double ground = kNowhere;
  double wall = kNowhere;  // across the way ahead
  double backdrop = 40;    // along the optical axis, wherever nothing is nearer
  std::vector<Pole> poles;

  /// As a multiple of the ray.
  double hit(const std::array<double, 3>& ray) const {
    double nearest = backdrop;
    if (ray[2] > 0) nearest = std::min(nearest, ground / ray[2]);
    if (ray[0] > 0) nearest = std::min(nearest, wall / ray[0]);
    for (const Pole& pole : poles) {
      const double off = std::remainder(std::atan2(ray[1], ray[0]) - radians(pole.bearing), 2 * M_PI);
      if (std::abs(off) < pole.width / 2 / pole.range)
        nearest = std::min(nearest, pole.range / std::hypot(ray[0], ray[1]));
    }
    return nearest;
  }
};

/// Sees 77 degrees by 62, and is trusted to 8 m.
struct Rig {
  explicit Rig(int frame_width = 320)
      : width(frame_width), height(width * 3 / 4), geometry{width / 1.6,       width / 1.6,
                                                            (width - 1) / 2.0, (height - 1) / 2.0,
                                                            64.0 / width,      0} {}

  /// The camera's angles in the world, in degrees.
  std::vector<std::uint16_t> view(const World& world, double pitch = 0, double roll = 0,
                                  double yaw = 0) const {
    const double cp = std::cos(radians(pitch)), sp = std::sin(radians(pitch));
    const double cr = std::cos(radians(roll)), sr = std::sin(radians(roll));
    const double cy = std::cos(radians(yaw)), sy = std::sin(radians(yaw));
    std::vector<std::uint16_t> values;
    for (int y = 0; y < height; ++y) {
      for (int x = 0; x < width; ++x) {
        const double u = (x - geometry.principal_x) / geometry.focal_x;
        const double v = (y - geometry.principal_y) / geometry.focal_y;
        const double distance =
            world.hit({cp * cy + (sr * sp * cy - cr * sy) * u + (cr * sp * cy + sr * sy) * v,
                       cp * sy + (sr * sp * sy + cr * cy) * u + (cr * sp * sy - sr * cy) * v,
                       -sp + sr * cp * u + cr * cp * v});
        values.push_back(value_at(distance));
      }
    }
    return values;
  }

  /// 0, which is no estimate, for kNowhere.
  std::uint16_t value_at(double metres) const {
    return static_cast<std::uint16_t>(std::lround(disparity_at(geometry, metres) * kDisparityScale));
  }

  void fill(std::vector<std::uint16_t>& values, int left, int top, int columns, int rows,
            double metres) const {
    for (int y = top; y < top + rows; ++y) std::fill_n(&values[y * width + left], columns, value_at(metres));
  }

  Plane<const std::uint16_t> plane(const std::vector<std::uint16_t>& values) const {
    return {values.data(), width, height, 2 * std::ptrdiff_t{width}};
  }

  depth::Metric metric() const {
    return {geometry,
            [&](std::uint16_t value) { return distance_at(geometry, DisparityCoding{}.pixels(value)); }};
  }

  obstacles::Reach reach() const {
    return obstacles::reach_of(geometry, DisparityCoding{}, std::nullopt, 0.5);
  }

  int width;
  int height;
  StereoGeometry geometry;
};

}  // namespace resstac::test
