// The kernel that aggregates along paths.
//
// A node is what gets matched: a pixel, or for Cost::census_block a square of them. A cell is one node at one
// disparity. A group of lanes walks one scanline of nodes, each lane with 16 or 32 cells in its registers,
// and leaves the path's share of each sum in a volume, which has a byte for every cell.
#pragma once

#include "cuda/kernels/kernel.hpp"
#include "resstac/types.hpp"

namespace resstac {
namespace cuda {

constexpr int kPathBlock = 128;  // threads

/// How the cells of a node are spread over lanes, and over the bytes of a volume.
struct CellLayout {
  int count;           // disparities
  int cells_per_lane;  // 16 or 32
  int lanes;           // in a group
  int lines_per_warp;  // as many groups as fit
  int node_bytes;      // `count`, rounded up to whole lanes

  static constexpr CellLayout of(int count) {
    const int cells = count <= 16 * kWarp ? 16 : 32;
    const int lanes = divide_up(count, cells);
    return {count, cells, lanes, kWarp / lanes, lanes * cells};
  }

  constexpr int lines_per_block() const { return kPathBlock / kWarp * lines_per_warp; }

  /// Which disparity one of a node's bytes belongs to. The order is the cheapest to unpack.
  constexpr int index_of_byte(int byte) const {
    const int within = byte % cells_per_lane;
    return byte - within + within / 4 * 2 + within % 2 + within / 2 % 2 * (cells_per_lane / 2);
  }
};

/// What gives the cost of any cell.
struct CostInputs {
  Rows<const std::uint8_t> left_features;  // for every pixel of a row, in each row of nodes
  Rows<const std::uint8_t> right_features;
  const std::uint8_t* stored_costs;  // NCC only
  CellLayout layout;
  int width;    // in pixels
  int columns;  // of nodes
  int rows;
  int min_disparity;
  int outside_cost;
};

/// The low bytes of every path, and then the high bytes if the shares do not fit a byte.
struct Volumes {
  std::uint8_t* first;
  std::size_t stride;
  int paths;
  int count;
};

struct Direction {
  int dx;
  int dy;

  /// The two along the rows come first, because they take longest.
  static constexpr Direction of(int path) {
    const int sign = path % 2 == 0 ? 1 : -1;
    return path < 2 ? Direction{sign, 0} : Direction{path < 4 ? 0 : path < 6 ? 1 : -1, sign};
  }

  constexpr int scanlines(int columns, int rows) const {
    return dy == 0 ? rows : dx == 0 ? columns : columns + rows - 1;
  }
};

/// A row of blocks for each path, long enough for the path with the most scanlines.
struct PathArguments {
  CostInputs inputs;
  Rows<const std::uint8_t> greys;       // of the left view's nodes
  const std::uint32_t* p2_by_contrast;  // 256 entries, each in both halves of its word
  int p1;
  Volumes volumes;
};
Kernel<PathArguments> path_kernel(Cost cost, const CellLayout& layout);

}  // namespace cuda
}  // namespace resstac
