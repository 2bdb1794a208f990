// The kernel that adds up the paths and finds the winners of both views.
#pragma once

#include "cuda/kernels/paths.hpp"

namespace resstac {
namespace cuda {

/// A sum in the high half and its index in the low, so that the least key is the winner.
using Key = std::uint32_t;

constexpr Key kNoKey = 0xffffffff;

/// Sums from here up belong to no disparity.
constexpr int kNoSum = 0xe000;

/// formulas::Winner for every node, before its sums meet the ceiling. All but the first may be absent.
struct Winners {
  Rows<Key> best;
  Rows<std::uint16_t> runner_up;
  Rows<std::uint32_t> neighbours;  // the sum before the winner in the low half, the one after it in the high
  /// The least key among the cells (x + i / node_side, i), in column x + right_margin(). The kernel only
  /// lowers these, so they must start as kNoKey.
  Rows<Key> right;
};

constexpr int right_margin(const CellLayout& layout, int node_side) {
  return layout.node_bytes / node_side - 1;
}

/// A group of lanes for each piece of each row. blockIdx.y counts the pieces.
struct WinnerArguments {
  Volumes volumes;
  CellLayout layout;
  int columns;
  int rows;
  int piece_columns;
  Winners winners;
};
Kernel<WinnerArguments> winner_kernel(int node_side, const CellLayout& layout);

}  // namespace cuda
}  // namespace resstac
