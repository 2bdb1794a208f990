// The kernels that check each node's winner and make it a stored disparity, with a thread for each node.
#pragma once

#include "cuda/kernels/frame.hpp"
#include "cuda/kernels/winners.hpp"

namespace resstac {
namespace cuda {

struct EstimateArguments {
  Frame frame;
  Rows<std::uint8_t> confidence;  // may be absent where nodes are pixels
  CostInputs inputs;
  Winners winners;
  Rows<Key> mirrored_best;  // present for the exact left-right check, as winners.right is for the other
  Masks masks;              // applied here only where nodes are pixels
  int sum_ceiling;
  int lr_threshold;
  int uniqueness;
  int min_confidence;
  bool subpixel;
  bool equiangular;
};
Kernel<EstimateArguments> estimate_kernel(int node_side);

}  // namespace cuda
}  // namespace resstac
