// A program that knows only the installed header. .ci/package builds it through pkg-config.
#include <cstdio>
#include <random>
#include <resstac/resstac.hpp>
#include <vector>

int main() {
  constexpr int kWidth = 96;
  constexpr int kHeight = 32;
  constexpr int kShift = 5;
  constexpr int kStride = kWidth + kShift;
  std::vector<std::uint8_t> wall(kStride * kHeight);
  std::mt19937 noise(1);
  for (std::uint8_t& pixel : wall) pixel = static_cast<std::uint8_t>(noise());

  std::vector<std::uint16_t> disparity(kWidth * kHeight);
  try {
    resstac::Settings settings;
    settings.num_disparities = 16;
    settings.subpixel = false;
    resstac::Matcher(settings, kWidth, kHeight)
        .match({{wall.data(), kWidth, kHeight, kStride}, {wall.data() + kShift, kWidth, kHeight, kStride}},
               {{disparity.data(), kWidth, kHeight, 2 * kWidth}});
  } catch (const resstac::Error& error) {
    std::puts(error.what());
    return 1;
  }
  const int centre = disparity[kHeight / 2 * kWidth + kWidth / 2] / resstac::kDisparityScale;
  std::printf("libresstac finds %d px; the truth is %d\n", centre, kShift);
  return centre == kShift ? 0 : 1;
}
