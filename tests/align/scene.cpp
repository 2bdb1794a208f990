#include "tests/align/scene.hpp"

#include <algorithm>
#include <cmath>
#include <random>

namespace resstac::test {
namespace {

constexpr unsigned kKnots = 512;  // a side

/// From -1 to 1. The standard fixes this generator's values, unlike those of its distributions.
double draw(std::minstd_rand& random) { return static_cast<double>(random() % 2001) / 1000 - 1; }

double knot(int x, int y) {
  static const std::vector<double> knots = [] {
    std::minstd_rand random(7);  // NOLINT(cert-msc32-c,cert-msc51-cpp)
    std::vector<double> values(std::size_t{kKnots} * kKnots);
    for (double& value : values) value = draw(random);
    return values;
  }();
  return knots[static_cast<unsigned>(y) % kKnots * kKnots + static_cast<unsigned>(x) % kKnots];
}

double between_knots(double x, double y) {
  const auto left = static_cast<int>(std::floor(x));
  const auto top = static_cast<int>(std::floor(y));
  const auto mix = [](double a, double b, double t) { return a + (b - a) * t * t * (3 - 2 * t); };
  return mix(mix(knot(left, top), knot(left + 1, top), x - left),
             mix(knot(left, top + 1), knot(left + 1, top + 1), x - left), y - top);
}

}  // namespace

double blotches(double x, double y) {
  return 125 + 35 * between_knots(x / 2.7, y / 2.7) + 45 * between_knots(x / 7.3 + 200, y / 7.3 + 300);
}

Surface constant(double value) {
  return [value](double /*x*/, double /*y*/) { return value; };
}

Case Shot::render() const {
  Case job;
  job.settings.num_disparities = 48;
  job.left = GreyImage(width, height, 3);
  job.right = GreyImage(width, height, 5);
  std::minstd_rand random(frame + 1);
  const auto sense = [&](double x, double y) {
    const double grey = texture(x + 3.4 * frame, y + 0.7 * frame) + noise * draw(random);
    return static_cast<std::uint8_t>(std::clamp(std::lround(grey), 0L, 255L));
  };
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) {
      job.left.at(x, y) = sense(x, y);
      const double left_y = y - offset(x, y - offset(x, y));
      job.right.at(x, y) = sense(x + disparity(x, left_y), left_y);
    }
  }
  return job;
}

align::Aligner aligner_after(const Case& job) {
  align::Aligner aligner(job.settings, job.left.width, job.left.height, true);
  aligner.prepare(job.views());
  return aligner;
}

double remaining_error(const align::Tracker& tracker, const Shot& shot) {
  const std::optional<align::Correction> correction = tracker.correction();
  double sum = 0;
  int count = 0;
  for (int y = 2; y < shot.height; y += 4) {
    const align::Ramp ramp = correction ? ramp_of(*correction, y) : align::Ramp{y * align::kWholeRow, 0};
    for (int x = 2; x < shot.width; x += 4, ++count) {
      const double miss = 1.0 * (ramp.start + ramp.slope * x) / align::kWholeRow - y - shot.offset(x, y);
      sum += miss * miss;
    }
  }
  return std::sqrt(sum / count);
}

}  // namespace resstac::test
