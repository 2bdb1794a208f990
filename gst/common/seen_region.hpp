// The part of a rectified view that its camera really saw.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "resstac/resstac.hpp"

namespace resstac::gst {

/// In pixels of one view. Pixel centres lie at whole coordinates, so the frame's corner is (-0.5, -0.5).
struct Corner {
  double x = 0;
  double y = 0;
};

/// A closed polygon, convex or not. Without corners it stands for the whole view; a polygon with no
/// area, such as a single corner, says that nothing was seen.
using SeenRegion = std::vector<Corner>;

constexpr std::size_t kMaxRegionCorners = 4096;

/// "x,y x,y ...", to a hundredth of a pixel and whatever the locale.
std::string region_to_text(const SeenRegion& region);

/// Nothing if the text is malformed or has more than kMaxRegionCorners corners.
std::optional<SeenRegion> region_from_text(const char* text);

/// Writes 255 to the pixels whose centre lies inside the region (even-odd rule), and 0 to the others.
void rasterise(const SeenRegion& region, const Plane<std::uint8_t>& mask);

}  // namespace resstac::gst
