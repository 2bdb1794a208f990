// Times the pixel work of resstaccolormap and resstacdepth at 640x480, on one thread.
#include <cstdio>
#include <random>
#include <vector>

#include "src/colour/paint.hpp"
#include "src/depth/depth.hpp"
#include "tests/support/timing.hpp"

namespace resstac {
namespace {

constexpr int kWidth = 640;
constexpr int kHeight = 480;

template <typename Value>
Plane<Value> plane_at(Value* data, int width, int height, int pixel_values = 1) {
  return {data, width, height, static_cast<std::ptrdiff_t>(width * pixel_values * sizeof(Value))};
}

void report() {
  // Noise over the whole search range is the worst case for a table.
  const DisparityCoding coding;
  std::mt19937 random(1);  // NOLINT(bugprone-random-generator-seed)
  std::vector<std::uint16_t> values(kWidth * kHeight);
  for (std::uint16_t& value : values) value = random() % (coding.num_disparities * coding.scale);
  const auto disparity = plane_at<const std::uint16_t>(values.data(), kWidth, kHeight);
  const auto print = [](const char* name, auto work) {
    std::printf("%-6s %.3f ms\n", name, test::time_of(work));
  };

  const auto colours = colour::make_table(colour::disparity_scale({}, coding, std::nullopt),
                                          colour::Palette::jet, colour::rgb_encoding(0, 1, 2));
  std::vector<std::uint8_t> bytes(4 * values.size());
  for (const int size : {4, 3}) {
    const auto picture = plane_at(bytes.data(), kWidth, kHeight, size);
    print(size == 4 ? "RGBx" : "RGB", [&] { colour::paint_packed(*colours, disparity, picture, size); });
  }
  const colour::Yuv420 yuv{plane_at(bytes.data(), kWidth, kHeight),
                           plane_at(&bytes[values.size()], kWidth / 2, kHeight / 2),
                           plane_at(&bytes[2 * values.size()], kWidth / 2, kHeight / 2)};
  print("I420", [&] { colour::paint_yuv420(*colours, disparity, yuv); });
  const colour::Yuv420 interleaved{yuv.y, plane_at(yuv.u.data, kWidth / 2, kHeight / 2, 2),
                                   plane_at(yuv.u.data + 1, kWidth / 2, kHeight / 2, 2), 2};
  print("NV12", [&] { colour::paint_yuv420(*colours, disparity, interleaved); });

  const auto depths = depth::make_table(coding, {500, 500, 0, 0, 0.1, 0}, 0.001);
  std::vector<std::uint16_t> depth(values.size());
  print("depth", [&] { depth::convert(*depths, disparity, plane_at(depth.data(), kWidth, kHeight)); });
}

}  // namespace
}  // namespace resstac

int main() { resstac::report(); }  // NOLINT(bugprone-exception-escape)
