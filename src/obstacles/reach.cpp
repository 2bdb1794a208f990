#include "src/obstacles/reach.hpp"

#include <algorithm>

#include "src/depth/depth.hpp"

namespace resstac::obstacles {

Reach reach_of(const StereoGeometry& geometry, const std::optional<DisparityCoding>& coding,
               std::optional<double> depth_unit, double disparity_error) {
  constexpr double kTrustedShare = 0.1;
  Reach reach{0, geometry.focal_x * geometry.baseline * kTrustedShare / disparity_error};
  if (coding) {
    reach.nearest = distance_at(geometry, coding->max_disparity());
    // The end of the search range also stands for everything beyond it, so it is no measurement.
    reach.farthest = std::min(reach.farthest, distance_at(geometry, coding->min_disparity + 1));
  }
  if (depth_unit) reach.farthest = std::min(reach.farthest, (depth::kFarthest - 1) * *depth_unit);
  return reach;
}

}  // namespace resstac::obstacles
