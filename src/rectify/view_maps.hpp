// From a rectified rig to resampling maps, and to the part of each view that its camera saw.
#pragma once

#include <vector>

#include "src/rectify/geometry.hpp"
#include "src/rectify/lens.hpp"
#include "src/rectify/map.hpp"

namespace resstac {

/// What fills the pixels that the camera did not see.
enum class Border {
  extend,  // the nearest pixel of the image, so that no edge appears for a matcher to lock on to
  black,
};

/// Which pixels a plane has samples for: every `step`-th, the first at pixel coordinate `first`.
struct SampleAxis {
  int step = 1;
  double first = 0;

  int count(int pixels) const { return (pixels + step - 1) / step; }
  bool operator==(const SampleAxis& other) const { return step == other.step && first == other.first; }
};

struct SampleGrid {
  SampleAxis x;
  SampleAxis y;

  bool operator==(const SampleGrid& other) const { return x == other.x && y == other.y; }
};

struct ViewMap {
  ResampleMap map;
  std::vector<MapRun> unseen;  // whatever the border
};

/// Where these pixels of a rectified view lie in its camera's image.
std::vector<Sighting> locate(const RectifiedRig& rig, Side side, const std::vector<Point2>& pixels);

ViewMap make_view_map(const RectifiedRig& rig, Side side, const SampleGrid& grid = {},
                      Border border = Border::extend);

}  // namespace resstac
