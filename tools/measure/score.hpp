// Scoring disparity against ground truth. In both, NaN means "none".
#pragma once

#include <array>
#include <cmath>
#include <opencv2/core.hpp>
#include <vector>

#include "tools/measure/datasets.hpp"

namespace resstac::measure {

constexpr std::array<double, 4> kThresholds{0.5, 1, 2, 4};  // pixels
constexpr std::array<int, 4> kKeptPercents{100, 90, 80, 70};
constexpr int kKeptPercentOfTruth = 70;

/// Percentages, over the pixels that have ground truth. A share of no pixels is NaN.
struct Score {
  double estimated = 0;                             // wrong, among those with an estimate
  double density = 0;                               // with an estimate
  double filled = 0;                                // wrong once holes are filled
  std::array<double, kThresholds.size()> beyond{};  // estimates off by more than each threshold
  std::array<double, kKeptPercents.size()> kept{};  // wrong, among the most confident estimates
  double kept_of_truth = 0;  // the same, keeping as many as kKeptPercentOfTruth of the pixels
  double too_near = NAN;     // from false_far()
  double row_error = NAN;    // in pixels, as the matcher reports it
};

/// Off by more than 3 px and 5% on KITTI, and by more than 1 px elsewhere. No estimate is wrong too.
bool is_wrong(Benchmark benchmark, float estimate, float truth);

/// Each hole takes the smaller of its nearest estimates in the row. An empty row stays empty.
cv::Mat1f fill_holes(const cv::Mat1f& disparity);

/// Without `confidence`, Score::kept and Score::kept_of_truth are NaN.
Score score(Benchmark benchmark, const cv::Mat1f& disparity, const cv::Mat1f& truth,
            const cv::Mat1b& confidence = {});

/// A range from `min_disparity` that leaves about two fifths of the truth beyond it: a multiple of 16, or 0.
int short_range(const cv::Mat1f& truth, int min_disparity);

/// Of the pixels more than 3 px beyond a range that ends before `end`, those with an estimate inside it.
double false_far(const cv::Mat1f& disparity, const cv::Mat1f& truth, int end);

/// Every pair counts the same. Each figure leaves out the pairs for which it is NaN.
Score average(const std::vector<Score>& scores);

/// Green is right, red is wrong, blue has no estimate and grey has no ground truth, all over the left view.
cv::Mat3b error_picture(Benchmark benchmark, const cv::Mat1f& disparity, const cv::Mat1f& truth,
                        const cv::Mat1b& left);

}  // namespace resstac::measure
