#include "src/rectify/framing.hpp"

#include <algorithm>
#include <cmath>
#include <initializer_list>

#include "src/calibration/algebra.hpp"

namespace resstac {
namespace {

// A flat image of a very wide field is nearly all stretched rim, so the longer side's field is capped.
const double kCroppedHalfField = std::tan(60 * M_PI / 180);
const double kFullHalfField = std::tan(70 * M_PI / 180);
constexpr int kOutlinePoints = 2048;

using Cameras = std::initializer_list<const TurnedLens*>;

std::vector<bool> seen_by_all(Cameras cameras, const std::vector<Point2>& points) {
  std::vector<bool> seen(points.size(), true);
  for (const TurnedLens* camera : cameras) {
    const std::vector<Sighting> sightings = camera->project(points);
    for (std::size_t i = 0; i < points.size(); ++i) seen[i] = seen[i] && sightings[i].seen;
  }
  return seen;
}

/// The farthest points that all the cameras see, in `count` directions from `start`; the first is to the
/// right, and they go on clockwise.
std::vector<Point2> outline(Cameras cameras, Point2 start, int count) {
  std::vector<Point2> inside(count, start), steps(count), trials(count);
  for (int i = 0; i < count; ++i) {
    const double angle = 2 * M_PI * i / count;
    steps[i] = {kFullHalfField * std::cos(angle), kFullHalfField * std::sin(angle)};
  }
  for (int halvings = 0; halvings < 20; ++halvings) {
    const double share = std::ldexp(1, -halvings);
    for (int i = 0; i < count; ++i)
      trials[i] = {inside[i].x + steps[i].x * share, inside[i].y + steps[i].y * share};
    const std::vector<bool> seen = seen_by_all(cameras, trials);
    for (int i = 0; i < count; ++i) {
      if (seen[i]) inside[i] = trials[i];
    }
  }
  return inside;
}

Point2 optical_axis(const TurnedLens& camera) {
  const calibration::Matrix3& r = camera.rotation;
  const double z = std::max(r[8], 1e-3);
  return {r[2] / z, r[5] / z};
}

Window window_of(Point2 centre, double half_height, double aspect, double half_field) {
  half_height = std::min(half_height, half_field / std::max(aspect, 1.0));
  return {centre, {half_height * aspect, half_height}};
}

/// Halfway by angle, since on the plane the far rim of a wide lens would outweigh the rest.
double midway(double a, double b) { return std::tan((std::atan(a) + std::atan(b)) / 2); }

Window inner_window(Cameras cameras, Point2 start, double aspect) {
  const std::vector<Point2> cross = outline(cameras, start, 4);
  const Point2 centre{midway(cross[0].x, cross[2].x), midway(cross[1].y, cross[3].y)};
  double half_height = HUGE_VAL;
  for (const Point2 point : outline(cameras, centre, kOutlinePoints)) {
    half_height =
        std::min(half_height, std::max(std::abs(point.x - centre.x) / aspect, std::abs(point.y - centre.y)));
  }
  // Between two of its points the outline may reach a little farther in.
  return window_of(centre, half_height * 0.999, aspect, kCroppedHalfField);
}

Window outer_window(Cameras cameras, Point2 start, double aspect) {
  Point2 least = start, most = start;
  for (const TurnedLens* camera : cameras) {
    for (const Point2 point : outline({camera}, start, kOutlinePoints)) {
      least = {std::min(least.x, point.x), std::min(least.y, point.y)};
      most = {std::max(most.x, point.x), std::max(most.y, point.y)};
    }
  }
  const Point2 centre{midway(least.x, most.x), midway(least.y, most.y)};
  const double half_height = std::max(
      {(most.x - centre.x) / aspect, (centre.x - least.x) / aspect, most.y - centre.y, centre.y - least.y});
  return window_of(centre, half_height, aspect, kFullHalfField);
}

}  // namespace

std::vector<Sighting> TurnedLens::project(const std::vector<Point2>& points) const {
  const calibration::Matrix3 back = calibration::transposed(rotation);
  std::vector<calibration::Vector3> directions(points.size());
  for (std::size_t i = 0; i < points.size(); ++i) {
    directions[i] = calibration::product(back, calibration::Vector3{points[i].x, points[i].y, 1});
  }
  return lens.project(directions);
}

TurnedLens turned_lens(const RectifiedRig& rig, Side side) {
  const calibration::Rig& source = rig.source;
  return {Lens(side == Side::left ? source.left : source.right, source.model, calibrated_size(source, side)),
          side == Side::left ? rig.left_rotation : rig.right_rotation};
}

std::optional<Window> choose_window(const TurnedLens& left, const TurnedLens& right, double aspect,
                                    double alpha) {
  const Point2 a = optical_axis(left), b = optical_axis(right);
  const Point2 start{(a.x + b.x) / 2, (a.y + b.y) / 2};
  if (!seen_by_all({&left, &right}, {start})[0]) return std::nullopt;
  const Window inner = inner_window({&left, &right}, start, aspect);
  if (!(inner.half.y > 1e-4)) return std::nullopt;
  if (alpha == 0) return inner;
  const Window outer = outer_window({&left, &right}, start, aspect);
  const auto blend = [alpha](Point2 from, Point2 to) {
    return Point2{from.x + (to.x - from.x) * alpha, from.y + (to.y - from.y) * alpha};
  };
  return Window{blend(inner.centre, outer.centre), blend(inner.half, outer.half)};
}

}  // namespace resstac
