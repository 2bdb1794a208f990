// How many bits of GRAY16 hold the picture. Many cameras put 10 or 12 bits at the bottom of each word, and no
// format says so. In an image of words, `format.bits` is the user's setting until one of these has set it:
// 0 asks for the depth to be found, and 1 to 8 all mean the low byte.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <functional>

#include "src/grey/grey.hpp"

namespace resstac::grey {

constexpr int kMaxSensorBits = 16;

/// For each tried_depth(), how many pixels are too bright for it.
using Overflows = std::array<std::uint32_t, kTriedDepths>;

/// The least of 8, 10, 12, 14 and 16 bits that holds an image, but for its hot pixels: eight, and one more in
/// 1024.
inline int sensor_bits(const Overflows& overflows, std::int64_t pixels) {
  const std::int64_t hot_pixels = std::min(8 + pixels / 1024, pixels / 2);
  for (int i = 0; i < kTriedDepths; ++i) {
    if (overflows[i] <= hot_pixels) return tried_depth(i);
  }
  return kMaxSensorBits;
}

/// Finds one image's depth. The default, which is empty, does so on the CPU.
using DepthProbe = std::function<int(const Image&)>;

/// Both views get the larger of the depths that are found, so that they stay equally bright.
void set_sensor_bits(Image& left, Image& right, const DepthProbe& probe = {});

/// For the frames of one camera, whose brightness should not jump when the scene darkens. A depth that has
/// lasted kSettlingFrames is kept for good, so two cameras of one kind come to agree, and a flash or a
/// damaged frame leaves no trace.
class SteadySensorBits {
 public:
  static constexpr int kSettlingFrames = 8;

  void set(Image& frame, const DepthProbe& probe = {});

 private:
  std::array<int, kSettlingFrames> recent_{};  // a ring
  int next_ = 0;
  int settled_ = 0;
};

}  // namespace resstac::grey
