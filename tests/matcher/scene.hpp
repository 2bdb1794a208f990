// A rendered pair whose true disparity is known.
#pragma once

#include <functional>

#include "tests/matcher/cases.hpp"

namespace resstac::test {

/// A surface with texture at several scales, and noise of its own in each view. `disparity(x, y)` is for the
/// left view; what is nearer hides what is farther.
Case render(int width, int height, const std::function<double(int x, int y)>& disparity);

/// A wall, and a pole 3 px wide from column `left` on, with a texture of its own that is a little brighter.
Case render_pole(int width, int height, int left, int wall_disparity, int pole_disparity);

/// A floor that rises from 8 to 40 px down the image, and a box at 56 px in front of it.
double floor_and_box(int width, int height, int x, int y);

Outcome match(const Case& job);

inline double pixels_of(std::uint16_t stored) { return stored / static_cast<double>(kDisparityScale); }

}  // namespace resstac::test
