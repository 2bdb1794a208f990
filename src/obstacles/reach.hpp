// The distances between which a rig can be trusted.
#pragma once

#include <optional>

#include "src/depth/geometry.hpp"

namespace resstac::obstacles {

struct Reach {
  double nearest = 0;  // metres; 0 if not known
  double farthest = 0;
};

/// The farthest is where `disparity_error` pixels become a tenth of the distance, unless the search range or
/// the largest value of a depth stream comes first. `geometry` is at the size that was matched.
Reach reach_of(const StereoGeometry& geometry, const std::optional<DisparityCoding>& coding,
               std::optional<double> depth_unit, double disparity_error);

}  // namespace resstac::obstacles
