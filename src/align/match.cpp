// Lucas-Kanade with the left patch's gradients. The right patch moves across, down, and across in proportion
// to the row, as the ground does.
#include "src/align/match.hpp"

#include <cmath>
#include <cstdlib>

#include "src/align/solve.hpp"

namespace resstac::align {
namespace {

constexpr int kSide = kPatchSide - 2;  // the pixels that have a gradient
constexpr double kPixels = kSide * kSide;
constexpr double kMiddle = (kSide - 1) / 2.0;
constexpr int kSteps = 64;  // places within a pixel
constexpr int kMostIterations = 6;
constexpr double kSettled = 0.03;  // pixels
constexpr double kLeastCorrelation = 0.8;
constexpr double kWorstDeviation = 0.25;  // of an offset, in pixels
constexpr double kBestDeviation = 0.06;   // lenses and surfaces leave this much, however sharp the patch

enum Motion { kAcross, kDown, kShear, kMotions };
using Motions = Column<kMotions>;
using Row = std::int16_t[kSide];

int dot(const Row& a, const Row& b) {
  int sum = 0;
#pragma GCC unroll 1  // unrolled, it is no longer vectorised
  for (int x = 0; x < kSide; ++x) sum += a[x] * b[x];
  return sum;
}

constexpr Row kOnes = {1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1};

/// Sums over a patch of its values, alone and times those of the left patch.
struct Sums {
  double values = 0;
  double squares = 0;
  double with_left = 0;
  Motions with_gradients{};

  double variation() const { return squares - values * values / kPixels; }
};

class LeftPatch {
 public:
  explicit LeftPatch(const Finding& finding) {
    const auto& pixels = finding.left;
    for (int y = 0; y < kSide; ++y) {
      for (int x = 0; x < kSide; ++x) {
        values_[y][x] = pixels[y + 1][x + 1];
        across_[y][x] = static_cast<std::int16_t>(pixels[y + 1][x + 2] - pixels[y + 1][x]);
        down_[y][x] = static_cast<std::int16_t>(pixels[y + 2][x + 1] - pixels[y][x + 1]);
      }
    }
    Sums ones;
    for (int y = 0; y < kSide; ++y) {
      add_row(values_[y], y, own_);
      add_row(kOnes, y, ones);
      const double lever = y - kMiddle;
      const double xx = dot(across_[y], across_[y]) / 4.0;
      const double xy = dot(across_[y], down_[y]) / 4.0;
      moments_[kAcross][kAcross] += xx;
      moments_[kAcross][kDown] += xy;
      moments_[kAcross][kShear] += xx * lever;
      moments_[kDown][kDown] += dot(down_[y], down_[y]) / 4.0;
      moments_[kDown][kShear] += xy * lever;
      moments_[kShear][kShear] += xx * lever * lever;
    }
    gradients_ = ones.with_gradients;
    for (int i = 0; i < kMotions; ++i) {
      for (int j = i; j < kMotions; ++j) moments_[i][j] -= gradients_[i] * gradients_[j] / kPixels;
    }
    moments_[kShear][kShear] += moments_[kAcross][kAcross];  // steadies a patch whose texture is in few rows
  }

  void add_row(const Row& row, int y, Sums& sums) const {
    sums.values += dot(row, kOnes);
    sums.squares += dot(row, row);
    sums.with_left += dot(row, values_[y]);
    const double across = dot(row, across_[y]) / 2.0;
    sums.with_gradients[kAcross] += across;
    sums.with_gradients[kDown] += dot(row, down_[y]) / 2.0;
    sums.with_gradients[kShear] += across * (y - kMiddle);
  }

  double correlation(const Sums& right) const {
    return (right.with_left - right.values * own_.values / kPixels) /
           std::sqrt(right.variation() * own_.variation());
  }

