#include "tools/doctor/pair.hpp"

#include <random>

namespace resstac::doctor {

Pair::Pair(const Workload& workload, int seed)
    : workload_(workload), pixels_(std::size_t{2} * workload.width * workload.height) {
  std::minstd_rand random(seed + 1);
  for (std::uint8_t& pixel : pixels_) pixel = static_cast<std::uint8_t>(random() >> 8);
  for (int y = 0; y < workload.height; ++y) {
    std::uint8_t* left = &pixels_[std::size_t{2} * workload.width * y];
    std::uint8_t* right = left + workload.width;
    // From left to right, so that the box hides the floor.
    for (int x = 0; x < workload.width; ++x) {
      const int right_x = x - true_disparity(x, y);
      if (right_x >= 0) right[right_x] = left[x];
    }
  }
}

Views Pair::views() const {
  const Plane<const std::uint8_t> left{pixels_.data(), workload_.width, workload_.height,
                                       2 * workload_.width};
  Plane<const std::uint8_t> right = left;
  right.data += workload_.width;
  return {left, right};
}

int Pair::true_disparity(int x, int y) const {
  const bool on_box = x * 4 / workload_.width == 2 && y * 3 / workload_.height == 1;
  return on_box ? workload_.range / 2 : workload_.range / 8 + y * (workload_.range / 8) / workload_.height;
}

}  // namespace resstac::doctor
