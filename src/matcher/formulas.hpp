// The arithmetic that defines the result, one pixel or one cell at a time. The reference is built from
// these; other back ends call them or compute the same values in vectors. Device code includes this: C++14.
#pragma once

#include <cmath>
#include <cstdint>

#include "resstac/types.hpp"

// Always inlined, so that no copy compiled for one instruction set can be linked into another's code.
#ifdef __CUDACC__
#define RESSTAC_FORMULA __host__ __device__ __forceinline__
#else
#define RESSTAC_FORMULA inline __attribute__((always_inline))
#endif

namespace resstac {
namespace formulas {

template <typename T>
RESSTAC_FORMULA constexpr T lesser(T a, T b) {
  return b < a ? b : a;
}
template <typename T>
RESSTAC_FORMULA constexpr T greater(T a, T b) {
  return a < b ? b : a;
}
RESSTAC_FORMULA constexpr int distance(int a, int b) { return a < b ? b - a : a - b; }

// ---- Matching cost

constexpr int kNccScale = 255;
constexpr int kSparseCensusBits = 16;
constexpr int kGradientCostLimit = 10;

struct CostModel {
  int largest;  // no cell costs more
  int outside;  // where the match lies outside the right view: worse than a match, better than a mismatch
  int p1;       // default penalties
  int p2;
};

RESSTAC_FORMULA constexpr CostModel model_of(Cost cost) {
  switch (cost) {
    case Cost::census_5x5:
      return {24, 8, 11, 39};
    case Cost::census_9x7:
      return {62, 21, 27, 86};
    case Cost::ncc_5x5:
    case Cost::ncc_9x9:
      return {kNccScale, 128, 140, 730};
    case Cost::census_block:
      return {26, 13, 28, 112};
    case Cost::census_gradient:
      break;
  }
  return {kSparseCensusBits + kGradientCostLimit, 11, 28, 112};
}

/// `pixel(dx, dy)` gives the neighbours here and below; the image's edge repeats outwards.
template <int Width, int Height, typename Pixels>
RESSTAC_FORMULA std::uint64_t census(Pixels pixel) {
  std::uint64_t bits = 0;
  for (int dy = -Height / 2; dy <= Height / 2; ++dy) {
    for (int dx = -Width / 2; dx <= Width / 2; ++dx) {
      if (dx != 0 || dy != 0) bits = bits << 1U | (pixel(dx, dy) < pixel(0, 0) ? 1U : 0U);
    }
  }
  return bits;
}

struct Offset {
  int dx;
  int dy;
};

/// The neighbours that census-gradient compares with the centre, spread over a 7x5 window:
///   . x . x . x .
///   x . x . x . x
///   . x . o . x .
///   x . x . x . x
///   . x . x . x .
RESSTAC_FORMULA constexpr Offset sparse_neighbour(int bit) {
  const int square = 2 * (bit < kSparseCensusBits / 2 ? bit : bit + 1) + 1;
  return {square % 7 - 3, square / 7 - 2};
}

template <typename Pixels>
RESSTAC_FORMULA std::uint64_t sparse_census(Pixels pixel) {
  std::uint64_t bits = 0;
  for (int bit = 0; bit < kSparseCensusBits; ++bit) {
    const Offset offset = sparse_neighbour(bit);
    bits = bits << 1U | (pixel(offset.dx, offset.dy) < pixel(0, 0) ? 1U : 0U);
  }
  return bits;
}

/// Close to a logarithm, 0 to 38, so that faint texture counts and a gain between the views matters little.
RESSTAC_FORMULA constexpr int compress(int magnitude) {
  return lesser(lesser(magnitude + magnitude / 2, magnitude / 4 + 12), lesser(magnitude, 255) / 16 + 23);
}

constexpr int kGradientZero = 64;

/// The horizontal Sobel response, compressed, around kGradientZero.
template <typename Pixels>
RESSTAC_FORMULA int gradient(Pixels pixel) {
  const int sobel =
      pixel(1, -1) + 2 * pixel(1, 0) + pixel(1, 1) - pixel(-1, -1) - 2 * pixel(-1, 0) - pixel(-1, 1);
  return sobel < 0 ? kGradientZero - compress(-sobel) : kGradientZero + compress(sobel);
}

RESSTAC_FORMULA constexpr int gradient_cost(int left, int right) {
  return lesser(distance(left, right), kGradientCostLimit);
}

/// What NCC needs to know of one patch. Each step is one IEEE operation, so every machine agrees.
struct Patch {
  float sum;
  float mean;
  float weight;  // sqrt(kNccScale / sum of squared deviations); 0 for a flat patch
};

RESSTAC_FORMULA Patch patch_of(int pixels, int sum, int sum_of_squares) {
  const int spread = pixels * sum_of_squares - sum * sum;
  const float weight = sqrtf(static_cast<float>(kNccScale * pixels) / static_cast<float>(greater(spread, 1)));
  return {static_cast<float>(sum), static_cast<float>(sum) / static_cast<float>(pixels),
          spread > 0 ? weight : 0.0F};
}

/// kNccScale * (1 - max(0, NCC)). The sum of the patches' products is below 2^24, so a float holds it.
RESSTAC_FORMULA int ncc_cost(const Patch& left, const Patch& right, int sum_of_products) {
  const float covariance = fmaf(-left.mean, right.sum, static_cast<float>(sum_of_products));
  const int scaled = static_cast<int>(covariance * left.weight * right.weight);
  return kNccScale - lesser(greater(scaled, 0), kNccScale);
}

// ---- Aggregation

constexpr int kContrastStep = 4;
constexpr int kContrastLevels = 10;

/// P2 between two neighbours on a path whose grey values differ by `contrast`.
RESSTAC_FORMULA constexpr int adapted_p2(Cost cost, int p1, int p2, int contrast) {
  const int halving = cost == Cost::census_block ? 2 : 4;  // the level at which P2 is halved
  return greater(p1, p2 * halving / (halving + lesser(contrast / kContrastStep, kContrastLevels - 1)));
}

/// Whether the two horizontal paths enter the sum as L - C. Each path holds the pixel's own cost, which
/// otherwise drowns what the neighbours say and overflows a byte.
RESSTAC_FORMULA constexpr bool rows_omit_cost(Cost cost) { return cost == Cost::census_gradient; }

// ---- From the sums of one pixel to its estimate

/// The least sum of a pixel and what surrounds it.
struct Winner {
  int index;   // disparity - min_disparity; the lowest, if several tie
  int sum;     // at Parameters::sum_ceiling the pixel has no estimate
  int before;  // sums at index - 1 and index + 1; meaningless at the ends of the range
  int after;
  int runner_up;  // least sum more than one step from the winner; the ceiling if there is none
};

RESSTAC_FORMULA constexpr bool is_unique(const Winner& winner, int percent) {
  return winner.runner_up * (100 - percent) >= winner.sum * 100;
}

/// The vertex between the winner's neighbours, in 1/16 px from -8 to 8: of a parabola, or of a V.
RESSTAC_FORMULA constexpr int subpixel_offset(const Winner& winner, bool equiangular) {
  const int rise = greater(1, equiangular ? greater(winner.before, winner.after) - winner.sum
                                          : winner.before + winner.after - 2 * winner.sum);
  return ((winner.before - winner.after) * kDisparityScale + (kDisparityScale + 1) * rise) / (2 * rise) -
         kDisparityScale / 2;
}

/// 1 to 255: the winner's lead over the runner-up. At the end of the range the true match may lie beyond it.
RESSTAC_FORMULA constexpr int confidence(const Winner& winner, int num_disparities) {
  if (winner.index == num_disparities - 1) return 1;
  return 1 + 254 * (winner.runner_up - winner.sum) / greater(winner.runner_up, 1);
}

/// The value in a disparity frame; never 0.
RESSTAC_FORMULA constexpr int stored_value(int min_disparity, int index, int offset) {
  return greater(1, (greater(min_disparity, 0) + index) * kDisparityScale + offset);
}

/// The whole disparity nearest to a stored value.
RESSTAC_FORMULA constexpr int whole_disparity(int min_disparity, int value) {
  return (value + kDisparityScale / 2) / kDisparityScale + lesser(min_disparity, 0);
}

// ---- Filters

constexpr int kMedianSupport = 4;  // of the nine pixels; with fewer, the median of a few outliers would stand
constexpr int kMedianTolerance = 2 * kDisparityScale;

/// Whether a stored value is an estimate, and lies near another.
RESSTAC_FORMULA constexpr bool is_near(int value, int other, int tolerance) {
  return value != 0 && distance(value, other) <= tolerance;
}

/// Whether two adjacent stored values lie on one island.
RESSTAC_FORMULA constexpr bool are_joined(int a, int b, int tolerance) {
  return b != 0 && is_near(a, b, tolerance);
}

constexpr int kSmoothingTaps = 3;     // to each side
constexpr int kSmoothingSpacing = 2;  // pixels
constexpr int kSmoothingReach = kSmoothingTaps * kSmoothingSpacing;
constexpr int kSmoothingTolerance = 2 * kDisparityScale;

/// A mean along one line. `value(i)` is the stored value i taps away, 0 outside the image. A neighbour
/// without an estimate, or on another surface, counts as the centre; the centre itself counts twice.
template <typename Values>
RESSTAC_FORMULA int smoothed(int tolerance, Values value) {
  const int centre = value(0);
  if (centre == 0) return 0;
  int total = 8 * centre + 4;
  for (int i = -kSmoothingTaps; i <= kSmoothingTaps; ++i) {
    const int other = value(i);
    if (is_near(other, centre, tolerance)) total += other - centre;
  }
  return total / 8;
}

}  // namespace formulas
}  // namespace resstac
