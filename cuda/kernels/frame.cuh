// Reading frames and masks.
#pragma once

#include "cuda/kernels/common.cuh"
#include "cuda/kernels/frame.hpp"

namespace resstac {
namespace cuda {

RESSTAC_DEVICE bool contains(const Frame& frame, int x, int y) {
  return is_within(x, frame.width) && is_within(y, frame.height);
}

/// Outside the frame there are only holes.
RESSTAC_DEVICE int estimate_at(const Frame& frame, int x, int y) {
  return contains(frame, x, y) ? load(frame.disparity, x, y) : 0;
}

/// Whether both cameras saw the left pixel (x, y) and its match.
RESSTAC_DEVICE bool is_seen(const Masks& masks, int width, int x, int y, int disparity) {
  if (masks.left.data != nullptr && load(masks.left, x, y) == 0) return false;
  const int right_x = x - disparity;
  return masks.right.data == nullptr || right_x < 0 || right_x >= width || load(masks.right, right_x, y) != 0;
}

}  // namespace cuda
}  // namespace resstac
