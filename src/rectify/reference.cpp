#include "src/rectify/map.hpp"
#include "src/rectify/samples.hpp"

namespace resstac {

void resample_reference(const ResampleMap& map, const Channel<const std::uint8_t>& input,
                        const Channel<std::uint8_t>& output, SampleType type, int black) {
  const auto shrunk = [&](int x, int y) {
    int sum = 0;
    for (int row = y * map.shrink_y; row < (y + 1) * map.shrink_y; ++row) {
      for (int column = x * map.shrink_x; column < (x + 1) * map.shrink_x; ++column) {
        sum += read_sample(input.plane.row(row) + column * input.step, type);
      }
    }
    const int count = map.shrink_x * map.shrink_y;
    return (sum + count / 2) / count;
  };
  for (int row = 0; row < map.height; ++row) {
    for (int column = 0; column < map.width; ++column) {
      const auto [x, y] = map.corners[row * map.width + column];
      const auto [fx, fy] = map.fractions[row * map.width + column];
      const int top = shrunk(x, y) * (kMapOne - fx) + shrunk(x + 1, y) * fx;
      const int bottom = shrunk(x, y + 1) * (kMapOne - fx) + shrunk(x + 1, y + 1) * fx;
      write_sample(output.plane.row(row) + column * output.step, type,
                   (top * (kMapOne - fy) + bottom * fy + kMapOne * kMapOne / 2) >> (2 * kMapFractionBits));
    }
  }
  for (const MapRun& run : map.blanks) {
    for (int column = run.begin; column < run.end; ++column) {
      write_sample(output.plane.row(run.row) + column * output.step, type, black);
    }
  }
}

}  // namespace resstac
