// The images that the matcher's kernels pass on.
#pragma once

#include "cuda/kernels/kernel.hpp"

namespace resstac {
namespace cuda {

struct ViewPair {
  Rows<const std::uint8_t> left;
  Rows<const std::uint8_t> right;
  int width;
  int height;
};

/// Stored disparities, of nodes or of pixels.
struct Frame {
  Rows<std::uint16_t> disparity;
  int width;
  int height;
};

/// Either may be absent.
struct Masks {
  Rows<const std::uint8_t> left;
  Rows<const std::uint8_t> right;
};

/// The matcher's results, and what decides which of their pixels may have an estimate.
struct Output {
  Frame frame;
  Rows<std::uint8_t> confidence;  // may be absent
  Masks masks;
  int min_disparity;
};

}  // namespace cuda
}  // namespace resstac
