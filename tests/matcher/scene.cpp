#include "tests/matcher/scene.hpp"

#include <algorithm>
#include <cmath>

namespace resstac::test {
namespace {

/// From -1 to 1, and unrelated between any two points.
double hash(int x, int y, std::uint32_t salt) {
  std::uint32_t bits = static_cast<std::uint32_t>(x) * 0x9E3779B1U ^
                       static_cast<std::uint32_t>(y) * 0x85EBCA77U ^ salt * 0xC2B2AE3DU;
  bits = (bits ^ bits >> 15U) * 0x2C1B3C6DU;
  bits = (bits ^ bits >> 12U) * 0x297A2D39U;
  return (bits >> 16U) / 32767.5 - 1;
}

double texture(double x, int y) {
  double grey = 120;
  for (const int scale : {2, 5, 13}) {
    const int cell = static_cast<int>(std::floor(x / scale));
    const double part = x / scale - cell;
    grey += 25 * ((1 - part) * hash(cell, y / scale, scale) + part * hash(cell + 1, y / scale, scale));
  }
  return grey;
}

}  // namespace

Case render(int width, int height, const std::function<double(int x, int y)>& disparity) {
  Case job;
  job.left = job.right = GreyImage(width, height);
  for (int y = 0; y < height; ++y) {
    // What the left camera does not see has a texture that matches nothing.
    std::vector<double> source(width, -1e4);
    std::vector<double> nearest(width, -1e4);
    for (int x = 0; x < width; ++x) {
      const double shift = disparity(x, y);
      const auto right_x = static_cast<int>(std::lround(x - shift));
      if (right_x < 0 || right_x >= width || shift < nearest[right_x]) continue;
      nearest[right_x] = source[right_x] = shift;
    }
    for (int x = 0; x < width; ++x) {
      job.left.at(x, y) = std::lround(texture(x, y) + hash(x, y, 100));
      job.right.at(x, y) = std::lround(texture(x + source[x], y) + hash(x, y, 101));
    }
  }
  return job;
}

Case render_pole(int width, int height, int left, int wall_disparity, int pole_disparity) {
  const auto is_pole = [left](int x) { return x >= left && x < left + 3; };
  const auto pole = [](int x, int y) { return texture(x + 1000, y + 777) + 28; };
  Case job;
  job.left = job.right = GreyImage(width, height);
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) {
      const double right =
          is_pole(x + pole_disparity) ? pole(x + pole_disparity, y) : texture(x + wall_disparity, y);
      job.left.at(x, y) = std::lround((is_pole(x) ? pole(x, y) : texture(x, y)) + hash(x, y, 100));
      job.right.at(x, y) = std::lround(right + hash(x, y, 101));
    }
  }
  return job;
}

double floor_and_box(int width, int height, int x, int y) {
  const bool on_box = 2 * x > width && 4 * x < 3 * width && 4 * y > height && 4 * y < 3 * height;
  return on_box ? 56 : 8 + 32.0 * y / height;
}

Outcome match(const Case& job) {
  Outcome outcome(job);
  Matcher matcher(job.settings, job.left.width, job.left.height);
  matcher.match(job.views(), outcome.results());
  outcome.too_near = matcher.too_near();
  return outcome;
}

}  // namespace resstac::test
