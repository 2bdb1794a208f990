// Finds the nearest obstacle in each sector of a disparity or depth frame. docs/resstacobstacles.md has the
// method.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "resstac/types.hpp"
#include "src/depth/metric.hpp"
#include "src/obstacles/pose.hpp"
#include "src/obstacles/reach.hpp"
#include "src/obstacles/scan.hpp"

namespace resstac::obstacles {

constexpr double kMaxRange = 600;  // metres; MAVLink's distances end at 655

struct ScanSettings : Mount {
  int sectors = 36;         // kMinSectors to kMaxSectors
  double band_above = 0.5;  // metres from the vehicle's centre, between which things count
  double band_below = 0.5;
  double max_range = 20;      // up to kMaxRange; the rig's reach may lower it
  int min_pixels = 32;        // an obstacle fills this many pixels,
  double min_area = 0.005;    // and this many square metres
  double min_coverage = 0.6;  // of Sector::coverage, for a sector to be clear

  bool in_band(float down) const { return down >= -band_above && down <= band_below; }
};

/// It keeps its working memory, and allocates only if that must grow.
class Scanner {
 public:
  Scan scan(const Plane<const std::uint16_t>& frame, const depth::Metric& metric, const Reach& reach,
            const ScanSettings& settings, const Attitude& attitude);

 private:
  struct View;

  void divide_circle(int sectors);
  void count_points(const View& view);
  void weigh_bins(const View& view);
  std::optional<float> nearest_obstacle(int sector) const;
  float coverage(const View& view, int sector) const;

  int sectors_ = 0;
  int bins_ = 0;
  std::vector<Point> edges_;           // each sector's anticlockwise edge, and the first again
  std::vector<Point> columns_;         // the directions in which coverage is probed, sector by sector
  std::vector<std::uint32_t> counts_;  // samples by sector, then by range
  std::vector<bool> occupied_;         // by sector: whether it has any
  std::vector<float> weights_;         // by range: the share of an obstacle that one sample is
};

}  // namespace resstac::obstacles
