// A scan and its points as seen from above, with the vehicle at the centre and its nose at the top.
#pragma once

#include <cstdint>
#include <vector>

#include "src/obstacles/scanner.hpp"

namespace resstac::obstacles {

constexpr int kPictureSide = 480;

/// The bytes of GStreamer's BGRx.
struct Bgrx {
  std::uint8_t blue;
  std::uint8_t green;
  std::uint8_t red;
  std::uint8_t unused;
};

constexpr Bgrx kUnknownColour{64, 64, 64, 255};
constexpr Bgrx kClearColour{60, 130, 30, 255};
constexpr Bgrx kApproachColour{30, 95, 120, 255};  // between the vehicle and an obstacle
constexpr Bgrx kObstacleColour{40, 40, 255, 255};
constexpr Bgrx kPointColour{255, 255, 255, 255};

class Painter {
 public:
  Painter();

  /// The picture is kPictureSide pixels each way, and the scan's max_range reaches its edges.
  void paint_sectors(const Scan& scan, const Plane<Bgrx>& picture) const;

  /// Adds the points within the band, wherever they do not hide an obstacle's mark.
  static void paint_points(const Plane<const std::uint16_t>& frame, const depth::Metric& metric,
                           const ScanSettings& settings, const Attitude& attitude, float max_range,
                           const Plane<Bgrx>& picture);

 private:
  struct Polar {
    float turns;   // clockwise from the top, 0 to 1
    float radius;  // pixels
  };

  std::vector<Polar> pixels_;
};

}  // namespace resstac::obstacles
