#include "gst/common/seen_region.hpp"

#include <glib.h>

#include <algorithm>
#include <cmath>
#include <cstring>

namespace resstac::gst {
namespace {

constexpr double kMaxCoordinate = 1e9;

bool read_coordinate(const char*& cursor, double& coordinate) {
  char* end = nullptr;
  coordinate = g_ascii_strtod(cursor, &end);
  const bool read = end != cursor && std::abs(coordinate) <= kMaxCoordinate;
  cursor = end;
  return read;
}

std::string coordinate_text(double coordinate) {
  char text[G_ASCII_DTOSTR_BUF_SIZE];
  return g_ascii_formatd(text, sizeof text, "%.12g", std::round(coordinate * 100) / 100);
}

/// The columns where the outline crosses row y, from left to right.
void find_crossings(const SeenRegion& region, int y, std::vector<double>& crossings) {
  crossings.clear();
  Corner from = region.back();
  for (const Corner& to : region) {
    if ((from.y <= y) != (to.y <= y)) {
      crossings.push_back(from.x + (y - from.y) / (to.y - from.y) * (to.x - from.x));
    }
    from = to;
  }
  std::sort(crossings.begin(), crossings.end());
}

}  // namespace

std::string region_to_text(const SeenRegion& region) {
  std::string text;
  for (const Corner& corner : region) {
    if (!text.empty()) text += ' ';
    text += coordinate_text(corner.x) + ',' + coordinate_text(corner.y);
  }
  return text;
}

std::optional<SeenRegion> region_from_text(const char* text) {
  SeenRegion region;
  for (const char* cursor = text; *(cursor += std::strspn(cursor, " ")) != '\0';) {
    Corner corner;
    if (region.size() == kMaxRegionCorners || !read_coordinate(cursor, corner.x) || *cursor != ',') {
      return std::nullopt;
    }
    ++cursor;
    if (!read_coordinate(cursor, corner.y)) return std::nullopt;
    region.push_back(corner);
  }
  return region;
}

void rasterise(const SeenRegion& region, const Plane<std::uint8_t>& mask) {
  const auto first_column_from = [&](double x) {
    return static_cast<int>(std::clamp(std::ceil(x), 0.0, static_cast<double>(mask.width)));
  };
  std::vector<double> crossings;
  for (int y = 0; y < mask.height; ++y) {
    std::uint8_t* row = mask.row(y);
    std::fill_n(row, mask.width, region.empty() ? 255 : 0);
    if (region.empty()) continue;
    find_crossings(region, y, crossings);
    for (std::size_t i = 0; i + 1 < crossings.size(); i += 2) {
      std::fill(row + first_column_from(crossings[i]), row + first_column_from(crossings[i + 1]), 255);
    }
  }
}

}  // namespace resstac::gst
