// What the CPU engine asks of an instruction set. docs/performance.md explains the layout.
//
// A vector is one to four lanes of 128 bits. Each lane serves one row of the image and holds 16 of a pixel's
// disparities; `depth` vectors hold them all. Lanes run along their rows together, each `skew` columns behind
// the one before, so that a path that crosses the rows finds its predecessor in the neighbouring lane.
// Rows and columns are those of nodes, which are pixels for every cost but census-block.
#pragma once

#include <cstddef>
#include <cstdint>

#include "src/matcher/engine.hpp"
#include "src/matcher/node_formulas.hpp"
#include "src/simd/cpu.hpp"

namespace resstac::cpu {

using simd::kLaneBytes;
constexpr int kMaxDepth = kMaxDisparities / kLaneBytes;
constexpr int kBlockSteps = 16;  // columns that go through each stage together
constexpr int kMargin = 32;      // columns that may be read beyond either end of a padded row
constexpr int kWidestVector = 64;
constexpr int kMaxRadius = 4;  // of a cost's window
constexpr int kLeft = 0;
constexpr int kRight = 1;

RESSTAC_FORMULA constexpr int divide_up(int value, int step) { return (value + step - 1) / step; }
RESSTAC_FORMULA constexpr int round_up(int value, int step) { return divide_up(value, step) * step; }

/// Elements from one padded row to the next. Whole vectors fit before the margin starts.
RESSTAC_FORMULA constexpr int padded_pitch(int width) { return round_up(width, kWidestVector) + 2 * kMargin; }

/// Byte `16 - 1 - j` of vector k in a lane stands for index `j * depth + k`. A cell's two neighbours in
/// disparity are then the same byte of the adjacent vectors, and only the first and last vector need a shift.
RESSTAC_FORMULA constexpr int index_at(int depth, int k, int cell) {
  return (kLaneBytes - 1 - cell) * depth + k;
}

/// Bytes that describe a pixel to a census cost; none for NCC.
RESSTAC_FORMULA constexpr int descriptor_bytes(Cost cost) {
  if (cost == Cost::ncc_5x5 || cost == Cost::ncc_9x9) return 0;
  return cost == Cost::census_9x7 ? 8 : cost == Cost::census_block ? 4 : 3;
}

/// The last of those bytes, which hold gradients.
RESSTAC_FORMULA constexpr int gradient_bytes(Cost cost) {
  return cost == Cost::census_block ? formulas::kNodeSamples : cost == Cost::census_gradient ? 1 : 0;
}

template <typename T>
struct Padded {
  T* origin = nullptr;
  std::ptrdiff_t pitch = 0;  // elements

