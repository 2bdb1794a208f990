#include "tools/measure/score.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>

#include "resstac/types.hpp"

namespace resstac::measure {
namespace {

struct Tally {
  double pixels = 0;
  double hits = 0;

  void add(bool hit) {
    pixels += 1;
    hits += hit ? 1 : 0;
  }
  double percent() const { return pixels > 0 ? 100 * hits / pixels : NAN; }
};

/// Estimates of equal confidence have no order, so the level at the cut counts in proportion.
double error_of_most_confident(const std::array<Tally, 256>& wrong_by_confidence, double count) {
  Tally kept;
  for (auto level = wrong_by_confidence.rbegin(); level != wrong_by_confidence.rend(); ++level) {
    const double taken = std::min(level->pixels, count - kept.pixels);
    if (taken <= 0) continue;
    kept.pixels += taken;
    kept.hits += level->hits * taken / level->pixels;
  }
  return kept.percent();
}

template <typename Figure>
double mean(const std::vector<Score>& scores, Figure figure) {
  double sum = 0;
  int count = 0;
  for (const Score& one : scores) {
    if (std::isnan(figure(one))) continue;
    sum += figure(one);
    ++count;
  }
  return count > 0 ? sum / count : NAN;
}

}  // namespace

bool is_wrong(Benchmark benchmark, float estimate, float truth) {
  const bool kitti = benchmark == Benchmark::kitti_2012 || benchmark == Benchmark::kitti_2015;
  const double tolerance = kitti ? std::max(3.0, 0.05 * truth) : 1.0;
  return std::isnan(estimate) || std::abs(estimate - truth) > tolerance;
}

cv::Mat1f fill_holes(const cv::Mat1f& disparity) {
  cv::Mat1f filled = disparity.clone();
  for (int y = 0; y < filled.rows; ++y) {
    for (int x = 1; x < filled.cols; ++x) {
      if (std::isnan(filled(y, x))) filled(y, x) = filled(y, x - 1);
    }
    float on_right = NAN;
    for (int x = filled.cols - 1; x >= 0; --x) {
      if (std::isnan(disparity(y, x))) {
        filled(y, x) = std::fmin(filled(y, x), on_right);  // fmin passes over a NaN
      } else {
        on_right = disparity(y, x);
      }
    }
  }
  return filled;
}

Score score(Benchmark benchmark, const cv::Mat1f& disparity, const cv::Mat1f& truth,
            const cv::Mat1b& confidence) {
  const cv::Mat1f filled = fill_holes(disparity);
  Tally estimated;
  Tally wrong;
  Tally wrong_filled;
  std::array<Tally, kThresholds.size()> beyond;
  std::array<Tally, 256> wrong_by_confidence;
  for (int y = 0; y < truth.rows; ++y) {
    for (int x = 0; x < truth.cols; ++x) {
      const float expected = truth(y, x);
      const float estimate = disparity(y, x);
      if (std::isnan(expected)) continue;
      wrong_filled.add(is_wrong(benchmark, filled(y, x), expected));
      estimated.add(!std::isnan(estimate));
      if (std::isnan(estimate)) continue;
      const bool miss = is_wrong(benchmark, estimate, expected);
      wrong.add(miss);
      if (!confidence.empty()) wrong_by_confidence[confidence(y, x)].add(miss);
      for (std::size_t i = 0; i < beyond.size(); ++i)
        beyond[i].add(std::abs(estimate - expected) > kThresholds[i]);
    }
  }

  Score result{wrong.percent(), estimated.percent(), wrong_filled.percent()};
  for (std::size_t i = 0; i < beyond.size(); ++i) result.beyond[i] = beyond[i].percent();
  for (std::size_t i = 0; i < kKeptPercents.size(); ++i) {
    result.kept[i] = error_of_most_confident(wrong_by_confidence, wrong.pixels * kKeptPercents[i] / 100);
  }
  result.kept_of_truth =
      error_of_most_confident(wrong_by_confidence, estimated.pixels * kKeptPercentOfTruth / 100);
  return result;
}

int short_range(const cv::Mat1f& truth, int min_disparity) {
  std::vector<float> known;
  std::copy_if(truth.begin(), truth.end(), std::back_inserter(known), [](float d) { return !std::isnan(d); });
  if (known.empty()) return 0;
  const auto percentile = known.begin() + static_cast<std::ptrdiff_t>(known.size() * 3 / 5);
  std::nth_element(known.begin(), percentile, known.end());
  return static_cast<int>(std::clamp<float>(*percentile - min_disparity, 0, kMaxDisparities)) / 16 * 16;
}

double false_far(const cv::Mat1f& disparity, const cv::Mat1f& truth, int end) {
  Tally far;
  for (int y = 0; y < truth.rows; ++y) {
    for (int x = 0; x < truth.cols; ++x) {
      if (truth(y, x) > end + 3) far.add(disparity(y, x) < end);
    }
  }
  return far.percent();
}

Score average(const std::vector<Score>& scores) {
  Score result{mean(scores, [](const Score& one) { return one.estimated; }),
               mean(scores, [](const Score& one) { return one.density; }),
               mean(scores, [](const Score& one) { return one.filled; })};
  for (std::size_t i = 0; i < kThresholds.size(); ++i) {
    result.beyond[i] = mean(scores, [i](const Score& one) { return one.beyond[i]; });
  }
  for (std::size_t i = 0; i < kKeptPercents.size(); ++i) {
    result.kept[i] = mean(scores, [i](const Score& one) { return one.kept[i]; });
  }
  result.kept_of_truth = mean(scores, [](const Score& one) { return one.kept_of_truth; });
  result.too_near = mean(scores, [](const Score& one) { return one.too_near; });
  result.row_error = mean(scores, [](const Score& one) { return one.row_error; });
  return result;
}

cv::Mat3b error_picture(Benchmark benchmark, const cv::Mat1f& disparity, const cv::Mat1f& truth,
                        const cv::Mat1b& left) {
  // Blue, green, red. The right pixels are dark and the wrong ones bright, so hue is not the only cue.
  const cv::Vec3b unscored(0, 0, 0);
  const cv::Vec3b right(30, 100, 0);
  const cv::Vec3b wrong(40, 40, 255);
  const cv::Vec3b missing(190, 60, 0);
  cv::Mat3b picture(truth.size());
  for (int y = 0; y < truth.rows; ++y) {
    for (int x = 0; x < truth.cols; ++x) {
      cv::Vec3b tint = is_wrong(benchmark, disparity(y, x), truth(y, x)) ? wrong : right;
      if (std::isnan(disparity(y, x))) tint = missing;
      if (std::isnan(truth(y, x))) tint = unscored;
      picture(y, x) = tint + cv::Vec3b::all(left(y, x) / 3);
    }
  }
  return picture;
}

}  // namespace resstac::measure
