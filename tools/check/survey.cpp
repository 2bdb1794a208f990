#include "tools/check/survey.hpp"

#include <algorithm>
#include <cmath>

#include "src/align/fit.hpp"
#include "src/align/prober.hpp"
#include "src/align/survey.hpp"
#include "tools/calibrate/results.hpp"

namespace resstac::check {
namespace {

constexpr int kFewestMatches = 20;
constexpr int kTexturedPerMatch = 16;  // unrelated pictures match in fewer of their patches

Plane<const std::uint8_t> plane_of(const cv::Mat& picture) {
  return {picture.data, picture.cols, picture.rows, static_cast<std::ptrdiff_t>(picture.step)};
}

/// As many probes as follow a stream, which search as far as those of a survey.
align::Batch wide_probes(calibration::Size size) {
  const align::Batch far = align::survey_probes(size.width, size.height);
  align::Batch batch = align::tracking_probes(size.width, size.height, 0, 1);
  batch.least_disparity = far.least_disparity;
  batch.most_disparity = far.most_disparity;
  batch.reach = far.reach;
  return batch;
}

double percentile(std::vector<double> values, int percent) {
  std::sort(values.begin(), values.end());
  return values[(values.size() - 1) * percent / 100];
}

void summarise(Survey& result, double scale) {
  std::vector<std::optional<align::Match>> all;
  std::vector<double> offsets;
  std::vector<double> disparities;
  for (const std::vector<align::Match>& matches : result.matches) {
    for (const align::Match& match : matches) {
      all.emplace_back(match);
      offsets.push_back(std::abs(match.offset));
      disparities.push_back(scale * (match.disparity + result.rig.right_cx - result.rig.left_cx));
    }
  }
  const auto [width, height] = result.rig.size;
  const std::optional<align::Field> field = align::Fitter(result.count).fit(all, {width, height});
  const double typical = field ? field->typical() : 0;
  // The median also sees what no smooth field describes.
  result.row_error = scale * std::max(typical, percentile(offsets, 50));
  result.is_smooth = field && typical <= align::correctable_offset(width, height);
  result.far_disparity = percentile(disparities, 15);
  result.middle_disparity = percentile(disparities, 50);
  result.near_disparity = percentile(disparities, 85);
}

}  // namespace

Survey survey(const calibration::Rig& rig, const std::vector<calibrate::Pictures>& pairs, int longest_side) {
  for (const calibrate::Pictures& pair : pairs) {
    require_stream_size(rig, Side::left, {pair.left.cols, pair.left.rows});
    require_stream_size(rig, Side::right, {pair.right.cols, pair.right.rows});
  }
  const calibration::Size full = natural_size(rig);
  const double scale = std::max(1.0, 1.0 * std::max(full.width, full.height) / longest_side);
  const auto reduced = [&](int side) { return static_cast<int>(std::lround(side / scale)); };
  Survey result;
  result.rig = rectify_rig(rig, {std::nullopt, {reduced(full.width), reduced(full.height)}});

  const calibrate::PairRectifier rectifier(result.rig);
  const calibrate::Pictures seen = rectifier.seen();
  const align::Work work{wide_probes(result.rig.size), align::Batch{}};
  align::HostProber prober(work, align::fastest_kernels());
  align::Evidence evidence(work[0].count);
  int textured = 0;
  for (const calibrate::Pictures& pair : pairs) {
    const calibrate::Pictures views = rectifier.rectify(pair);
    prober.start({plane_of(views.left), plane_of(views.right), plane_of(seen.left), plane_of(seen.right)},
                 work);
    evidence.record(work[0], prober.findings());
    textured += evidence.count_textured(0, work[0].count);
    result.count += evidence.count_matches(0, work[0].count);
    std::vector<align::Match>& matches = result.matches.emplace_back();
    for (const std::optional<align::Match>& match : evidence.matches) {
      if (match) matches.push_back(*match);
    }
  }
  if (result.count >= std::max(kFewestMatches, textured / kTexturedPerMatch)) summarise(result, scale);
  return result;
}

}  // namespace resstac::check