  /// How much further the right patch should move.
  std::optional<Motions> step(const Sums& right) const {
    const double gain = std::sqrt(own_.variation() / right.variation());
    Motions error{};
    for (int i = 0; i < kMotions; ++i) {
      error[i] = own_.with_gradients[i] - gradients_[i] * own_.values / kPixels -
                 gain * (right.with_gradients[i] - gradients_[i] * right.values / kPixels);
    }
    return solve(moments_, error);
  }

  /// Of the motion down, if all that the patches do not share is noise.
  double variance(double correlation) const {
    const double noise = 2 * (1 - correlation) * own_.variation() / kPixels;
    return noise * solve(moments_, Motions{0, 1, 0}).value_or(Motions{})[kDown];
  }

 private:
  Row values_[kSide];
  Row across_[kSide];  // these two are twice the gradient
  Row down_[kSide];
  Sums own_;
  Motions gradients_{};
  Square<kMotions> moments_{};
};

int in_steps(double pixels) { return static_cast<int>(std::floor(pixels * kSteps + 0.5)); }

/// Nothing if the motion leaves the pixels that the probe brought.
std::optional<Sums> sample_right(const Finding& finding, const LeftPatch& left, const Motions& motion) {
  const bool is_inside = std::abs(motion[kDown]) < kMarginY + 0.9 &&
                         std::abs(motion[kAcross]) + std::abs(motion[kShear]) * kMiddle < kMarginX + 0.9;
  if (!is_inside) return std::nullopt;
  const int top = in_steps(motion[kDown] + kMarginY + 1);
  const auto lower = static_cast<std::uint16_t>(top % kSteps);
  Sums sums;
  for (int y = 0; y < kSide; ++y) {
    const int first = in_steps(motion[kAcross] + motion[kShear] * (y - kMiddle) + kMarginX + 1);
    const auto later = static_cast<std::uint16_t>(first % kSteps);
    const std::uint8_t* above = &finding.right[top / kSteps + y][first / kSteps];
    const std::uint8_t* below = &finding.right[top / kSteps + y + 1][first / kSteps];
    // Sixteen times the grey value, in arithmetic that fits words.
    const auto column = [&](int x) {
      return static_cast<std::uint16_t>(
          static_cast<std::uint16_t>(above[x] * (kSteps - lower) + below[x] * lower + 8) >> 4);
    };
    Row row;
#pragma GCC unroll 1
    for (int x = 0; x < kSide; ++x) {
      row[x] = static_cast<std::int16_t>(
          static_cast<std::uint16_t>(column(x) * (kSteps - later) + column(x + 1) * later) >> 4);
    }
    left.add_row(row, y, sums);
  }
  return sums;
}

}  // namespace

std::optional<Match> refine(const Finding& finding) {
  const Location& location = finding.location;
  if (!location.is_distinct) return std::nullopt;
  const LeftPatch left(finding);
  Motions motion{};
  for (int iteration = 0; iteration < kMostIterations; ++iteration) {
    const std::optional<Sums> right = sample_right(finding, left, motion);
    if (!right || right->variation() <= 0) break;
    const std::optional<Motions> step = left.step(*right);
    if (!step) break;
    for (int i = 0; i < kMotions; ++i) motion[i] += (*step)[i];
    if (std::abs((*step)[kDown]) > kSettled || std::abs((*step)[kAcross]) > 3 * kSettled) continue;

    const double correlation = left.correlation(*right);
    const double variance = left.variance(correlation);
    if (correlation < kLeastCorrelation || variance > kWorstDeviation * kWorstDeviation) break;
    const double x = location.right.x + motion[kAcross];
    constexpr double kFloor = kBestDeviation * kBestDeviation;
    return Match{x + 1 + kMiddle, location.left.y + 1 + kMiddle, location.left.x - x,
                 location.right.y - location.left.y + motion[kDown], kFloor / (kFloor + variance)};
  }
  return std::nullopt;
}

}  // namespace resstac::align
