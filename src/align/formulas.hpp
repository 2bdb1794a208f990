// The integer arithmetic of measuring and correcting rows, which every back end shares. Device code includes
// this: C++14. docs/alignment.md defines the terms.
#pragma once

#include <cstdint>

#include "resstac/types.hpp"
#include "src/matcher/formulas.hpp"

namespace resstac {
namespace align {

constexpr int bounded(int value, int lowest, int highest) {
  return value < lowest ? lowest : value > highest ? highest : value;
}

// ---- Probes ----

// A patch is named by its top left pixel. Its samples lie on every second pixel, from (1, 1).
constexpr int kPatchSide = 18;
constexpr int kSamplesPerSide = 8;
constexpr int kSampleSpan = 2 * (kSamplesPerSide - 1);  // from the first sample to the last

constexpr int kCandidatesPerSide = 4;  // of the patches that are tried in a tile
constexpr int kCandidates = kCandidatesPerSide * kCandidatesPerSide;
constexpr int kLeastStrength = 200;
constexpr int kWorstCost = 255;
constexpr int kLeastLead = 6;  // of the best cost over its rival, besides an eighth

// What the right patch has around it, for refinement to move in.
constexpr int kMarginX = 4;
constexpr int kMarginY = 1;
constexpr int kSurroundWidth = kPatchSide + 2 * kMarginX;
constexpr int kSurroundHeight = kPatchSide + 2 * kMarginY;

/// How a probe reads the left view: a set of these bits.
constexpr int kMirrored = 1;
constexpr int kFlipped = 2;
constexpr int kOrientations = 4;

/// Consecutive probes of a grid. Probe i looks at tile i * stride modulo the number of tiles, so that a few
/// of them cover the frame. Its orientation is i divided by that number.
struct Batch {
  int width;  // of the views
  int height;
  int tiles_across;
  int tiles_down;
  int stride;
  int least_disparity;
  int most_disparity;
  int reach;  // rows searched above and below
  int first;
  int count;
};

struct Point {
  int x;
  int y;
};

constexpr int tiles_of(const Batch& batch) { return batch.tiles_across * batch.tiles_down; }
constexpr int orientation_of(const Batch& batch, int probe) { return probe / tiles_of(batch); }

constexpr Point candidate_of(const Batch& batch, int probe, int candidate) {
  const int tile = probe * batch.stride % tiles_of(batch);
  const int column = tile % batch.tiles_across * kCandidatesPerSide + candidate % kCandidatesPerSide;
  const int row = tile / batch.tiles_across * kCandidatesPerSide + candidate / kCandidatesPerSide;
  return {(2 * column + 1) * (batch.width - kPatchSide) / (2 * kCandidatesPerSide * batch.tiles_across),
          (2 * row + 1) * (batch.height - kPatchSide) / (2 * kCandidatesPerSide * batch.tiles_down)};
}

/// A patch of a view. `read` gives the byte at an address.
template <typename Read>
struct Patch {
  Read read;
  const std::uint8_t* origin;
  std::ptrdiff_t step_x;
  std::ptrdiff_t step_y;

