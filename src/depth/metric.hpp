// What turns the pixels of a disparity or depth frame into points in metres.
#pragma once

#include <cstdint>
#include <limits>
#include <vector>

#include "src/depth/geometry.hpp"

namespace resstac::depth {

class Metric {
 public:
  /// `geometry` is in pixels of the frames. `metres_of(value)` is the distance along the optical axis for
  /// each value but 0, and may be infinite.
  template <typename MetresOf>
  Metric(const StereoGeometry& geometry, MetresOf&& metres_of) : geometry_(geometry), metres_(65536) {
    metres_[0] = std::numeric_limits<float>::quiet_NaN();
    for (std::size_t value = 1; value < metres_.size(); ++value) {
      metres_[value] = static_cast<float>(metres_of(static_cast<std::uint16_t>(value)));
    }
  }

  const StereoGeometry& geometry() const { return geometry_; }

  /// By value. "No estimate" is NaN, which fails every comparison.
  const float* metres() const { return metres_.data(); }

  /// Metres to the right of the optical axis, and below it, for each metre along it.
  double slope_x(double x) const { return (x - geometry_.principal_x) / geometry_.focal_x; }
  double slope_y(double y) const { return (y - geometry_.principal_y) / geometry_.focal_y; }

 private:
  StereoGeometry geometry_;
  std::vector<float> metres_;
};

}  // namespace resstac::depth
