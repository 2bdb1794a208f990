// A made-up stereo pair, so that the checks need no files.
#pragma once

#include <cstdint>
#include <vector>

#include "resstac/resstac.hpp"

namespace resstac::doctor {

/// A size of view and a number of disparities.
struct Workload {
  int width;
  int height;
  int range;
};

/// Small enough for the reference on any board. The sides fill no whole vector or block.
constexpr Workload kSmall{150, 70, 48};

/// A textured floor with a box on it, the two views side by side in one grey image.
class Pair {
 public:
  /// Each seed gives another texture.
  Pair(const Workload& workload, int seed);

  const std::vector<std::uint8_t>& side_by_side() const { return pixels_; }
  Views views() const;
  int true_disparity(int x, int y) const;

 private:
  Workload workload_;
  std::vector<std::uint8_t> pixels_;
};

}  // namespace resstac::doctor
