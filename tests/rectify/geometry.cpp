// The rectified geometry and its maps.
#include "src/rectify/geometry.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <opencv2/calib3d.hpp>

#include "gst/common/seen_region.hpp"
#include "src/calibration/algebra.hpp"
#include "src/rectify/seen_outline.hpp"
#include "src/rectify/view_maps.hpp"
#include "tests/calibration/rig_files.hpp"
#include "tests/rectify/scene.hpp"

namespace resstac::test {
namespace {

using namespace calibration;

/// The largest distance between our map and OpenCV's for the same rectified camera, where it saw anything.
double distance_from_opencv(const RectifiedRig& rig, Side side) {
  const bool left = side == Side::left;
  const Camera& camera = left ? rig.source.left : rig.source.right;
  const cv::Matx33d matrix(camera.matrix.data()),
      rotation((left ? rig.left_rotation : rig.right_rotation).data());
  const cv::Matx33d projection(rig.focal_x, 0, left ? rig.left_cx : rig.right_cx, 0, rig.focal_y, rig.cy, 0,
                               0, 1);
  const cv::Size size(rig.size.width, rig.size.height);
  cv::Mat xs, ys;
  if (rig.source.model == LensModel::fisheye) {
    cv::fisheye::initUndistortRectifyMap(matrix, camera.distortion, rotation, projection, size, CV_32F, xs,
                                         ys);
  } else {
    cv::initUndistortRectifyMap(matrix, camera.distortion, rotation, projection, size, CV_32F, xs, ys);
  }
  const ResampleMap map = make_view_map(rig, side).map;
  double worst = 0;
  for (int i = 0; i < map.width * map.height; ++i) {
    const double x = std::clamp<double>(xs.at<float>(i), 0, map.input_width - 1);
    const double y = std::clamp<double>(ys.at<float>(i), 0, map.input_height - 1);
    worst = std::max({worst, std::abs(map.corners[i].x + map.fractions[i].x / 32.0 - x),
                      std::abs(map.corners[i].y + map.fractions[i].y / 32.0 - y)});
  }
  return worst;
}

Rig small(const Rig& rig) { return fit_to_size(rig, {336, 188}); }

TEST_CASE("maps agree with OpenCV's to their 32nd of a pixel, for every lens model") {
  const std::vector<double> all = {-0.21, 0.055, 0.0012, -0.0008, 0.01,   0.03, -0.01,
                                   0.004, 0.002, -0.001, 0.0015,  0.0005, 0.01, -0.008};
  for (const int count : {4, 5, 8, 12, 14}) {
    INFO(count, " coefficients");
    Rig rig = small(raw_rig());
    rig.left.distortion = rig.right.distortion = {all.begin(), all.begin() + count};
    for (const Side side : {Side::left, Side::right})
      CHECK(distance_from_opencv(rectify_rig(rig), side) < 0.017);
  }
  CHECK(distance_from_opencv(rectify_rig(small(raw_rig(LensModel::fisheye))), Side::right) < 0.017);
}

TEST_CASE("wherever the second camera stands, a point has one row and the disparity of its distance") {
  for (const Vector3& centre : {Vector3{0.1, 0.002, 0.003}, Vector3{-0.1, 0.004, 0}, Vector3{0.003, 0.1, 0},
                                Vector3{0, -0.1, 0.002}, Vector3{0.08, 0.05, 0.01}}) {
    INFO("second camera at ", centre[0], ", ", centre[1]);
    const RectifiedRig rig = rectify_rig(rig_with_second_camera_at(centre));
    CHECK(rig.exchanged == (centre[0] < 0));
    CHECK((rig.quarter_turns != 0) == (std::abs(centre[1]) > std::abs(centre[0])));
    CHECK(rig.baseline == doctest::Approx(length(centre)));
    const Vector3 point{0.3, -0.2, 2};
    const Vector3 left = product(rig.left_rotation, point);
    const Vector3 right =
        product(rig.right_rotation, sum(product(rig.source.rotation, point), rig.source.translation));
    CHECK(length(difference(difference(left, right), {rig.baseline, 0, 0})) < 1e-9);
    CHECK(left[2] > 1.9);
  }
}

TEST_CASE("alpha 0 shows only what both cameras saw, and alpha 1 all that they saw") {
  for (const LensModel model : {LensModel::pinhole, LensModel::fisheye}) {
    const Rig source = small(raw_rig(model));
    const RectifiedRig cropped = rectify_rig(source, {0.0, {}}), whole = rectify_rig(source, {1.0, {}});
    double widest = 0;  // as a share of the way from the middle to the edge
    for (const Side side : {Side::left, Side::right}) {
      CHECK(make_view_map(cropped, side).unseen.empty());
      for (const Vector3& direction : rays_of(source, side).directions) {
        const auto [x, y, z] = product(whole.left_rotation, direction);
        widest = std::max({widest,
                           std::abs(2 * (x / z * whole.focal_x + whole.left_cx + 0.5) / whole.size.width - 1),
                           std::abs(2 * (y / z * whole.focal_y + whole.cy + 0.5) / whole.size.height - 1)});
      }
    }
    CHECK(widest <= 1);
    CHECK(widest > 0.98);
    RectifiedRig wider = cropped;
    wider.focal_x = wider.focal_y = 0.99 * cropped.focal_x;
    CHECK(make_view_map(wider, Side::left).unseen.size() + make_view_map(wider, Side::right).unseen.size() >
          0);
  }
}

TEST_CASE("a polynomial that turns round outside the image does not bring the image back") {
  Rig source = small(raw_rig());
  source.left.distortion = {-0.1, 0, 0, 0};  // it returns to the middle at a tangent of 3.16
  const RectifiedRig rig = rectify_rig(source);
  const auto sighting_at = [&](double tangent) {
    return locate(rig, Side::left, {{rig.left_cx + tangent * rig.focal_x, rig.cy}})[0];
  };
  CHECK(sighting_at(0.5).seen);
  CHECK_FALSE(sighting_at(3.1).seen);
}

TEST_CASE("the outline holds no unseen pixel, and nearly every seen one") {
  for (const double alpha : {0.1, 0.5, 1.0}) {
    const RectifiedRig rig = rectify_rig(raw_rig(), {alpha, {}});
    const auto [width, height] = rig.size;
    const std::vector<MapRun> unseen = make_view_map(rig, Side::left).unseen;
    gst::SeenRegion region;
    for (const Point2 corner : seen_outline(unseen, rig.size)) region.push_back({corner.x, corner.y});
    CHECK(region.size() <= kMaxOutlineCorners);
    Picture mask(width * height);
    gst::rasterise(region, {mask.data(), width, height, width});
    int leaked = 0, seen = width * height;
    for (const MapRun& run : unseen) {
      seen -= run.end - run.begin;
      for (int x = run.begin; x < run.end; ++x) leaked += mask[run.row * width + x] != 0;
    }
    CHECK(leaked == 0);
    CHECK(cv::countNonZero(mask) > 0.97 * seen);
  }
}

TEST_CASE("a file's own rectification is followed, unless it is stale or alpha is set") {
  Rig rig = raw_rig();
  const RectifiedRig computed = rectify_rig(rig);
  const Matrix3 own = camera_matrix(400, 400, 330, 190);
  rig.rectification = {computed.left_rotation, computed.right_rotation, projection(own),
                       projection(own, -0.12), rig.size};
  CHECK(rectify_rig(rig).focal_x == 400);
  CHECK(rectify_rig(rig, {0.0, {}}).focal_x == computed.focal_x);
  rig.rectification->left_rotation = kIdentity;
  CHECK(rectify_rig(rig).focal_x == computed.focal_x);
}

TEST_CASE("cameras that share no view are refused") {
  Rig apart = raw_rig();
  apart.rotation = rotation_from_vector({0, 2.5, 0});
  CHECK_THROWS_WITH_AS(rectify_rig(apart), doctest::Contains("share no view"), Error);
  CHECK_THROWS_WITH_AS(rectify_rig(rig_with_second_camera_at({0.001, 0, 0.1})),
                       doctest::Contains("share no view"), Error);
}

}  // namespace
}  // namespace resstac::test
