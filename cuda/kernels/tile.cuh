// Shared memory for the kernels whose threads each look at their neighbours.
#pragma once

#include "cuda/kernels/common.cuh"

namespace resstac {
namespace cuda {

/// The values around each thread's own place. `source(x, y)` is asked once for each place within reach of the
/// block, outside the image too, so a kernel can apply one filter as it reads and another afterwards.
/// The threads' own places are kRowStep rows apart.
template <typename Value, int kReachX, int kReachY, int kRowStep = 1>
class Tile {
 public:
  /// The whole block must call it.
  template <typename Source>
  RESSTAC_DEVICE explicit Tile(Source source) {
    __shared__ Value values[kRows * kColumns];
    constexpr int kThreads = kTileWidth * kTileHeight;
    const int left = static_cast<int>(blockIdx.x) * kTileWidth - kReachX;
    const int top = static_cast<int>(blockIdx.y) * kTileHeight * kRowStep - kReachY;
#pragma unroll
    for (int first = 0; first < kRows * kColumns; first += kThreads) {
      const unsigned i = first + threadIdx.y * kTileWidth + threadIdx.x;
      if (first + kThreads > kRows * kColumns && i >= kRows * kColumns) break;
      values[i] = static_cast<Value>(
          source(left + static_cast<int>(i % kColumns), top + static_cast<int>(i / kColumns)));
    }
    __syncthreads();
    centre_ = &values[(threadIdx.y * kRowStep + kReachY) * kColumns + threadIdx.x + kReachX];
  }

  // The formulas that call this are compiled for the host too.
  __host__ RESSTAC_DEVICE int operator()(int dx, int dy) const { return centre_[dy * kColumns + dx]; }

 private:
  static constexpr int kColumns = kTileWidth + 2 * kReachX;
  static constexpr int kRows = kTileHeight * kRowStep + 2 * kReachY;
  const Value* centre_;
};

}  // namespace cuda
}  // namespace resstac
