// Checks settings and limits, and words the errors.
#include <algorithm>
#include <string>

#include "src/matcher/engine.hpp"
#include "src/matcher/node_formulas.hpp"

namespace resstac {
namespace {

using std::to_string;

constexpr int kLargestSaturatingP2 = 160;
constexpr int kNodeP1 = 15;  // the default penalties of census-block, on the scale of its costs
constexpr int kNodeP2 = 80;

void require_within(const char* name, int value, int least, int most) {
  if (value >= least && value <= most) return;
  throw Error(Error::Kind::settings, std::string(name) + " is " + to_string(value) + "; set it to between " +
                                         to_string(least) + " and " + to_string(most) + ".");
}

void check_ranges(const Settings& settings) {
  require_within("backend", static_cast<int>(settings.backend), 0, static_cast<int>(Backend::reference));
  require_within("cost", static_cast<int>(settings.cost), 0, static_cast<int>(Cost::census_block));
  require_within("lr-check", static_cast<int>(settings.lr_check), 0, static_cast<int>(LrCheck::exact));
  require_within("align-rows", static_cast<int>(settings.align_rows), 0, static_cast<int>(AlignRows::off));
  require_within("threads", settings.threads, 0, kMaxThreads);
  require_within("min-disparity", settings.min_disparity, -kMinDisparityLimit, kMinDisparityLimit);
  require_within("num-disparities", settings.num_disparities, 1, kMaxDisparities);
  require_within("p1", settings.p1.value_or(0), 0, kMaxPenalty);
  require_within("p2", settings.p2.value_or(0), 0, kMaxPenalty);
  require_within("lr-threshold", settings.lr_threshold, 0, kMaxDisparities);
  require_within("uniqueness", settings.uniqueness, 0, 100);
  require_within("speckle-size", settings.speckle_size, 0, INT32_MAX);
  require_within("min-confidence", settings.min_confidence, 0, 255);
  if (settings.paths != 4 && settings.paths != 8) {
    throw Error(Error::Kind::settings, "paths is " + to_string(settings.paths) + "; set it to 4 or 8.");
  }
  if (settings.p1 && settings.p2 && *settings.p1 > *settings.p2) {
    throw Error(Error::Kind::settings, "p1 (" + to_string(*settings.p1) + ") is greater than p2 (" +
                                           to_string(*settings.p2) +
                                           "); lower p1, raise p2, or leave both unset.");
  }
}

std::string size_text(int width, int height) { return to_string(width) + "x" + to_string(height); }

std::string megabytes(std::uint64_t bytes) { return to_string((bytes + (1U << 20U) - 1) >> 20U) + " MiB"; }

Error memory_error(const Parameters& parameters, std::uint64_t bytes, const std::string& problem) {
  return {Error::Kind::memory, "Matching " + size_text(parameters.width, parameters.height) + " with " +
                                   to_string(parameters.settings.num_disparities) + " disparities needs " +
                                   megabytes(bytes) + " of working memory, " + problem +
                                   "; scale the views down or lower num-disparities."};
}

}  // namespace

Parameters resolve(const Settings& settings, int width, int height) {
  check_ranges(settings);
  if (width < 1 || height < 1 || width > kMaxFrameSide || height > kMaxFrameSide) {
    throw Error(Error::Kind::input, "A view of " + size_text(width, height) +
                                        " cannot be matched; scale it so that each side is between 1 and " +
                                        to_string(kMaxFrameSide) + " pixels.");
  }
  const formulas::CostModel model = formulas::model_of(settings.cost);
  Parameters parameters{settings, width, height};
  // An unset penalty gives way to the one that is set.
  parameters.p1 = settings.p1.value_or(std::min(model.p1, settings.p2.value_or(model.p1)));
  parameters.p2 = settings.p2.value_or(std::max(model.p2, parameters.p1));
  const bool has_nodes = settings.cost == Cost::census_block;
  const bool has_gradient = has_nodes || settings.cost == Cost::census_gradient;
  // These costs let their sums saturate: where even the least one does, the paths agree on nothing.
  const bool saturates = has_gradient && settings.paths == 4 && parameters.p2 <= kLargestSaturatingP2;
  if (has_nodes) {
    // Users give penalties on the scale of census-gradient, so that the same values suit both.
    parameters.p1 = (parameters.p1 * kNodeP1 + model.p1 / 2) / model.p1;
    parameters.p2 = (parameters.p2 * kNodeP2 + model.p2 / 2) / model.p2;
  }
  const int largest_path = model.largest + parameters.p2;
  parameters.sum_ceiling = saturates || settings.paths * largest_path < UINT8_MAX ? UINT8_MAX : UINT16_MAX;

  const int side = parameters.node_side = formulas::node_side_of(settings.cost);
  parameters.columns = (width + side - 1) / side;
  parameters.rows = (height + side - 1) / side;
  parameters.uniqueness = std::max(settings.uniqueness, has_nodes ? formulas::kLeastNodeUniqueness : 0);
  parameters.largest_speckle = settings.speckle_size / (side * side);
  parameters.smoothing = settings.smoothing.value_or(has_gradient && settings.subpixel);
  // Whoever asks for confidence wants measurements, not bridges.
  parameters.bridges_gaps =
      has_nodes && parameters.smoothing && settings.min_confidence <= formulas::kRangeEndConfidence;
  parameters.aligns_rows =
      settings.align_rows == AlignRows::on || (settings.align_rows == AlignRows::automatic && has_nodes);
  parameters.has_lookout = has_nodes || settings.extend_range;
  return parameters;
}

void check_working_bytes(const Parameters& parameters, std::uint64_t bytes) {
  if (bytes > kMaxWorkingBytes) {
    throw memory_error(parameters, bytes, "and the limit is " + megabytes(kMaxWorkingBytes));
  }
}

Error out_of_memory(const Parameters& parameters, std::uint64_t bytes) {
  return memory_error(parameters, bytes, "which could not be allocated");
}

}  // namespace resstac
