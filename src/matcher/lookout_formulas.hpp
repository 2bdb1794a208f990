// The lookout finds things nearer than the range, by matching both views again at a quarter of their size
// over three times the range. A spot is one pixel of those small views. Device code includes this: C++14.
#pragma once

#include "src/matcher/node_formulas.hpp"

namespace resstac {
namespace formulas {

constexpr int kSpotSpread = 2;         // spots by which a near thing grows into holes, as along its outline
constexpr int kLookoutClearance = 20;  // pixels; the edge of what a camera saw matches at any disparity

/// How to read the small views' stored values.
struct Lookout {
  int in_range;    // the largest that is not too near
  int origin;      // the whole disparity that value 0 would stand for
  int highest;     // whole disparity
  int offset;      // of the output's stored values
  int confidence;  // for the estimates of extend-range; 0 if that is off
};

/// A spot's whole disparity in the full views if it is too near, else kNotTooNear. `value(dx, dy)` is 0
/// outside the image.
constexpr int kNotTooNear = INT32_MIN;

template <typename Values>
RESSTAC_FORMULA int near_disparity(const Lookout& lookout, Values value) {
  int nearest = value(0, 0);
  if (nearest == 0) {
    for (int i = 0; i < 9; ++i)
      nearest = greater(nearest, value((i % 3 - 1) * kSpotSpread, (i / 3 - 1) * kSpotSpread));
  }
  if (nearest <= lookout.in_range) return kNotTooNear;
  return lesser(lookout.origin + (kSpotSide * nearest + kDisparityScale / 2) / kDisparityScale,
                lookout.highest);
}

// A repeating pattern matches at many disparities, and the small views may well prefer one that is too near.
// So each spot beyond the range asks whether the full match's estimate explains the texture there.

constexpr int kWitnessWidth = 32;    // pixels
constexpr int kWitnessSpacing = 4;   // spots
constexpr int kWitnessesNeeded = 2;  // of 5x5

/// The pixel column or row that stands for a spot.
RESSTAC_FORMULA constexpr int spot_centre(int spot, int pixels) {
  return lesser(spot * kSpotSide + kSpotSide / 2, pixels - 1);
}

/// Whether two rows, shifted by a whole disparity, differ around column x by less than a quarter of the left
/// one's contrast.
RESSTAC_FORMULA bool explains_texture(const std::uint8_t* left, const std::uint8_t* right, int width, int x,
                                      int disparity) {
  const int lowest = greater(disparity, 0);
  const int first =
      lesser(greater(x - kWitnessWidth / 2, lowest), width + lesser(disparity, 0) - kWitnessWidth);
  if (first < lowest) return false;
  left += first;
  right += first - disparity;
  int left_sum = 0;
  int right_sum = 0;
  for (int i = 0; i < kWitnessWidth; ++i) {
    left_sum += left[i];
    right_sum += right[i];
  }
  int contrast = 0;
  int difference = 0;
  for (int i = 0; i < kWitnessWidth; ++i) {
    const int deviation = left[i] - left_sum / kWitnessWidth;
    contrast += distance(deviation, 0);
    difference += distance(deviation, right[i] - right_sum / kWitnessWidth);
  }
  return 4 * difference < contrast;
}

/// Whether a too-near spot is overruled. `witness(dx, dy)` is 1 for a spot whose own value is beyond the
/// range and at whose centre the full match's estimate explains the texture; else, and outside the image, 0.
template <typename Witnesses>
RESSTAC_FORMULA bool is_overruled(Witnesses witness) {
  int count = 0;
  for (int dy = -2; dy <= 2; ++dy) {
    for (int dx = -2; dx <= 2; ++dx) count += witness(dx * kWitnessSpacing, dy * kWitnessSpacing);
  }
  return count >= kWitnessesNeeded;
}

/// Whether a too-near spot counts. `is_seen(x, y)` tells whether the cameras saw that pixel and its match.
template <typename Seen>
RESSTAC_FORMULA bool is_clear_of_unseen(int spot_x, int spot_y, int width, int height, Seen is_seen) {
  for (int i = 0; i < 4; ++i) {
    const int x = spot_x * kSpotSide + (i % 2 == 0 ? -kLookoutClearance : kSpotSide - 1 + kLookoutClearance);
    const int y = spot_y * kSpotSide + (i / 2 == 0 ? -kLookoutClearance : kSpotSide - 1 + kLookoutClearance);
    if (!is_seen(lesser(greater(x, 0), width - 1), lesser(greater(y, 0), height - 1))) return false;
  }
  return true;
}

/// What a too-near pixel that both cameras saw stores.
RESSTAC_FORMULA constexpr int near_value(const Lookout& lookout, int disparity) {
  return lookout.confidence == 0 ? 0 : greater(1, (disparity - lookout.offset) * kDisparityScale);
}

}  // namespace formulas
}  // namespace resstac
