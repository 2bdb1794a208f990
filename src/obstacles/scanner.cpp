#include "src/obstacles/scanner.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>

namespace resstac::obstacles {
namespace {

// A range's bin is the top bits of its square as a float. That needs no root and no logarithm, and makes bins
// about 1% wide.
constexpr int kDroppedBits = 18;
constexpr float kLeastRange = 1.0F / 32;  // anything nearer falls into the first bin
constexpr int kObstacleBins = 20;         // an obstacle's samples lie within a quarter of its range

// However near it is, an obstacle needs no more than this many times min_pixels.
constexpr float kMostPixelsFactor = 20;

// An outline can be lost by this many pixels, so something that seems to miss the band by less may reach into
// it.
constexpr double kOutlinePixels = 3;
constexpr float kWidestMargin = 0.05F;  // of the band's height, so that a floor just below it stays out

// A frame with more pixels is sampled at every second pixel of every second row.
constexpr int kLargestFullySampled = 320 * 240;

// Each slice of a sector must be covered by itself, so that its neighbours cannot vouch for a blank pillar.
constexpr double kSliceDegrees = 2;
constexpr int kSliceColumns = 3;
constexpr int kSliceRows = 12;

int top_bits(float square) {
  std::int32_t bits = 0;
  std::memcpy(&bits, &square, sizeof bits);
  return bits >> kDroppedBits;
}

int bin_of(float squared_range) {
  return std::max(0, top_bits(squared_range) - top_bits(kLeastRange * kLeastRange));
}

/// At the middle of the bin.
float squared_range_of(int bin) {
  const std::int32_t bits = (2 * (bin + top_bits(kLeastRange * kLeastRange)) + 1) << (kDroppedBits - 1);
  float square = 0;
  std::memcpy(&square, &bits, sizeof square);
  return square;
}

Point towards(double degrees) {
  return {static_cast<float>(std::cos(degrees * kRadiansPerDegree)),
          static_cast<float>(std::sin(degrees * kRadiansPerDegree)), 0};
}

/// Positive if the point lies clockwise of the edge.
float side_of(Point edge, float forward, float right) { return edge.forward * right - edge.right * forward; }

}  // namespace

struct Scanner::View {
  const Plane<const std::uint16_t>& frame;
  const depth::Metric& metric;
  const ScanSettings& settings;
  Pose pose;
  float max_range;
  int step;  // pixels from one sample to the next

