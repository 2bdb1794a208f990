#include "src/align/survey.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "src/align/field.hpp"

namespace resstac::align {
namespace {

constexpr int kTrackingTiles = 384;
constexpr int kSurveyTiles = 64;
constexpr int kSmallestTile = 10;  // pixels a side
constexpr int kFewestTiles = 32;
constexpr int kSpareDisparities = 4;  // a drift in yaw takes far things out of the range
constexpr int kFewestMatches = 6;

/// Nearly square tiles, and no more of them than `most_tiles`.
Batch grid(int width, int height, int most_tiles) {
  const int room_x = std::max(0, width - kPatchSide);
  const int room_y = std::max(0, height - kPatchSide);
  const double side = std::max<double>(kSmallestTile, std::sqrt(1.0 * room_x * room_y / most_tiles));
  Batch batch{};
  batch.width = width;
  batch.height = height;
  batch.tiles_down = std::min(static_cast<int>(std::lround(room_y / side)), most_tiles);
  batch.tiles_across = std::min(room_x / kSmallestTile, most_tiles / std::max(1, batch.tiles_down));
  if (tiles_of(batch) < kFewestTiles) return batch;
  batch.count = tiles_of(batch);
  // Steps of the golden ratio spread most evenly.
  batch.stride = batch.count * 382 / 1000;
  while (std::gcd(batch.stride, batch.count) != 1) ++batch.stride;
  return batch;
}

/// Some figure of each upright match, in rising order.
class Ranking {
 public:
  template <typename Figure>
  Ranking(const Evidence& evidence, int tiles, Figure figure) {
    for (int i = 0; i < tiles; ++i) {
      if (const std::optional<Match>& match = evidence.matches[i]) values_[count_++] = figure(*match);
    }
    std::sort(values_.begin(), values_.begin() + count_);
  }

  double percentile(int percent) const { return values_[(count_ - 1) * percent / 100]; }

 private:
  std::array<double, kSurveyTiles> values_{};
  int count_ = 0;
};

}  // namespace

bool Evidence::record(const Batch& batch, const Finding* findings) {
  bool has_changed = false;
  for (int i = 0; i < batch.count; ++i) {
    const std::optional<Match> match = refine(findings[i]);
    has_changed = has_changed || !(match == matches[batch.first + i]);
    matches[batch.first + i] = match;
    is_textured[batch.first + i] = findings[i].location.is_textured;
  }
  return has_changed;
}

int Evidence::count_matches(int first, int count) const {
  return static_cast<int>(std::count_if(matches.begin() + first, matches.begin() + first + count,
                                        [](const std::optional<Match>& match) { return match.has_value(); }));
}

int Evidence::count_textured(int first, int count) const {
  return static_cast<int>(std::count(is_textured.begin() + first, is_textured.begin() + first + count, true));
}

Batch tracking_probes(int width, int height, int min_disparity, int num_disparities) {
  Batch batch = grid(width, height, kTrackingTiles);
  batch.least_disparity = min_disparity - kSpareDisparities;
  batch.most_disparity = min_disparity + num_disparities - 1 + kSpareDisparities;
  batch.reach = correctable_offset(width, height) + 2;
  return batch;
}

Batch survey_probes(int width, int height) {
  Batch batch = grid(width, height, kSurveyTiles);
  batch.least_disparity = -width / 2;
  batch.most_disparity = width / 2;
  batch.reach = std::max(height / 8, 2 * correctable_offset(width, height));
  batch.count *= kOrientations;
  return batch;
}

Alignment diagnose(const Batch& probes, const Evidence& evidence, int min_disparity, int num_disparities) {
  const int tiles = tiles_of(probes);
  Alignment result;
  std::array<int, kOrientations> counts{};
  for (int i = 0; i < kOrientations; ++i) counts[i] = evidence.count_matches(i * tiles, tiles);
  const int textured = evidence.count_textured(0, tiles);
  const auto best = static_cast<int>(std::max_element(counts.begin(), counts.end()) - counts.begin());
  // Some patches match by chance, and about as many in each orientation.
  std::array<int, kOrientations> sorted = counts;
  std::sort(sorted.begin(), sorted.end());
  if (counts[best] < kFewestMatches + 2 * sorted[kOrientations - 2]) {
    result.fault = textured < kFewestMatches ? Fault::blank : Fault::unknown;
    return result;
  }
  if (best != 0) {
    result.fault = best == kMirrored  ? Fault::mirrored
                   : best == kFlipped ? Fault::flipped
                                      : Fault::upside_down;
    return result;
  }

  const Ranking disparities(evidence, tiles, [](const Match& match) { return match.disparity; });
  const Ranking offsets(evidence, tiles, [](const Match& match) { return std::abs(match.offset); });
  result.least_disparity = static_cast<int>(std::floor(disparities.percentile(10)));
  result.most_disparity = static_cast<int>(std::ceil(disparities.percentile(90)));
  const double offset = offsets.percentile(50);
  const double disparity = disparities.percentile(50);
  const int limit = correctable_offset(probes.width, probes.height);
  const bool is_below = disparity < min_disparity - 0.5;
  // An offset within reach, of matches within the range, would have been followed if it were a smooth field.
  const bool is_unfollowed = offset > limit || (!is_below && disparity < min_disparity + num_disparities);
  // Behind an object that moves, some of the background stays on its rows.
  if (is_unfollowed && offsets.percentile(20) > 1) {
    result.fault = Fault::not_rectified;
    result.row_error = offset;
  } else if (is_below && disparities.percentile(85) < 1) {
    result.fault = Fault::swapped;
  } else if (disparities.percentile(25) < min_disparity - 1 ||
             disparities.percentile(75) > min_disparity + num_disparities) {
    result.fault = Fault::out_of_range;
  }
  return result;
}

}  // namespace resstac::align
