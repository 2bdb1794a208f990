// Cameras of two resolutions, from their pictures and a Kalibr file to metres.
#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>

#include "gst/common/stream_info.hpp"
#include "src/calibration/algebra.hpp"
#include "src/rectify/view_maps.hpp"
#include "tests/calibration/rig_files.hpp"
#include "tests/rectify/scene.hpp"
#include "tests/support/pipeline.hpp"
#include "tests/support/temp_folder.hpp"

namespace resstac::test {
namespace {

using namespace calibration;

constexpr double kRadius = 2;  // metres

/// The rig whose pictures the right camera gives when they are scaled by one half.
Rig with_right_halved(Rig rig) {
  Matrix3& k = rig.right.matrix;
  k = camera_matrix(k[0] / 2, k[4] / 2, k[2] / 2 - 0.25, k[5] / 2 - 0.25);
  rig.right_size = {rig.right_size.width / 2, rig.right_size.height / 2};
  return rig;
}

/// `filmed` gives the pictures, which go to the left and the right rectifier.
Frame depth_of(const Rig& calibrated, const Rig& filmed, const std::string& properties = "") {
  const TempFolder folder;
  const auto kalibr = std::find_if(rig_formats().begin(), rig_formats().end(),
                                   [](const RigFormat& format) { return format.name == "kalibr"; });
  const std::string file = in_quotes(kalibr->write(calibrated, folder.path()));
  std::string description =
      "resstacsgm name=s num-disparities=32 ! resstacdepth ! appsink name=out sync=false";
  for (const Side side : kSides) {
    description.append(" appsrc format=time name=")
        .append(name_of(side))
        .append(" ! resstacrectify view=")
        .append(name_of(side));
    description.append(" calibration=")
        .append(file)
        .append(properties)
        .append(" ! s.sink_")
        .append(name_of(side));
  }
  const Pipeline pipeline(description);
  pipeline.play();
  for (const Side side : kSides) {
    const Size size = calibrated_size(filmed, side);
    pipeline.set_caps(name_of(side), "video/x-raw,format=GRAY8,framerate=10/1,pixel-aspect-ratio=1/1,width=" +
                                         std::to_string(size.width) +
                                         ",height=" + std::to_string(size.height));
    pipeline.push(name_of(side),
                  make_buffer(render(rays_of(filmed, side), sphere_round(filmed, kRadius)), size.height));
  }
  return pipeline.pull("out");
}

void check_distance(const Frame& depth) {
  REQUIRE(Size{depth.width(), depth.height()} == Size{320, 240});
  const StereoGeometry views = gst::read_stream_info(depth.caps()).geometry.value_or(StereoGeometry{});
  const std::vector<std::uint16_t> millimetres = depth.pixels<std::uint16_t>();
  int within = 0;
  for (int i = 0; i < 320 * 240; ++i) {
    const int column = i % 320, row = i / 320;
    const Vector3 ray = {(column - views.principal_x) / views.focal_x,
                         (row - views.principal_y) / views.focal_y, 1};
    const Vector3 point = difference(scaled(ray, millimetres[i] / 1000.0), {0.06, 0, 0});
    within += std::abs(length(point) / kRadius - 1) < 0.01;
  }
  CHECK(within > 320 * 240 / 2);
}

TEST_CASE("cameras of two resolutions give the distance within 1%, at the smaller size") {
  const Rig rig = unequal_rig();
  check_distance(depth_of(rig, rig));
  check_distance(depth_of(rig, with_right_halved(rig)));
  check_distance(depth_of(exchange_cameras(rig), rig, " swap-cameras=true"));
}

TEST_CASE("the rectified pair is the same whichever stream the rig was fitted to") {
  const RectifiedRig a = rectify_rig(fit_to_size(unequal_rig(), {160, 120}));
  const RectifiedRig b = rectify_rig(fit_to_size(unequal_rig(), {1280, 720}));
  CHECK(a.size == b.size);
  CHECK(Vector3{a.focal_x, a.left_cx, a.cy} == Vector3{b.focal_x, b.left_cx, b.cy});
  CHECK(make_view_map(b, Side::right).map.shrink_x > make_view_map(b, Side::left).map.shrink_x);
}

TEST_CASE("a stream of the other camera's size is refused") {
  const Rig rig = fit_to_size(unequal_rig(), {640, 360});
  CHECK_NOTHROW(require_stream_size(rig, Side::right, {640, 360}));
  CHECK_THROWS_WITH(require_stream_size(rig, Side::left, {640, 360}),
                    doctest::Contains("left view is 640x360"));
  CHECK_THROWS_WITH(require_stream_size(rig, std::nullopt, {640, 360}), doctest::Contains("of its own"));
  CHECK_THROWS_WITH(fit_to_size(unequal_rig(), {400, 400}), doctest::Contains("320x240 and 640x360"));
}

}  // namespace
}  // namespace resstac::test
