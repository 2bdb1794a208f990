// The part of a rectified view that its camera saw, as a polygon small enough to travel in caps.
#pragma once

#include <vector>

#include "src/rectify/view_maps.hpp"

namespace resstac {

constexpr std::size_t kMaxOutlineCorners = 128;

/// A polygon with no unseen pixel's centre inside it. It gives up a rim of about three pixels next to the
/// unseen ones, and none along the view's own edges, where its corners lie outside the view.
/// Empty if everything was seen; a single corner if nothing was.
std::vector<Point2> seen_outline(const std::vector<MapRun>& unseen, calibration::Size size);

}  // namespace resstac
