#include "src/obstacles/picture.hpp"

#include <algorithm>
#include <cmath>

namespace resstac::obstacles {
namespace {

constexpr float kCentre = (kPictureSide - 1) / 2.0F;
constexpr float kRadius = kPictureSide / 2.0F - 1;
constexpr float kMarkDepth = 4;  // pixels
constexpr float kVehicleRadius = 3;
constexpr Bgrx kOutsideColour{0, 0, 0, 255};
constexpr Bgrx kVehicleColour{255, 190, 60, 255};

/// Rings lie a power of ten apart, in metres, so that they can be counted without labels.
float ring_spacing(float max_range) { return std::pow(10.0F, std::floor(std::log10(max_range / 2.5F))); }

Bgrx lightened(Bgrx colour) {
  const auto lighter = [](std::uint8_t value) {
    return static_cast<std::uint8_t>(value + (255 - value) / 7);
  };
  return {lighter(colour.blue), lighter(colour.green), lighter(colour.red), colour.unused};
}

}  // namespace

Painter::Painter() {
  pixels_.reserve(kPictureSide * kPictureSide);
  for (int y = 0; y < kPictureSide; ++y) {
    for (int x = 0; x < kPictureSide; ++x) {
      const auto turns = static_cast<float>(std::atan2(x - kCentre, kCentre - y) / (360 * kRadiansPerDegree));
      pixels_.push_back({turns < 0 ? turns + 1 : turns, std::hypot(x - kCentre, y - kCentre)});
    }
  }
}

void Painter::paint_sectors(const Scan& scan, const Plane<Bgrx>& picture) const {
  const float pixels_per_metre = kRadius / scan.max_range;
  const float ring_pixels = ring_spacing(scan.max_range) * pixels_per_metre;
  const auto colour_at = [&](Polar pixel) {
    if (pixel.radius > kRadius) return kOutsideColour;
    if (pixel.radius < kVehicleRadius) return kVehicleColour;
    const int half_sectors = static_cast<int>(2 * pixel.turns * scan.count);  // the first is centred on 0
    const Sector& sector = scan.sectors[(half_sectors + 1) / 2 % scan.count];
    Bgrx colour = sector.state == State::clear ? kClearColour : kUnknownColour;
    if (sector.state == State::obstacle) {
      const float behind =
          pixel.radius - std::max(sector.range * pixels_per_metre, kVehicleRadius + kMarkDepth);
      if (behind <= 0 && behind > -kMarkDepth) return kObstacleColour;
      if (behind < 0) colour = kApproachColour;
    }
    const float past_ring = pixel.radius - static_cast<int>(pixel.radius / ring_pixels) * ring_pixels;
    return past_ring < 1 ? lightened(colour) : colour;
  };
  for (int y = 0; y < kPictureSide; ++y) {
    for (int x = 0; x < kPictureSide; ++x) picture.row(y)[x] = colour_at(pixels_[y * kPictureSide + x]);
  }
}

void Painter::paint_points(const Plane<const std::uint16_t>& frame, const depth::Metric& metric,
                           const ScanSettings& settings, const Attitude& attitude, float max_range,
                           const Plane<Bgrx>& picture) {
  const Pose pose(settings, attitude);
  const float pixels_per_metre = kRadius / max_range;
  for (int y = 0; y < frame.height; y += 2) {
    for (int x = 0; x < frame.width; x += 2) {
      const Point point = pose.position + pose.ray(metric, x, y) * metric.metres()[frame.row(y)[x]];
      const float right = point.right * pixels_per_metre;
      const float forward = point.forward * pixels_per_metre;
      if (!(settings.in_band(point.down) && right * right + forward * forward <= kRadius * kRadius)) continue;
      Bgrx& pixel =
          picture.row(static_cast<int>(kCentre + 0.5F - forward))[static_cast<int>(kCentre + 0.5F + right)];
      if (pixel.green != kObstacleColour.green) pixel = kPointColour;
    }
  }
}

}  // namespace resstac::obstacles
