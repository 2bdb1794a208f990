// What the kernels and their launch code share.
#pragma once

#include <cstddef>
#include <cstdint>

namespace resstac {
namespace cuda {

/// Every kernel takes one structure.
template <typename Arguments>
using Kernel = void (*)(Arguments);

constexpr int kWarp = 32;

// The block of the kernels that give each pixel a thread.
constexpr int kTileWidth = kWarp;
constexpr int kTileHeight = 8;

constexpr int divide_up(int value, int divisor) { return (value + divisor - 1) / divisor; }

/// An image in device memory. A null `data` means "absent".
template <typename Pixel>
struct Rows {
  Pixel* data;
  std::ptrdiff_t stride;  // bytes
};

}  // namespace cuda
}  // namespace resstac
