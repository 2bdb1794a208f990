#include "tools/measure/score.hpp"

#include <doctest/doctest.h>

#include <cmath>

namespace resstac::measure {
namespace {

using doctest::Approx;

cv::Mat1f row(const std::vector<float>& values) { return cv::Mat1f(values, true).reshape(1, 1); }

TEST_CASE("a KITTI pixel is wrong only past both 3 px and 5%") {
  CHECK_FALSE(is_wrong(Benchmark::kitti_2015, 13, 10));
  CHECK(is_wrong(Benchmark::kitti_2015, 13.0625, 10));
  CHECK_FALSE(is_wrong(Benchmark::kitti_2012, 104.9375, 100));
  CHECK(is_wrong(Benchmark::kitti_2012, 94.9375, 100));
}

TEST_CASE("elsewhere a pixel is wrong past 1 px") {
  CHECK_FALSE(is_wrong(Benchmark::middlebury, 101, 100));
  CHECK(is_wrong(Benchmark::eth3d, 101.0625, 100));
  CHECK(is_wrong(Benchmark::middlebury, NAN, 100));
}

TEST_CASE("a hole takes the smaller of its neighbours, or the only one") {
  const cv::Mat1f filled = fill_holes(row({NAN, 7, NAN, NAN, 3, NAN, 9, NAN}));
  CHECK(std::vector<float>(filled) == std::vector<float>{7, 7, 3, 3, 3, 3, 9, 9});
}

TEST_CASE("a row worked out by hand") {
  // Five pixels have truth. Of their four estimates, two are off by 0.75 and 3. The hole is filled with
  // 5, from a pixel that is not scored itself.
  const Score result =
      score(Benchmark::middlebury, row({10, 10.75, 13, 10, NAN, 5}), row({10, 10, 10, 10, 10, NAN}));
  CHECK(result.estimated == Approx(25));
  CHECK(result.density == Approx(80));
  CHECK(result.filled == Approx(40));
  CHECK(result.beyond == std::array<double, 4>{50, 25, 25, 0});
  CHECK(std::isnan(result.kept[0]));
}

TEST_CASE("giving no estimate does not score well") {
  const Score result = score(Benchmark::eth3d, row({NAN, NAN}), row({4, 4}));
  CHECK(result.density == 0);
  CHECK(result.filled == 100);
  CHECK(std::isnan(result.estimated));
}

TEST_CASE("confidence ranks the estimates") {
  const cv::Mat1f truth(1, 10, 5.0F);
  const cv::Mat1f disparity = row({9, 9, 5, 5, 5, 5, 5, 5, 5, 5});
  cv::Mat1b confidence(1, 10, 200);

  SUBCASE("the least confident go first") {
    confidence(0, 0) = 1;
    confidence(0, 1) = 2;
    const Score result = score(Benchmark::middlebury, disparity, truth, confidence);
    CHECK(result.kept[0] == Approx(20));
    CHECK(result.kept[1] == Approx(100.0 / 9));
    CHECK(result.kept[2] == 0);
  }
  SUBCASE("equal confidence gains nothing, wherever the errors lie") {
    for (const double error : score(Benchmark::middlebury, disparity, truth, confidence).kept) {
      CHECK(error == Approx(20));
    }
  }
}

TEST_CASE("70% kept counts the pixels with truth, not the estimates") {
  cv::Mat1b confidence(1, 10, 200);
  confidence(0, 0) = 1;
  confidence(0, 1) = 2;
  // Seven of the eight estimates stay, and the second wrong one is among them.
  const Score result =
      score(Benchmark::eth3d, row({9, 9, 5, 5, 5, 5, 5, 5, NAN, NAN}), cv::Mat1f(1, 10, 5.0F), confidence);
  CHECK(result.kept_of_truth == Approx(100.0 / 7));
}

TEST_CASE("a pixel beyond a short range is false if its estimate lies inside") {
  const cv::Mat1f truth = row({5, 10, 20, 30, 33, 34, 35, 40, 50, 60, NAN});
  CHECK(short_range(truth, 0) == 32);
  CHECK(short_range(truth, 10) == 16);
  CHECK(short_range(truth, 30) == 0);
  CHECK(false_far(row({5, 10, 20, 30, 8, 8, 8, 8, NAN, 61, 8}), truth, 32) == Approx(100.0 / 3));
}

TEST_CASE("pairs count the same whatever their size") {
  const Score small = score(Benchmark::eth3d, row({9}), row({4}));
  const Score large = score(Benchmark::eth3d, row({4, 4, 4}), row({4, 4, 4}));
  const Score empty = score(Benchmark::eth3d, row({NAN}), row({4}));
  CHECK(average({small, large}).filled == Approx(50));
  CHECK(average({small, large, empty}).estimated == Approx(50));
  CHECK(average({small, large, empty}).density == Approx(200.0 / 3));
}

TEST_CASE("the error picture tells right, wrong, missing and unscored apart") {
  const cv::Mat3b picture =
      error_picture(Benchmark::eth3d, row({4, 9, NAN, 4}), row({4, 4, 4, NAN}), cv::Mat1b(1, 4, 90));
  const auto strongest_channel = [&](int x) {
    return std::max_element(picture(0, x).val, picture(0, x).val + 3) - picture(0, x).val;
  };
  CHECK(strongest_channel(0) == 1);
  CHECK(strongest_channel(1) == 2);
  CHECK(strongest_channel(2) == 0);
  CHECK(picture(0, 3) == cv::Vec3b::all(30));
}

}  // namespace
}  // namespace resstac::measure
