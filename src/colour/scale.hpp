// Where a frame's values lie on a colour map.
#pragma once

#include <functional>
#include <optional>

#include "src/depth/geometry.hpp"

namespace resstac::colour {

/// The position of a non-zero value: 0 at the far end of the range, 1 at the near end.
using Scale = std::function<double(int value)>;

/// The fixed range that the colours span. All zero is the search range.
struct Range {
  double min_disparity = 0;  // pixels
  double max_disparity = 0;  // 0 is the top of the search range, unless min_disparity is negative
  double min_distance = 0;   // metres; if set, in place of max_disparity
  double max_distance = 0;   // if set, colours are evenly spaced in distance rather than in disparity
};

/// The far end for depth that has neither geometry nor a max_distance.
constexpr double kDefaultMaxDistance = 10;

/// These throw Error for an empty range, or one that needs a geometry when there is none.
/// A point has the same position in a disparity frame as in the depth frame made from it.
Scale disparity_scale(const Range& range, const DisparityCoding& coding,
                      const std::optional<StereoGeometry>& geometry);
Scale depth_scale(const Range& range, double unit, const DisparityCoding& coding,
                  const std::optional<StereoGeometry>& geometry);

/// From 1 (doubtful) to 255.
Scale confidence_scale();

}  // namespace resstac::colour
