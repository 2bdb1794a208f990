// From the cameras' pictures and a calibration file, through rectify, match and depth, to metres.
#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>

#include "gst/common/stream_info.hpp"
#include "src/calibration/algebra.hpp"
#include "src/calibration/load.hpp"
#include "src/rectify/view_maps.hpp"
#include "tests/calibration/rig_files.hpp"
#include "tests/rectify/scene.hpp"
#include "tests/support/pipeline.hpp"
#include "tests/support/temp_folder.hpp"

namespace resstac::test {
namespace {

using namespace calibration;

constexpr double kRadius = 2;  // metres

struct Shot {
  explicit Shot(const Rig& with)
      : rig(with),
        first(render(rays_of(rig, Side::left), sphere_round(rig, kRadius))),
        second(render(rays_of(rig, Side::right), sphere_round(rig, kRadius))) {}

  Rig rig;
  Picture first, second;
};

const Shot& pinhole_shot() {
  static const Shot shot(raw_rig());
  return shot;
}

struct Chain {
  std::string calibration;
  std::string properties{};  // of resstacrectify
  std::string between{};     // elements before the matcher
  std::string matcher = "num-disparities=48";

  std::string rectifier(const std::string& view) const {
    return "appsrc format=time name=" + view + " ! resstacrectify view=" + view +
           " calibration=" + in_quotes(calibration) + " " + properties + between;
  }
  std::string rest() const {
    return "resstacsgm name=s " + matcher + " ! resstacdepth ! appsink name=out sync=false ";
  }
};

struct Outcome {
  Frame depth;
  std::string warnings;
};

void feed(const Pipeline& pipeline, const char* source, const Picture& picture, int height) {
  pipeline.set_caps(source, "video/x-raw,format=GRAY8,framerate=10/1,pixel-aspect-ratio=1/1,width=" +
                                std::to_string(picture.size() / height) +
                                ",height=" + std::to_string(height));
  pipeline.push(source, make_buffer(picture, height));
}

Outcome outcome_of(const Pipeline& pipeline) {
  Outcome outcome{pipeline.pull("out"), ""};
  for (const std::string& warning : pipeline.warnings()) outcome.warnings += warning + "\n";
  return outcome;
}

Outcome run_separate(const Chain& chain, const Picture& left, const Picture& right, int height) {
  const Pipeline pipeline(chain.rest() + chain.rectifier("left") + " ! s.sink_left " +
                          chain.rectifier("right") + " ! s.sink_right");
  pipeline.play();
  feed(pipeline, "left", left, height);
  feed(pipeline, "right", right, height);
  return outcome_of(pipeline);
}

Outcome run_separate(const Chain& chain, const Shot& shot) {
  return run_separate(chain, shot.first, shot.second, shot.rig.size.height);
}

Outcome run_packed(const Chain& chain, const Picture& both, int height) {
  const Pipeline pipeline(chain.rectifier("both") + " ! " + chain.rest());
  pipeline.play();
  feed(pipeline, "both", both, height);
  return outcome_of(pipeline);
}

Outcome run_packed(const Chain& chain, const Shot& shot) {
  return run_packed(chain, side_by_side(shot.first, shot.second, shot.rig.size.height), shot.rig.size.height);
}

/// Each pixel's distance from the sphere's centre follows from its depth, the focal length and the principal
/// point, so a fault in any of them shows.
void check_sphere(const Frame& depth, double baseline, double least_density = 0.85) {
  const std::optional<StereoGeometry> geometry = gst::read_stream_info(depth.caps()).geometry;
  if (!geometry) throw std::runtime_error("the depth stream states no geometry");
  const std::vector<std::uint16_t> millimetres = depth.pixels<std::uint16_t>();
  const int width = depth.width(), height = depth.height();
  std::vector<double> errors;
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) {
      const double z = millimetres[y * width + x] / 1000.0;
      if (z == 0) continue;
      const Vector3 point{(x - geometry->principal_x) / geometry->focal_x * z - baseline / 2,
                          (y - geometry->principal_y) / geometry->focal_y * z, z};
      errors.push_back(std::abs(length(point) / kRadius - 1));
    }
  }
  REQUIRE(errors.size() > least_density * millimetres.size());
  std::sort(errors.begin(), errors.end());
  CHECK(errors[errors.size() / 2] < 0.01);
  CHECK(errors[errors.size() * 9 / 10] < 0.03);
}

TEST_CASE(
    "every calibration format gives the distance within 1%, also with a videoscale before the matcher") {
  const Shot rectified(rectified_rig()), fisheye(raw_rig(LensModel::fisheye));
  for (const RigFormat& format : rig_formats()) {
    for (const Shot* shot : {format.rectified ? &rectified : &pinhole_shot(), &fisheye}) {
      if (shot == &fisheye && !format.fisheye) continue;
      INFO(format.name, std::string(shot == &fisheye ? ", fisheye" : ""));
      const TempFolder folder;
      const std::string location = format.write(shot->rig, folder.path());
      check_sphere(run_separate({location}, *shot).depth, 0.12);
      const Frame scaled =
          run_packed({location, "",
                      " ! video/x-raw,width=1344,height=376 ! videoscale ! video/x-raw,width=896,height=250",
                      "num-disparities=32"},
                     *shot)
              .depth;
      CHECK(scaled.width() == 448);
      check_sphere(scaled, 0.12);
    }
  }
}

