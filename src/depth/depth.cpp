#include "src/depth/depth.hpp"

#include <algorithm>
#include <cmath>

namespace resstac::depth {

std::shared_ptr<const Table> make_table(const DisparityCoding& coding, const StereoGeometry& geometry,
                                        double unit) {
  auto table = std::make_shared<Table>();
  (*table)[0] = kUnknown;
  for (int value = 1; value < static_cast<int>(table->size()); ++value) {
    const double steps = distance_at(geometry, coding.pixels(value)) / unit;
    (*table)[value] = static_cast<std::uint16_t>(std::lround(std::clamp(steps, 1.0, double{kFarthest})));
  }
  return table;
}

void convert(const Table& table, const Plane<const std::uint16_t>& disparity,
             const Plane<std::uint16_t>& depth) {
  for (int y = 0; y < disparity.height; ++y) {
    const std::uint16_t* in = disparity.row(y);
    std::uint16_t* out = depth.row(y);
#pragma GCC unroll 8
    for (int x = 0; x < disparity.width; ++x) out[x] = table[in[x]];
  }
}

}  // namespace resstac::depth
