// The kernels that drop outliers and small islands and bridge gaps, with a thread for each node.
#pragma once

#include "cuda/kernels/frame.hpp"

namespace resstac {
namespace cuda {

/// Islands are the sets of a union-find forest over the nodes, numbered row after row.
struct Islands {
  int* parents;  // null if islands stay
  int* sizes;
  int largest;
  int tolerance;
};

struct IslandArguments {
  Frame input;
  Rows<std::uint16_t> output;     // of the first and the last step
  Rows<std::uint8_t> confidence;  // lowered where a gap is bridged
  Islands islands;
  bool drops_outliers;
  bool bridges_gaps;
};

enum class IslandStep {
  start,  // takes the median or asks for support, bridges short gaps, and plants the forest
  join,
  count,
  erase,  // and then bridges long gaps
};
Kernel<IslandArguments> island_kernel(IslandStep step, int node_side);

}  // namespace cuda
}  // namespace resstac
