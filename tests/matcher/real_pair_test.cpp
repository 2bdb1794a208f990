// The reference against measured ground truth: Middlebury's Aloe (Hirschmüller and Scharstein, CVPR 2007).
#include <doctest/doctest.h>

#include <cmath>
#include <opencv2/imgcodecs.hpp>
#include <opencv2/imgproc.hpp>

#include "tests/matcher/scene.hpp"

namespace resstac::test {
namespace {

constexpr int kShrink = 4;

cv::Mat1b read_shrunk(const std::string& name, int interpolation) {
  const cv::Mat1b full = cv::imread(RESSTAC_ALOE_FOLDER "/" + name, cv::IMREAD_GRAYSCALE);
  REQUIRE_FALSE(full.empty());
  const cv::Size size(full.cols / kShrink, full.rows / kShrink);
  cv::Mat1b shrunk;
  cv::resize(full(cv::Rect({}, size * kShrink)), shrunk, size, 0, 0, interpolation);
  return shrunk;
}

GreyImage view(const std::string& name) {
  const cv::Mat1b grey = read_shrunk(name, cv::INTER_AREA);
  GreyImage image(grey.cols, grey.rows);
  image.pixels.assign(grey.begin(), grey.end());
  return image;
}

TEST_CASE("the reference finds Aloe's depth, and the fastest back end equals it") {
  const cv::Mat1b truth = read_shrunk("aloeGT.png", cv::INTER_NEAREST);
  Case job;
  job.left = view("aloeL.jpg");
  job.right = view("aloeR.jpg");
  job.settings.num_disparities = 64;
  for (const Cost cost :
       {Cost::census_block, Cost::census_gradient, Cost::census_5x5, Cost::census_9x7, Cost::ncc_5x5}) {
    job.settings.cost = cost;
    INFO(job.describe());
    const Outcome outcome = reference_outcome(job);
    double known = 0;
    double estimated = 0;
    double wrong = 0;
    for (std::size_t i = 0; i < truth.total(); ++i) {
      const int stored = outcome.disparity.pixels[i];
      if (truth.data[i] == 0) continue;
      ++known;
      estimated += stored != 0 ? 1 : 0;
      wrong += stored != 0 && std::abs(pixels_of(stored) - truth.data[i] / double{kShrink}) > 1 ? 1 : 0;
    }
    // This truth includes the pixels that the right camera cannot see.
    CHECK(estimated / known > 0.75);
    CHECK(wrong / estimated < 0.1);
    CHECK(first_difference(outcome, match(job)) == "");
  }
}

}  // namespace
}  // namespace resstac::test
