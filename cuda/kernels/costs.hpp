// Kernels that prepare the views for matching.
#pragma once

#include "cuda/kernels/paths.hpp"

namespace resstac {
namespace cuda {

constexpr bool is_ncc(Cost cost) { return cost == Cost::ncc_5x5 || cost == Cost::ncc_9x9; }

/// What the feature kernel stores for each pixel.
constexpr int feature_bytes(Cost cost) { return is_ncc(cost) ? 32 : cost == Cost::census_9x7 ? 8 : 4; }

/// A thread for each pixel.
struct ViewArguments {
  Rows<const std::uint8_t> grey;
  Rows<std::uint8_t> output;
  int width;
  int height;
};
Kernel<ViewArguments> mirror_kernel();
Kernel<ViewArguments> feature_kernel(Cost cost);

/// A thread for each of a pixel's bytes in the volume, and a row of blocks for each row of the image.
struct NccArguments {
  PathInputs inputs;
  std::uint8_t* costs;
};
Kernel<NccArguments> ncc_kernel(Cost cost);

}  // namespace cuda
}  // namespace resstac
