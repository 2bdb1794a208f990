// Kernels that prepare the views for matching.
#pragma once

#include "cuda/kernels/frame.hpp"
#include "cuda/kernels/winners.hpp"

namespace resstac {
namespace cuda {

constexpr bool is_ncc(Cost cost) { return cost == Cost::ncc_5x5 || cost == Cost::ncc_9x9; }

/// What the feature kernel stores for each pixel.
constexpr int feature_bytes(Cost cost) { return is_ncc(cost) ? 32 : cost == Cost::census_9x7 ? 8 : 4; }

/// A thread for each value of the outputs. blockIdx.z is 0 for the left output and 1 for the right.
struct ViewArguments {
  ViewPair views;
  Rows<std::uint8_t> left_output;
  Rows<std::uint8_t> right_output;
};

/// Each output is the other view in a mirror, which makes a pair with the same disparities.
Kernel<ViewArguments> mirror_kernel();

/// The lookout's small views.
Kernel<ViewArguments> shrink_kernel();

/// The outputs have a feature for every pixel of a row, in each row of nodes.
struct FeatureArguments {
  ViewArguments features;
  Rows<std::uint8_t> node_greys;  // of the left view; unused where nodes are pixels
  Rows<Key> right_keys;           // if present, set to kNoKey, which saves a launch
  int right_key_columns;
};
Kernel<FeatureArguments> feature_kernel(Cost cost);

/// A thread for each of a node's bytes in the volume, and a row of blocks for each row of the image.
struct NccArguments {
  CostInputs inputs;
  std::uint8_t* costs;
};
Kernel<NccArguments> ncc_kernel(Cost cost);

}  // namespace cuda
}  // namespace resstac
