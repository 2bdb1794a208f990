#include "src/rectify/view_maps.hpp"

#include <algorithm>
#include <cmath>

#include "src/rectify/framing.hpp"

namespace resstac {
namespace {

using calibration::Rig;
using calibration::Size;

/// Bilinear, and extrapolating over the half pixel outside the map's outermost entries.
double look_up(const std::vector<float>& map, Size size, Point2 at) {
  const int x = std::clamp(static_cast<int>(at.x), 0, size.width - 2);
  const int y = std::clamp(static_cast<int>(at.y), 0, size.height - 2);
  const auto across = [&](const float* row) { return row[x] + (row[x + 1] - row[x]) * (at.x - x); };
  const double top = across(&map[y * size.width]), bottom = across(&map[(y + 1) * size.width]);
  return top + (bottom - top) * (at.y - y);
}

class Locator {
 public:
  Locator(const RectifiedRig& rig, Side side) : rig_(rig), side_(side) {
    if (rig.source.form != Rig::Form::maps) lens_ = turned_lens(rig, side);
  }

  std::vector<Sighting> operator()(std::vector<Point2> pixels) const {
    if (!lens_) return through_saved_map(pixels);
    const double cx = side_ == Side::left ? rig_.left_cx : rig_.right_cx;
    for (Point2& pixel : pixels) pixel = {(pixel.x - cx) / rig_.focal_x, (pixel.y - rig_.cy) / rig_.focal_y};
    std::vector<Sighting> sightings = lens_->project(pixels);
    const Size from = calibrated_size(rig_.source, side_), to = camera_size(rig_.source, side_);
    if (from == to) return sightings;
    for (Sighting& sighting : sightings) {
      sighting.at = {calibration::scaled_position(sighting.at.x, 1.0 * to.width / from.width),
                     calibration::scaled_position(sighting.at.y, 1.0 * to.height / from.height)};
    }
    return sightings;
  }

 private:
  std::vector<Sighting> through_saved_map(const std::vector<Point2>& pixels) const {
    const calibration::RemapMap& map = side_ == Side::left ? rig_.source.left_map : rig_.source.right_map;
    const Size size = rig_.source.size;
    std::vector<Sighting> sightings(pixels.size());
    for (std::size_t i = 0; i < pixels.size(); ++i) {
      Point2 share{(pixels[i].x + 0.5) / rig_.size.width, (pixels[i].y + 0.5) / rig_.size.height};
      if (rig_.quarter_turns > 0) share = {share.y, 1 - share.x};
      if (rig_.quarter_turns < 0) share = {1 - share.y, share.x};
      const Point2 entry{share.x * size.width - 0.5, share.y * size.height - 0.5};
      const Point2 at{look_up(map.x, size, entry), look_up(map.y, size, entry)};
      if (std::isfinite(at.x + at.y)) sightings[i] = {at, on_image(at, size)};
    }
    return sightings;
  }

  const RectifiedRig& rig_;
  Side side_;
  std::optional<TurnedLens> lens_;
};

/// Input pixels to one output pixel, along the input's axes. It is taken in the middle, where a lens
/// packs them most densely, and over both views of one resolution, so that both are smoothed alike.
Point2 reduction(const RectifiedRig& rig, Side own) {
  const Point2 middle{rig.size.width / 2.0, rig.size.height / 2.0};
  Point2 mean;
  for (const Side side : {Side::left, Side::right}) {
    const auto found = locate(rig, rig.source.right_size.known() ? own : side,
                              {middle, {middle.x + 1, middle.y}, {middle.x, middle.y + 1}});
    mean.x += std::hypot(found[1].at.x - found[0].at.x, found[2].at.x - found[0].at.x) / 2;
    mean.y += std::hypot(found[1].at.y - found[0].at.y, found[2].at.y - found[0].at.y) / 2;
  }
  return mean;
}

/// Interpolation alone covers a reduction of up to 1.6; a box would blur more than it saves there.
int shrink_for(double reduction, int samples) {
  return static_cast<int>(std::clamp(reduction + 0.4, 1.0, 1.0 * std::min(kMaxShrink, samples / 2)));
}

struct Tap {
  std::uint16_t corner;
  std::uint8_t fraction;
};

Tap tap_at(double pixel, SampleAxis axis, int shrink, int shrunk_samples) {
  const double sample = ((pixel - axis.first) / axis.step + 0.5) / shrink - 0.5;
  const int fixed = static_cast<int>(std::lrint(std::clamp(sample, 0.0, shrunk_samples - 1.0) * kMapOne));
  const int corner = std::min(fixed / kMapOne, shrunk_samples - 2);
  return {static_cast<std::uint16_t>(corner), static_cast<std::uint8_t>(fixed - corner * kMapOne)};
}

void add_to_runs(std::vector<MapRun>& runs, std::uint16_t row, std::uint16_t column) {
  if (runs.empty() || runs.back().row != row || runs.back().end != column)
    runs.push_back({row, column, column});
  ++runs.back().end;
}

}  // namespace

std::vector<Sighting> locate(const RectifiedRig& rig, Side side, const std::vector<Point2>& pixels) {
  return Locator(rig, side)(pixels);
}

ViewMap make_view_map(const RectifiedRig& rig, Side side, const SampleGrid& grid, Border border) {
  ViewMap result;
  ResampleMap& map = result.map;
  map.width = grid.x.count(rig.size.width);
  map.height = grid.y.count(rig.size.height);
  const Size input = camera_size(rig.source, side);
  map.input_width = grid.x.count(input.width);
  map.input_height = grid.y.count(input.height);
  const Point2 factor = reduction(rig, side);
  map.shrink_x = shrink_for(factor.x, map.input_width);
  map.shrink_y = shrink_for(factor.y, map.input_height);
  map.corners.reserve(static_cast<std::size_t>(map.width) * map.height);
  map.fractions.reserve(map.corners.capacity());

  const Locator locator(rig, side);
  std::vector<Point2> pixels(map.width);
  for (int row = 0; row < map.height; ++row) {
    for (int column = 0; column < map.width; ++column) {
      pixels[column] = {grid.x.first + column * grid.x.step, grid.y.first + row * grid.y.step};
    }
    const std::vector<Sighting> sightings = locator(pixels);
    for (int column = 0; column < map.width; ++column) {
      const Tap x = tap_at(sightings[column].at.x, grid.x, map.shrink_x, map.shrunk_width());
      const Tap y = tap_at(sightings[column].at.y, grid.y, map.shrink_y, map.shrunk_height());
      map.corners.push_back({x.corner, y.corner});
      map.fractions.push_back({x.fraction, y.fraction});
      if (!sightings[column].seen) add_to_runs(result.unseen, row, column);
    }
  }
  if (border == Border::black) map.blanks = result.unseen;
  return result;
}

}  // namespace resstac
