#include "src/matcher/lookout.hpp"

#include <algorithm>

namespace resstac {
namespace {

using formulas::kSpotSide;

constexpr int kLookoutConfidence = 25;
constexpr int kLookoutSpeckleSize = 32;  // spots
constexpr int kLookoutP2 = 84;           // low, since a near thing covers few spots
constexpr int kLookoutMargin = 2;        // pixels beyond the range that may be the small views' error

int spots_up(int pixels) { return (pixels + kSpotSide - 1) / kSpotSide; }

int lowest_spot_disparity(const Settings& settings) {
  return settings.min_disparity < 0 ? -spots_up(-settings.min_disparity) : settings.min_disparity / kSpotSide;
}

int farthest_look(Settings settings) {
  settings.extend_range = true;
  return highest_disparity(settings);
}

}  // namespace

Parameters lookout_parameters(const Parameters& parameters) {
  Settings settings;
  settings.cost = Cost::census_block;
  settings.threads = parameters.settings.threads;
  settings.min_disparity = lowest_spot_disparity(parameters.settings);
  settings.num_disparities =
      spots_up(farthest_look(parameters.settings) + 1 - kSpotSide * settings.min_disparity);
  settings.speckle_size = kLookoutSpeckleSize;
  settings.p2 = kLookoutP2;
  settings.smoothing = false;
  settings.min_confidence = kLookoutConfidence;
  Parameters small = resolve(settings, spots_up(parameters.width), spots_up(parameters.height));
  small.has_lookout = false;
  return small;
}

formulas::Lookout lookout_of(const Parameters& parameters) {
  const Settings& settings = parameters.settings;
  formulas::Lookout lookout{};
  lookout.origin = kSpotSide * std::min(lowest_spot_disparity(settings), 0);
  const int last = settings.min_disparity + settings.num_disparities - 1;
  lookout.in_range = (last + kLookoutMargin - lookout.origin) * kDisparityScale / kSpotSide;
  lookout.highest = farthest_look(settings);
  lookout.offset = disparity_offset(settings);
  // No threshold may hide what is nearest.
  if (settings.extend_range)
    lookout.confidence = std::max(formulas::kNeutralConfidence, settings.min_confidence);
  return lookout;
}

void NearTally::add(const NearTally& other) {
  pixels += other.pixels;
  disparity = std::max(disparity, other.disparity);
}

TooNear NearTally::summary(const Parameters& parameters) const {
  if (pixels == 0) return {};
  return {static_cast<double>(pixels) / parameters.width / parameters.height, disparity};
}

}  // namespace resstac
