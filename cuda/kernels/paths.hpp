// Kernels that aggregate along paths and find the winners.
//
// A group of lanes walks one scanline, each lane with 16 or 32 disparities in its registers. A path stores
// only its increment L - C. That is at most P2, so it takes one byte a cell, or two if P2 is above 255. The
// last path stores nothing: it adds up the others and finds the winners as it goes.
#pragma once

#include "cuda/kernels/kernel.hpp"
#include "resstac/types.hpp"

namespace resstac {
namespace cuda {

constexpr int kPathBlock = 128;  // threads

/// How the disparities of a pixel are spread over lanes, and over the bytes of a volume.
struct CellLayout {
  int count;           // disparities
  int cells_per_lane;  // 16 or 32
  int lane_bits;       // a group has 1 << lane_bits lanes; the last of them may have nothing to do
  int pixel_bytes;     // `count`, rounded up to whole lanes

  static constexpr CellLayout of(int count) {
    const int cells = count <= 16 * kWarp ? 16 : 32;
    const int lanes = divide_up(count, cells);
    int bits = 0;
    while ((1 << bits) < lanes) ++bits;
    return {count, cells, bits, lanes * cells};
  }

  constexpr int lines_per_block() const { return kPathBlock >> lane_bits; }

  /// Which disparity one of a pixel's bytes belongs to. The order is the cheapest to unpack.
  constexpr int index_of_byte(int byte) const {
    const int within = byte % cells_per_lane;
    return byte - within + within / 4 * 2 + within % 2 + within / 2 % 2 * (cells_per_lane / 2);
  }
};

/// What every path reads.
struct PathInputs {
  Rows<const std::uint8_t> left_grey;
  Rows<const std::uint8_t> left_features;  // from the census kernel
  Rows<const std::uint8_t> right_features;
  const std::uint8_t* stored_costs;     // NCC only
  const std::uint32_t* p2_by_contrast;  // 256 entries, each in both halves of its word
  CellLayout layout;
  int width;
  int height;
  int min_disparity;
  int outside_cost;
  int p1;
};

struct PathArguments {
  PathInputs inputs;
  std::uint8_t* low_bytes;
  std::uint8_t* high_bytes;  // null if increments fit a byte
  int dx;
  int dy;
};

/// From right to left. Each row is a scanline.
Kernel<PathArguments> leftward_kernel(Cost cost, const CellLayout& layout);

/// Up or down, straight or slanted. There are width + |dx| * (height - 1) scanlines.
Kernel<PathArguments> vertical_kernel(Cost cost, const CellLayout& layout);

/// A sum in the high half and its index in the low, so that the least key is the winner.
using Key = std::uint32_t;

/// Sums from here up belong to no disparity.
constexpr int kNoSum = 0xe000;

/// formulas::Winner before its sums meet the ceiling.
struct alignas(16) WinnerRecord {
  Key best;
  Key runner_up;
  std::uint32_t before;
  std::uint32_t after;
};

struct WinnerArguments {
  PathInputs inputs;
  const std::uint8_t* volumes;  // the low bytes of every other path, then any high bytes
  std::size_t volume_bytes;
  int volume_count;
  int paths;
  int cost_weight;  // how many of the paths add the pixel's own cost to the sum
  bool wants_runner_up;
  bool wants_neighbours;
  // Give one of the first two. The third may be absent.
  Rows<WinnerRecord> winners;
  Rows<Key> mirrored_keys;  // each pixel's best key, at width - 1 - x
  Rows<Key> right_keys;     // the best S(x + d, d); set wherever there is a candidate
};

/// From left to right. Each row is a scanline.
Kernel<WinnerArguments> winner_kernel(Cost cost, const CellLayout& layout);

}  // namespace cuda
}  // namespace resstac