  RESSTAC_FORMULA T* row(int y) const { return origin + y * pitch; }
};

/// The narrowest integers that give the reference's result.
enum class Precision { bytes, word_sums, words };

constexpr int kMaxByteDepth = 256 / kLaneBytes;  // an index must fit a byte too

/// The next depth for which Precision::bytes has unrolled code. That is a third faster than a loop.
RESSTAC_FORMULA constexpr int byte_depth(int depth) {
  return depth > 8 ? round_up(depth, 2) : formulas::greater(depth, 2);
}

/// Tables that depend on the parameters alone. Masks are 255 where they hold, in vectors as wide as the
/// lanes.
struct Tables {
  std::uint8_t* inside;            // a padded row: the columns of the image
  std::uint8_t* padding;           // for each k: cells past the end of the range
  std::uint8_t* outside;           // for each pixel column - k: cells whose match lies outside the right view
  std::uint8_t* indices;           // for each k: each cell's index, as wide as a sum
  std::uint16_t* offsets;          // for each index from -1: where its sum lies among a step's, in bytes
  std::uint16_t* cost_offsets;     // the same for its cost
  std::uint8_t p2[2][kLaneBytes];  // low and high byte for each level of contrast
};

/// What the kernels know of the pair being matched.
struct Frame {
  Parameters parameters;
  Precision precision;
  int depth;
  int skew;
  Tables tables;
  Padded<std::uint8_t> grey[2];  // pixels, with the edges repeated
  Padded<std::uint8_t> guide;    // the left view's grey for each node
  Padded<std::uint8_t>
      descriptors;                 // in each row, a padded row for each byte of the left view, then the right
  Padded<std::uint8_t> ncc_costs;  // `depth` lanes for each pixel
};

constexpr int kPathMargin = 8;  // columns

/// L(p, d) for each pixel in a row, and in a margin on both sides.
using PathRow = std::uint8_t*;

constexpr int kMaxCrossings = 3;

/// A path that crosses the rows, moving `dx` columns with each.
struct Crossing {
  int dx = 0;
  PathRow in = nullptr;   // the row before the sweep's; at the image's edge it may hold anything
  PathRow out = nullptr;  // takes the sweep's last row
};

/// One run along as many rows as there are lanes.
struct Sweep {
  int y = 0;   // the first lane's row
  int dy = 1;  // from one lane to the next
  int begin = 0;
  int end = 0;  // columns
  int crossing_count = 0;
  Crossing crossings[kMaxCrossings];   // a sweep that sums has the vertical one first; unused ones repeat it
  std::uint8_t* costs = nullptr;       // for every step of the sweep; null if it neither sums nor keeps them
  bool has_costs = false;              // the first pass has left them there
  std::uint8_t* cost_block = nullptr;  // scratch: the costs of one block
  std::uint8_t* sums = nullptr;
  std::uint8_t* windows = nullptr;  // scratch: window_vectors() vectors
  std::uint8_t* spare = nullptr;    // scratch: one pixel of a PathRow
};

RESSTAC_FORMULA constexpr int window_vectors(Cost cost, int depth) {
  return 2 * descriptor_bytes(cost) * (depth + kBlockSteps);
}

/// Padded rows, one for each lane, in which every value is a pair of sum-sized integers. A key is a sum
/// above its index, so that the least key is the winner.
struct WinnerRows {
  std::uint8_t* left;       // key
  std::uint8_t* right;      // key of the right pixel that index 0 pairs with this column
  std::uint8_t* sides;      // the sum after the winner above the one before it; or see kSideZero
  std::uint8_t* runner_up;  // key; absent if nothing needs it
  std::ptrdiff_t stride;    // bytes
};

/// For census-block, the sides are the arguments of formulas::node_offset(), plus this.
constexpr int kSideZero = 128;

/// Turns one lane's winners into estimates.
struct RowDecision {
  WinnerRows winners;
  const std::uint8_t* mirrored_keys;  // the exact check's winners for this row, or absent
  const std::uint8_t* left_mask;
  const std::uint8_t* right_mask;
  std::uint8_t* scratch;  // a padded row of keys
  std::uint16_t* estimates;
  std::uint8_t* confidence;  // a padded row, or absent
  std::uint16_t* indices;    // for census-block, in place of that and of the masks
  std::uint16_t* leads;
};

/// Estimates with a border of zeros, as high as the filters reach.
using Estimates = Padded<std::uint16_t>;

/// What the confidence of census-block's nodes is made from.
struct Evidence {
  Estimates indices;
  Estimates confidence;  // at first, the leads
  Estimates close;       // sums along the rows, for the 3x3 and the 9x9 window
  Estimates wide;
};

struct Enlargement {
  Estimates estimates;
  Estimates confidence;
  std::uint16_t* value_row;      // padded rows of pixels
  std::uint8_t* confidence_row;  // may be absent
};

/// The line through each element of a row that formulas::smoothed() takes.
struct SmoothingLine {
  const std::uint16_t* row;
  std::ptrdiff_t step;  // elements from one tap to the next
  int tolerance;
  const std::uint16_t* confidence;  // if present, only the doubtful change
};

/// Joined pixels in one row.
struct Run {
  int parent;  // or, at the root of an island, minus its size
  std::uint16_t begin;
  std::uint16_t end;
};

struct RunSpan {
  int begin;
  int end;
};

struct Islands {
  Estimates estimates;
  int width;
  int tolerance;
  Run* runs;                     // room for one at every pixel
  RunSpan* rows;                 // the runs of each row
  Padded<std::uint64_t> starts;  // a bit for each pixel that starts a run
};

/// Scratch for one stripe of NCC costs. Rows of the right view are dealt out into `depth` piles, so that the
/// 16 columns that a lane needs lie side by side.
struct NccScratch {
  int* places;        // where each column goes
  float* dealt[4];    // the rows that enter and leave the window, and the patches' sums and weights
  float* patches[2];  // padded rows: one view's sums or means, and weights
  int* moments[2];    // padded rows: sums down the window's columns, and of squares
  float* products;    // for each cell of a row, the sum down a column of the window
};

RESSTAC_FORMULA constexpr int ncc_columns(int width, int depth) {
  return width + 3 * kMaxRadius + kLaneBytes * depth;
}

/// Row ranges are [top, bottom).
struct Kernels {
  int lanes;
  void (*describe)(const Frame& frame, int top, int bottom);
  void (*correlate)(const Frame& frame, const NccScratch& scratch, int top, int bottom);
  /// Carries paths from the first lane to the last, and nothing else.
  void (*advance)(const Frame& frame, const Sweep& sweep);
  /// The same, keeping the costs, and the sums of those paths and the one that runs to the right.
  void (*sum_forward)(const Frame& frame, const Sweep& sweep);
  /// Adds the opposite paths and finds the winners.
  void (*sum_backward)(const Frame& frame, const Sweep& sweep, const WinnerRows& winners);
  void (*decide)(const Frame& frame, const RowDecision& row);
  void (*median)(const Estimates& input, const Estimates& output, int width, int top, int bottom);
  void (*find_islands)(const Islands& islands, int top, int bottom);
  /// Joins the islands of row y with those of the row above, where two stripes meet.
  void (*join_islands)(const Islands& islands, int y);
  void (*erase_islands)(const Islands& islands, int largest, int top, int bottom);
  void (*smooth)(const SmoothingLine& line, std::uint16_t* output, int width);
  /// Fills Evidence::close and Evidence::wide. `roughness` is scratch: a row of Estimates.
  void (*sum_evidence)(const Frame& frame, const Evidence& evidence, std::uint16_t* roughness, int y);
  /// Replaces the leads by confidence, and drops the estimates that have too little.
  void (*rate_nodes)(const Frame& frame, const Evidence& evidence, std::uint16_t* estimates, int y);
  void (*require_support)(const std::uint16_t* input, std::ptrdiff_t pitch, std::uint16_t* output, int width);
  void (*bridge_gaps)(int longest, const std::uint16_t* input, std::ptrdiff_t pitch, std::uint16_t* output,
                      std::uint16_t* confidence, int width);
  /// For row y of the pixels.
  void (*enlarge)(const Frame& frame, const Enlargement& job, int y);
  /// The width and the rows are those of the spots.
  void (*shrink_to_spots)(const Padded<std::uint8_t>& pixels, const Padded<std::uint8_t>& spots, int width,
                          int top, int bottom);
};

}  // namespace resstac::cpu