  RESSTAC_FORMULA int operator()(int x, int y) const { return read(origin + x * step_x + y * step_y); }
};

template <typename Read>
RESSTAC_FORMULA Patch<Read> patch_at(Read read, const Plane<const std::uint8_t>& view, Point at,
                                     int orientation = 0) {
  const bool mirrored = (orientation & kMirrored) != 0;
  const bool flipped = (orientation & kFlipped) != 0;
  return {read,
          view.data + (flipped ? view.height - 1 - at.y : at.y) * view.stride +
              (mirrored ? view.width - 1 - at.x : at.x),
          mirrored ? -1 : 1, flipped ? -view.stride : view.stride};
}

/// What a camera saw is nearly convex, so the patch's corners tell.
template <typename Read>
RESSTAC_FORMULA bool is_seen(Read read, const Plane<const std::uint8_t>& mask, Point at,
                             int orientation = 0) {
  if (mask.data == nullptr) return true;
  const Patch<Read> seen = patch_at(read, mask, at, orientation);
  constexpr int kLast = kPatchSide - 1;
  return seen(0, 0) != 0 && seen(kLast, 0) != 0 && seen(0, kLast) != 0 && seen(kLast, kLast) != 0;
}

/// How well the patch is pinned down in its weakest direction: the determinant of its gradients' second
/// moments over their trace. An edge or a stripe has none.
template <typename Pixels>
RESSTAC_FORMULA int strength_of(const Pixels& patch) {
  int xx = 0;
  int xy = 0;
  int yy = 0;
  for (int y = 1; y <= 1 + kSampleSpan; y += 2) {
    for (int x = 1; x <= 1 + kSampleSpan; x += 2) {
      const int across = patch(x + 1, y) - patch(x - 1, y);
      const int down = patch(x, y + 1) - patch(x, y - 1);
      xx += across * across;
      xy += across * down;
      yy += down * down;
    }
  }
  return static_cast<int>((std::int64_t{xx} * yy - std::int64_t{xy} * xy) / (xx + yy + 1));
}

/// The highest rank in a tile wins. Modulo kCandidates it is the candidate.
template <typename Read>
RESSTAC_FORMULA int rank_of(Read read, const Plane<const std::uint8_t>& view,
                            const Plane<const std::uint8_t>& mask, const Batch& batch, int probe,
                            int candidate) {
  const Point at = candidate_of(batch, probe, candidate);
  const int orientation = orientation_of(batch, probe);
  if (!is_seen(read, mask, at, orientation)) return 0;
  return strength_of(patch_at(read, view, at, orientation)) * kCandidates + candidate;
}

constexpr bool is_worth_searching(int rank) { return rank / kCandidates >= kLeastStrength; }

/// Four bits: whether the picture gets brighter across this pixel, in each of four directions.
template <typename Pixels>
RESSTAC_FORMULA unsigned code_at(const Pixels& patch, int x, int y) {
  return (patch(x - 1, y) < patch(x + 1, y) ? 1U : 0U) | (patch(x, y - 1) < patch(x, y + 1) ? 2U : 0U) |
         (patch(x - 1, y - 1) < patch(x + 1, y + 1) ? 4U : 0U) |
         (patch(x + 1, y - 1) < patch(x - 1, y + 1) ? 8U : 0U);
}

/// The codes of one row of samples, the first lowest. Two patches cost the number of bits that differ in all
/// their rows, up to kWorstCost.
template <typename Pixels>
RESSTAC_FORMULA std::uint32_t signature_row(const Pixels& patch, int row) {
  std::uint32_t codes = 0;
  for (int i = 0; i < kSamplesPerSide; ++i) codes |= code_at(patch, 1 + 2 * i, 1 + 2 * row) << 4 * i;
  return codes;
}

/// The right patches that a left one is compared with. There may be none.
struct Window {
  Point first;
  int columns;
  int rows;
};

constexpr Window window_of(const Batch& batch, Point left) {
  const int end_x = batch.width - kPatchSide + 1;
  const int end_y = batch.height - kPatchSide + 1;
  const Point first{bounded(left.x - batch.most_disparity, 0, end_x),
                    bounded(left.y - batch.reach, 0, end_y)};
  return {first, bounded(left.x - batch.least_disparity + 1, 0, end_x) - first.x,
          bounded(left.y + batch.reach + 1, 0, end_y) - first.y};
}

/// The least key in a row of the window names its best patch.
constexpr std::uint32_t key_of(int cost, int column) {
  return static_cast<std::uint32_t>(cost << 16 | column);
}

/// The outcome of a search. Only `is_textured` has meaning unless `is_distinct` is set.
struct Location {
  Point left;
  Point right;
  bool is_textured;
  bool is_distinct;  // no other row comes near, but for the best one's neighbours
};

/// `key_at(row)` gives the least key of each row of a window that is not empty.
template <typename Read, typename Keys>
RESSTAC_FORMULA Location locate(Read read, Point left, const Window& window, const Keys& key_at,
                                const Plane<const std::uint8_t>& right_mask) {
  const auto kShift = 16U;
  int best = 0;
  for (int row = 1; row < window.rows; ++row) {
    if (key_at(row) >> kShift < key_at(best) >> kShift) best = row;
  }
  std::uint32_t rival = kWorstCost;
  for (int row = 0; row < window.rows; ++row) {
    if ((row < best - 1 || row > best + 1) && key_at(row) >> kShift < rival) rival = key_at(row) >> kShift;
  }
  const std::uint32_t key = key_at(best);
  const Point right{window.first.x + static_cast<int>(key & 0xffffU), window.first.y + best};
  // In the first or last row, the true place may lie beyond the window.
  const bool is_inside = best > 0 && best + 1 < window.rows;
  const bool leads = (key >> kShift) + kLeastLead < rival - rival / 8;
  return {left, right, true, is_inside && leads && is_seen(read, right_mask, right)};
}

/// All that a probe hands to the host. The pixels are set only for a distinct location.
struct Finding {
  Location location;
  std::uint8_t left[kPatchSide][kPatchSide];
  std::uint8_t right[kSurroundHeight][kSurroundWidth];
};

/// Where pixel (x, y) of Finding::right comes from.
constexpr Point surround_source(const Batch& batch, Point right, int x, int y) {
  return {bounded(right.x - kMarginX + x, 0, batch.width - 1),
          bounded(right.y - kMarginY + y, 0, batch.height - 1)};
}

// ---- Correction ----

constexpr int kOffsetBits = 16;  // below the point, in an offset
constexpr int kWholeRow = 1 << kOffsetBits;
constexpr int kWeightBits = 7;
constexpr int kTermBits = 40;  // below the point, in a term of a Correction

/// A field of offsets in fixed point. With (u, v) in pixels from (width / 2, height / 2), the offset is
/// constant + per_u u + per_v v + per_uv u v + per_vv v v.
struct Correction {
  int width;
  int height;
  int edge_rows;  // only so many rows, half at the top and half at the bottom, can come from outside the view
  std::int64_t constant;
  std::int64_t per_u;
  std::int64_t per_v;
  std::int64_t per_uv;
  std::int64_t per_vv;
};

/// Along a row, pixel x comes from row (start + slope * x) / kWholeRow.
struct Ramp {
  int start;
  int slope;
};

constexpr Ramp ramp_of(const Correction& correction, int y) {
  constexpr int kDropped = kTermBits - kOffsetBits;
  constexpr std::int64_t kHalf = std::int64_t{1} << (kDropped - 1);
  const std::int64_t v = y - correction.height / 2;
  const auto slope = static_cast<int>((correction.per_u + correction.per_uv * v + kHalf) >> kDropped);
  const auto middle = static_cast<int>(
      (correction.constant + (correction.per_v + correction.per_vv * v) * v + kHalf) >> kDropped);
  return {y * kWholeRow + middle - slope * (correction.width / 2), slope};
}

/// The value at `position`, given those of the rows above and below it.
constexpr int blend(int above, int below, int position) {
  const int weight = (position & (kWholeRow - 1)) >> (kOffsetBits - kWeightBits);
  return (above * ((1 << kWeightBits) - weight) + below * weight + (1 << (kWeightBits - 1))) >> kWeightBits;
}

constexpr int nearest_row(int position) { return (position + kWholeRow / 2) >> kOffsetBits; }

/// Whether the estimate `stored` at column x rests on a right pixel that came from outside the view.
constexpr bool rests_outside(const Correction& correction, Ramp ramp, int x, int stored,
                             int disparity_offset) {
  const int disparity = (stored + kDisparityScale / 2) / kDisparityScale + disparity_offset;
  const int row = nearest_row(ramp.start + ramp.slope * bounded(x - disparity, 0, correction.width - 1));
  return row < 0 || row >= correction.height;
}

/// The i-th of the edge rows.
constexpr int edge_row(const Correction& correction, int i) {
  return i < correction.edge_rows / 2 ? i : correction.height - correction.edge_rows + i;
}

}  // namespace align
}  // namespace resstac