TEST_CASE("the distance holds at other sizes") {
  const TempFolder folder;
  Chain chain{write_rig(raw_rig(), folder.path())};
  int width = 0;
  std::optional<Shot> other;
  SUBCASE("a stream smaller than the calibration") {
    other.emplace(fit_to_size(raw_rig(), {504, 282}));
    width = 504;
  }
  SUBCASE("a smaller output from the rectifier") {
    chain.between = " ! video/x-raw,width=336";
    width = 336;
  }
  SUBCASE("a stretched output from the rectifier") {
    chain.between = " ! video/x-raw,width=672,height=120";
    width = 672;
  }
  SUBCASE("a videoscale on each view") {
    chain.between = " ! video/x-raw,width=672,height=376 ! videoscale ! video/x-raw,width=504,height=282";
    width = 504;
  }
  const Frame depth = run_separate(chain, other ? *other : pinhole_shot()).depth;
  CHECK(depth.width() == width);
  check_sphere(depth, 0.12);
}

TEST_CASE("views packed top and bottom give the distance") {
  const TempFolder folder;
  const Shot& shot = pinhole_shot();
  const Outcome outcome = run_packed({write_rig(shot.rig, folder.path()), "layout=top-bottom"},
                                     top_bottom(shot.first, shot.second), 2 * shot.rig.size.height);
  check_sphere(outcome.depth, 0.12);
  CHECK(outcome.warnings == "");
}

TEST_CASE("swapped and vertical rigs give the distance, and say what was done") {
  const std::pair<Vector3, std::string> rigs[] = {{{-0.12, 0, 0}, "swap-cameras=true"},
                                                  {{0, 0.12, 0}, "videoflip video-direction=90r"},
                                                  {{0, -0.12, 0}, "videoflip video-direction=90l"}};
  for (const auto& [centre, advice] : rigs) {
    const TempFolder folder;
    const Shot shot(rig_with_second_camera_at(centre));
    const Chain chain{write_rig(shot.rig, folder.path())};
    for (const Outcome& outcome : {run_separate(chain, shot), run_packed(chain, shot)}) {
      INFO(outcome.warnings);
      check_sphere(outcome.depth, 0.12, 0.8);
      CHECK(contains(outcome.warnings, advice));
    }
  }
}

TEST_CASE("swap-cameras serves streams that are in the other order than the file") {
  const TempFolder folder;
  const Shot shot(rig_with_second_camera_at({-0.12, 0, 0}));
  const Outcome outcome = run_separate({write_rig(shot.rig, folder.path()), "swap-cameras=true"}, shot.second,
                                       shot.first, shot.rig.size.height);
  check_sphere(outcome.depth, 0.12);
  CHECK(outcome.warnings == "");
}

TEST_CASE("the baseline's unit is guessed aloud, and properties settle it") {
  const TempFolder folder;
  const auto format = std::find_if(rig_formats().begin(), rig_formats().end(),
                                   [](const RigFormat& each) { return each.name == "opencv-two-files"; });
  const std::string location = format->write(raw_rig(), folder.path());
  CHECK(contains(run_packed({location}, pinhole_shot()).warnings, "baseline-unit"));
  const Outcome told = run_packed({location, "baseline=0.24"}, pinhole_shot());
  CHECK(told.warnings == "");
  CHECK(gst::read_stream_info(told.depth.caps()).geometry.value_or(StereoGeometry{}).baseline ==
        doctest::Approx(0.24));
}

TEST_CASE("pixels that either camera did not see get no estimate") {
  const TempFolder folder;
  const Shot& shot = pinhole_shot();
  Chain chain{write_rig(shot.rig, folder.path()), "alpha=1"};
  Size size = shot.rig.size;
  bool packed = false;
  SUBCASE("separate") {}
  SUBCASE("packed") { packed = true; }
  SUBCASE("with a black border") { chain.properties += " border=black"; }
  SUBCASE("with holes filled") { chain.matcher += " fill-holes=true"; }
  SUBCASE("after a videoscale") {
    chain.between = " ! video/x-raw,width=672,height=376 ! videoscale ! video/x-raw,width=504,height=282";
    size = {504, 282};
  }
  const Frame depth = (packed ? run_packed(chain, shot) : run_separate(chain, shot)).depth;
  check_sphere(depth, 0.12, 0.55);

  const RectifiedRig rig = rectify_rig(load_rig(chain.calibration), {1.0, size});
  const std::vector<std::uint16_t> millimetres = depth.pixels<std::uint16_t>();
  std::vector<Point2> in_left, in_right;
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x) {
      const double z = millimetres[y * size.width + x] / 1000.0;
      if (z == 0) continue;
      in_left.push_back({1.0 * x, 1.0 * y});
      // A match beyond the right view's left edge involves no pixel, and is the matcher's own affair.
      const double match = x - rig.focal_x * rig.baseline / z;
      if (match >= 0) in_right.push_back({match, 1.0 * y});
    }
  }
  const auto unseen = [&](Side side, const std::vector<Point2>& pixels) {
    const std::vector<Sighting> sightings = locate(rig, side, pixels);
    return std::count_if(sightings.begin(), sightings.end(), [](const Sighting& each) { return !each.seen; });
  };
  CHECK(make_view_map(rig, Side::left).unseen.size() > 100);
  CHECK(unseen(Side::left, in_left) == 0);
  CHECK(unseen(Side::right, in_right) == 0);
}

TEST_CASE("black pixels are no mask") {
  const TempFolder folder;
  Shot shot = pinhole_shot();
  for (Picture* picture : {&shot.first, &shot.second}) {
    for (std::uint8_t& value : *picture) value = std::max(0, value - 128);  // half the scene
  }
  check_sphere(run_packed({write_rig(shot.rig, folder.path())}, shot).depth, 0.12);
}

}  // namespace
}  // namespace resstac::test