  /// Whether the camera measured something behind this point.
  bool sees_past(Point point) const {
    const Point from_camera = point - pose.position;
    const float distance = dot(from_camera, pose.axis);
    if (distance <= 0) return false;
    const StereoGeometry& lens = metric.geometry();
    const double x = lens.principal_x + lens.focal_x * (dot(from_camera, pose.across) / distance) + 0.5;
    const double y = lens.principal_y + lens.focal_y * (dot(from_camera, pose.below) / distance) + 0.5;
    const bool in_frame = x >= 0 && x < frame.width && y >= 0 && y < frame.height;
    return in_frame && metric.metres()[frame.row(static_cast<int>(y))[static_cast<int>(x)]] >= distance;
  }
};

Scan Scanner::scan(const Plane<const std::uint16_t>& frame, const depth::Metric& metric, const Reach& reach,
                   const ScanSettings& settings, const Attitude& attitude) {
  Scan scan;
  scan.count = settings.sectors;
  scan.max_range = static_cast<float>(std::min(settings.max_range, reach.farthest));
  scan.min_range = static_cast<float>(std::min<double>(reach.nearest, scan.max_range));
  const int step = frame.width * frame.height > kLargestFullySampled ? 2 : 1;
  const View view{frame, metric, settings, Pose(settings, attitude), scan.max_range, step};

  if (sectors_ != settings.sectors) divide_circle(settings.sectors);
  bins_ = bin_of(scan.max_range * scan.max_range) + 1;
  count_points(view);
  weigh_bins(view);
  for (int index = 0; index < sectors_; ++index) {
    Sector& sector = scan.sectors[index];
    sector.coverage = coverage(view, index);
    if (const std::optional<float> range = nearest_obstacle(index)) {
      sector.state = State::obstacle;
      sector.range = std::min(*range, scan.max_range);
    } else if (sector.coverage > 0 && sector.coverage >= static_cast<float>(settings.min_coverage)) {
      sector.state = State::clear;
      sector.range = std::numeric_limits<float>::infinity();
    }
  }
  return scan;
}

void Scanner::divide_circle(int sectors) {
  const double width = 360.0 / sectors;
  edges_.resize(sectors + 1);
  for (int i = 0; i <= sectors; ++i) edges_[i] = towards((i % sectors - 0.5) * width);
  const int sector_columns = static_cast<int>(std::lround(width / kSliceDegrees)) * kSliceColumns;
  columns_.resize(sectors * sector_columns);
  for (int i = 0; i < sectors * sector_columns; ++i) {
    columns_[i] = towards(((i + 0.5) / sector_columns - 0.5) * width);
  }
  sectors_ = sectors;
}

void Scanner::count_points(const View& view) {
  counts_.assign(sectors_ * bins_, 0);
  occupied_.assign(sectors_, false);
  const float* metres = view.metric.metres();
  const Point camera = view.pose.position;
  const Point per_pixel = view.pose.across * static_cast<float>(1 / view.metric.geometry().focal_x);
  const auto half_band = static_cast<float>(view.settings.band_above + view.settings.band_below) / 2;
  const float band_middle = static_cast<float>(view.settings.band_below) - half_band - camera.down;
  const auto margin_per_metre = static_cast<float>(kOutlinePixels / view.metric.geometry().focal_y);
  const float widest_margin = kWidestMargin * 2 * half_band;
  const float squared_limit = view.max_range * view.max_range;
  const int width = view.frame.width;
  const int step = view.step;

  // Neighbouring samples nearly always share a sector, so it is followed and not computed.
  int sector = 0;
  Point lower = edges_[0];
  Point upper = edges_[1];
  std::uint32_t* counts = counts_.data();
  occupied_[0] = true;

  for (int y = 0; y < view.frame.height; y += step) {
    const std::uint16_t* values = view.frame.row(y);
    const Point first = view.pose.ray(view.metric, 0, y);
    for (int x = 0; x < width; x += step) {
      const float distance = metres[values[x]];
      const auto column = static_cast<float>(x);
      const float outside =
          std::abs(distance * (first.down + column * per_pixel.down) - band_middle) - half_band;
      if (!(outside <= widest_margin) || (outside > 0 && outside > distance * margin_per_metre)) continue;
      const float forward = camera.forward + distance * (first.forward + column * per_pixel.forward);
      const float right = camera.right + distance * (first.right + column * per_pixel.right);
      const float squared_range = forward * forward + right * right;
      if (!(squared_range <= squared_limit)) continue;

      if (side_of(upper, forward, right) > 0 || side_of(lower, forward, right) < 0) {
        while (side_of(edges_[sector + 1], forward, right) > 0)
          sector = sector + 1 < sectors_ ? sector + 1 : 0;
        while (side_of(edges_[sector], forward, right) < 0) sector = (sector > 0 ? sector : sectors_) - 1;
        lower = edges_[sector];
        upper = edges_[sector + 1];
        counts = &counts_[sector * bins_];
        occupied_[sector] = true;
      }
      ++counts[bin_of(squared_range)];
    }
  }
}

void Scanner::weigh_bins(const View& view) {
  const StereoGeometry& lens = view.metric.geometry();
  const auto pixels_at_one_metre = static_cast<float>(view.settings.min_area * lens.focal_x * lens.focal_y);
  const auto least = static_cast<float>(view.settings.min_pixels);
  weights_.resize(bins_);
  for (int bin = 0; bin < bins_; ++bin) {
    const float pixels =
        std::clamp(pixels_at_one_metre / squared_range_of(bin), least, least * kMostPixelsFactor);
    weights_[bin] = static_cast<float>(view.step * view.step) / pixels;
  }
}

std::optional<float> Scanner::nearest_obstacle(int sector) const {
  if (!occupied_[sector]) return std::nullopt;
  const int before = (sector + sectors_ - 1) % sectors_;
  const int after = (sector + 1) % sectors_;
  const auto share = [&](int of, int bin) {
    return bin < 0 ? 0.0 : counts_[of * bins_ + bin] * double{weights_[bin]};
  };
  constexpr double kSlack = 1e-6;  // for rounding

  double own = 0;
  double left = 0;
  double right = 0;
  for (int bin = 0; bin < bins_; ++bin) {
    own += share(sector, bin) - share(sector, bin - kObstacleBins);
    left += share(before, bin) - share(before, bin - kObstacleBins);
    right += share(after, bin) - share(after, bin - kObstacleBins);
    // An obstacle on an edge is shared by two sectors, and one of them has at least half.
    if (own < 0.5 - kSlack || own + std::max(left, right) < 1 - kSlack) continue;

    int middle = bin - kObstacleBins;
    for (double passed = 0; passed < 0.5 - 2 * kSlack && middle < bin;) passed += share(sector, ++middle);
    return std::sqrt(squared_range_of(middle));
  }
  return std::nullopt;
}

/// Probes the far end of the sector: the band's height, at the farthest range.
float Scanner::coverage(const View& view, int sector) const {
  const int sector_columns = static_cast<int>(columns_.size()) / sectors_;
  const double row_height = (view.settings.band_above + view.settings.band_below) / kSliceRows;
  int least = kSliceColumns * kSliceRows;
  for (int slice = 0; slice < sector_columns && least > 0; slice += kSliceColumns) {
    int seen = 0;
    for (int row = 0; row < kSliceRows; ++row) {
      const Point height{0, 0, static_cast<float>((row + 0.5) * row_height - view.settings.band_above)};
      for (int column = slice; column < slice + kSliceColumns; ++column) {
        seen += view.sees_past(columns_[sector * sector_columns + column] * view.max_range + height) ? 1 : 0;
      }
    }
    least = std::min(least, seen);
  }
  return static_cast<float>(least) / (kSliceColumns * kSliceRows);
}

}  // namespace resstac::obstacles
