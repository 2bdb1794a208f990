// The arithmetic that only Cost::census_block has. It matches nodes, which are squares of 2x2 pixels, at
// every whole disparity of the full views. Device code includes this: C++14.
#pragma once

#include "src/matcher/formulas.hpp"

namespace resstac {
namespace formulas {

constexpr int kNodeSide = 2;
constexpr int kSpotSide = 4;  // see lookout_formulas.hpp

/// Pixels along the side of what a cost matches.
RESSTAC_FORMULA constexpr int node_side_of(Cost cost) { return cost == Cost::census_block ? kNodeSide : 1; }

/// The rounded mean of a square. `pixel(dx, dy)` counts from its top left corner, here and below.
template <int Side, typename Pixels>
RESSTAC_FORMULA int mean_of_square(Pixels pixel) {
  int sum = Side * Side / 2;
  for (int i = 0; i < Side * Side; ++i) sum += pixel(i % Side, i / Side);
  return sum / (Side * Side);
}

// ---- Matching cost
//
// A node is described by its two samples: the pixels at (0, 0) and (1, 1). Each gives eight census bits and
// a gradient. The right view has a descriptor at every column, so that every disparity can be tried.

constexpr int kNodeSamples = 2;
constexpr int kSampleCensusBits = 8;
constexpr int kSampleGradientLimit = 5;

/// The neighbours that each sample is compared with. The narrow pattern keeps thin things.
///   . x . x .      x . x . x
///   . . . . .      . . . . .
///   x x o x x      x . o . x
///   . . . . .      . . . . .
///   . x . x .      x . x . x
RESSTAC_FORMULA constexpr Offset sample_neighbour(int sample, int bit) {
  if (sample == 1) {
    const int square = bit < 4 ? bit : bit + 1;
    return {2 * (square % 3) - 2, 2 * (square / 3) - 2};
  }
  if (bit < 4) return {2 * (bit % 2) - 1, 4 * (bit / 2) - 2};
  return {bit < 6 ? bit - 6 : bit - 5, 0};
}

template <typename Pixels>
RESSTAC_FORMULA int sample_census(int sample, Pixels pixel) {
  int bits = 0;
  for (int bit = 0; bit < kSampleCensusBits; ++bit) {
    const Offset offset = sample_neighbour(sample, bit);
    bits = 2 * bits + (pixel(sample + offset.dx, sample + offset.dy) < pixel(sample, sample) ? 1 : 0);
  }
  return bits;
}

/// Three quarters of gradient(), which balances it against eight census bits.
template <typename Pixels>
RESSTAC_FORMULA int sample_gradient(int sample, Pixels pixel) {
  const int full = gradient([&](int dx, int dy) { return pixel(sample + dx, sample + dy); });
  return kGradientZero + (full - kGradientZero) * 3 / 4;
}

RESSTAC_FORMULA constexpr int sample_gradient_cost(int left, int right) {
  return lesser(distance(left, right), kSampleGradientLimit);
}

// ---- From the sums of one node to its estimate

constexpr int kLeastNodeUniqueness = 8;  // percent
constexpr int kLeastNodeRise = 6;

/// The subpixel offset in 1/16 px, from -12 to 12. The arguments are by how much the costs at the indices
/// before and after the winner exceed those at the winner, added over the node and its two neighbours in the
/// row. Sums would draw the vertex to whole pixels, since a path pays P1 for leaving one. Census costs rise
/// most steeply next to a match, so the V's vertex is then moved outwards.
RESSTAC_FORMULA constexpr int node_offset(int before, int after) {
  const int rise = greater(greater(before, after), kLeastNodeRise);
  const int vertex = 32 * lesser(distance(before, after), 2 * rise) / rise;  // in 1/64 px
  const int size = lesser((3 * vertex + 4) / 8, vertex / 8 + 4);
  return before < after ? -size : size;
}

// ---- Confidence

constexpr int kRoughnessReach = 4;  // nodes to each side
constexpr int kNeutralConfidence = 96;
constexpr int kRangeEndConfidence = 1;  // at the top of the range, where the true match may lie beyond

/// 0 to 2: by how much two neighbours' winners differ beyond what a slope explains. A node's roughness is
/// this towards the node on its left plus that towards the one above, where they exist.
RESSTAC_FORMULA constexpr int step_between(int index, int other) {
  return lesser(greater(distance(index, other) - 1, 0), 2);
}

/// From the sums of confidence() and of roughness over 3x3 nodes, and of roughness over 9x9. Nodes outside
/// the image add nothing.
RESSTAC_FORMULA constexpr int node_confidence(int close_leads, int close_roughness, int wide_roughness) {
  return greater(kNeutralConfidence + close_leads / 16 - 3 * close_roughness - wide_roughness,
                 kRangeEndConfidence + 1);
}

// ---- Filters

constexpr int kNodeSupport = 3;  // of the nine nodes, so that a line one node wide stands
constexpr int kNodeTolerance = 3 * kDisparityScale / 2;  // for support, and within an island

RESSTAC_FORMULA constexpr int island_tolerance(int node_side) {
  return node_side == 1 ? kDisparityScale : kNodeTolerance;
}

constexpr int kShortBridge = 2;  // nodes; before islands are removed, to hold a thin pole together
constexpr int kLongBridge = 6;
constexpr int kBridgedConfidence = 32;  // at most, since such a node was not measured

/// Whether one surface may run through a vertical gap of `gap` nodes between two stored values.
RESSTAC_FORMULA constexpr bool can_bridge(int above, int below, int gap) {
  return above != 0 && below != 0 && distance(above, below) <= 2 * kDisparityScale + 10 * gap;
}

/// The value for a hole `up` nodes under `above` and `down` nodes over `below`.
RESSTAC_FORMULA constexpr int bridged(int above, int up, int below, int down) {
  return (256 * above + (below - above) * up * (256 / (up + down)) + 128) / 256;
}

constexpr int kNodeSmoothingTolerance = 5 * kDisparityScale / 2;
// Nodes of little confidence, as on a blank wall, are smoothed again with taps this far apart.
constexpr int kWideSmoothingSpacing = 4;
constexpr int kWideSmoothingConfidence = 116;  // at most

// ---- From nodes to pixels
//
// A pixel has four candidates: its own node, the nearest node beside that, the nearest above or below it, and
// the one across the corner. It follows the first of those that are nearest to it in grey value.

constexpr int kOwnNodeAdvantage = 4;  // grey levels
constexpr int kEnlargingTolerance = 3 * kDisparityScale;

/// The bilinear mean of the candidates' values. A hole, or one on another surface than the candidate that is
/// followed, counts as that one.
template <typename Values>
RESSTAC_FORMULA int enlarged(int followed, Values value) {
  if (followed == 0) return 0;
  int total = 16 * followed + 8;
  for (int i = 0; i < 4; ++i) {
    if (is_near(value(i), followed, kEnlargingTolerance))
      total += (i == 0 ? 9 : i < 3 ? 3 : 1) * (value(i) - followed);
  }
  return total / 16;
}

}  // namespace formulas
}  // namespace resstac
