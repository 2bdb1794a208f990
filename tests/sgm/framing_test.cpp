// Rectified views that are cropped, given borders, resized or flipped on their way to the matcher.
#include <doctest/doctest.h>

#include <algorithm>

#include "gst/common/stream_info.hpp"
#include "tests/sgm/scene.hpp"
#include "tests/support/skip.hpp"

namespace resstac::test {
namespace {

// The wall is a metre away.
const Scene kScene(1, 96, 48);
const std::string kRig =
    ",pixel-aspect-ratio=1/1,resstac-kind=rectified,reference-width=96,reference-height=48,focal-x=100.0,"
    "principal-x=40.0,principal-y=20.0,baseline=0.03";
const std::string kToDepth = matcher_and_sink("min-disparity=-4 num-disparities=24 ! resstacdepth");

struct Outcome {
  Outcome(const Pipeline& pipeline, const Frame& frame)
      : values(frame.pixels<std::uint16_t>()),
        geometry(gst::read_stream_info(frame.caps()).geometry.value_or(StereoGeometry{})) {
    for (const std::string& warning : pipeline.warnings()) warnings += warning;
    Disparities known = values;
    known.erase(std::remove(known.begin(), known.end(), 0), known.end());
    std::sort(known.begin(), known.end());
    if (known.size() > values.size() / 3) millimetres = known[known.size() / 2];
  }

  void check(double principal_x, double principal_y) const {
    CHECK(millimetres == doctest::Approx(1000).epsilon(0.03));
    CHECK(geometry.principal_x == principal_x);
    CHECK(geometry.principal_y == principal_y);
    CHECK(warnings == "");
  }

  Disparities values;
  StereoGeometry geometry;
  int millimetres = 0;
  std::string warnings;
};

class Rig : public Pipeline {
 public:
  Rig(const std::string& left, const std::string& right)
      : Pipeline(kToDepth + "appsrc name=left format=time ! " + left +
                 " ! s.sink_left appsrc name=right format=time ! " + right + " ! s.sink_right") {
    set_caps("left", raw_caps(96, 48) + kRig + ",stereo-side=left");
    set_caps("right", raw_caps(96, 48) + kRig + ",stereo-side=right");
    play();
  }
  explicit Rig(const std::string& both) : Rig(both, both) {}

  Outcome match() const {
    push("left", make_buffer(kScene.left, 48));
    push("right", make_buffer(kScene.right, 48));
    return {*this, pull("out")};
  }
};

Outcome packed(Packing packing, const std::string& elements) {
  const bool across = packing == Packing::side_by_side;
  const Pipeline pipeline("appsrc name=in format=time ! " + elements + " ! " + kToDepth);
  pipeline.set("s", "layout", across ? "side-by-side" : "top-bottom");
  pipeline.set_caps("in", (across ? raw_caps(192, 48) : raw_caps(96, 96)) + kRig);
  pipeline.play();
  pipeline.push("in", across ? make_buffer(kScene.side_by_side(), 48) : make_buffer(kScene.top_bottom(), 96));
  return {pipeline, pipeline.pull("out")};
}

bool lacks_elements() {
  const bool lacks = !has_element("videocrop") || !has_element("videobox") || !has_element("videoflip");
  if (lacks) skip("it needs gst-plugins-good");
  return lacks;
}

TEST_SUITE_BEGIN("framing");

TEST_CASE("a crop that keeps the aspect ratio is not taken for a resize") {
  if (lacks_elements()) return;
  Rig("videocrop left=16 right=8 top=4 bottom=8").match().check(24, 16);
  Rig("videocrop left=12 right=12 top=6 bottom=6 ! queue ! tee ! videoconvert").match().check(28, 14);
  Rig("videocrop left=-1 right=-1 top=-1 bottom=2 ! video/x-raw,width=72,height=36").match().check(28, 10);
  Rig("identity ! ( identity ! videocrop left=24 ) ! identity").match().check(16, 20);  // in a bin
}

TEST_CASE("a crop and a resize add up") {
  if (lacks_elements()) return;
  const std::string crop = "videocrop left=24 right=24 top=12 bottom=12 ! ";
  const Outcome zoomed = Rig(crop + "videoscale ! video/x-raw,width=96,height=48").match();
  zoomed.check(32.5, 16.5);
  CHECK(zoomed.geometry.focal_x == 200);
}

TEST_CASE("crops that start at different columns change the disparities, and not the distances") {
  if (lacks_elements()) return;
  const Outcome outcome = Rig("videocrop right=8", "videocrop left=8").match();
  outcome.check(40, 20);
  CHECK(outcome.geometry.disparity_shift == -8);
}

TEST_CASE("borders move the principal point, and get no estimate") {
  if (lacks_elements()) return;
  for (const char* borders :
       {"videobox top=-8 bottom=-8", "videoscale ! video/x-raw,width=96,height=64,pixel-aspect-ratio=1/1"}) {
    INFO(std::string(borders));
    const Outcome outcome = Rig(borders).match();
    outcome.check(40, 28);
    CHECK(std::count(outcome.values.begin(), outcome.values.begin() + 8 * 96, 0) == 8 * 96);
  }
}

TEST_CASE("flipped views are put in order") {
  if (lacks_elements()) return;
  const struct {
    std::string direction;
    double x, y;
  } flips[] = {{"vert", 40, 27}, {"horiz", 55, 20}, {"180", 55, 27}};
  for (const auto& flip : flips) {
    INFO(flip.direction);
    const std::string element = "videoflip video-direction=" + flip.direction;
    Rig(element).match().check(flip.x, flip.y);
    packed(Packing::side_by_side, element).check(flip.x, flip.y);
    packed(Packing::top_bottom, element).check(flip.x, flip.y);
  }
}

TEST_CASE("a packed frame may be cropped") {
  if (lacks_elements()) return;
  packed(Packing::side_by_side, "videocrop top=10").check(40, 10);
  packed(Packing::side_by_side, "videocrop left=4 right=4").check(36, 20);
  packed(Packing::top_bottom, "videocrop left=10").check(30, 20);
}

TEST_CASE("a crop that moves while playing is followed, although its caps stay") {
  if (lacks_elements()) return;
  const Rig rig("videocrop name=a left=8", "videocrop name=b left=8");
  rig.match().check(32, 20);
  for (const char* crop : {"a", "b"}) g_object_set(rig.element(crop), "left", 0, "right", 8, nullptr);
  rig.match().check(40, 20);
}

TEST_CASE("what cannot be known or cannot match is said") {
  if (lacks_elements()) return;
  CHECK_SAYS(Rig("videocrop top=4", "videocrop bottom=4").match().warnings, "cropped or flipped differently");
  CHECK_SAYS(Rig("videoflip video-direction=90r").match().warnings, "turned a quarter turn");

  const TwoCameras cameras;
  cameras.set_both_caps(raw_caps(72, 36) + kRig);
  cameras.match(Scene(1, 72, 36));
  CHECK_SAYS(cameras.first_warning(), "for frames of 96x48. Those of 72x36 are taken as resized");
}

TEST_CASE("exchanged cameras behind resstacrectify are told of swap-cameras") {
  const TwoCameras cameras("min-disparity=1 num-disparities=32");
  cameras.set_caps("left", raw_caps(96, 48) + kRig + ",stereo-side=left");
  cameras.set_caps("right", raw_caps(96, 48) + kRig + ",stereo-side=right");
  cameras.match(kScene.swapped());
  cameras.set("s", "swap-views", "true");
  cameras.match(kScene.swapped());
  cameras.finish();
  REQUIRE(cameras.warnings().size() == 2);
  CHECK_SAYS(cameras.warnings()[0], "swap-views has no effect");
  CHECK_SAYS(cameras.warnings()[1], "change swap-cameras on resstacrectify");
  CHECK_FALSE(contains(cameras.warnings()[1], "swap-views"));
}

TEST_SUITE_END();

}  // namespace
}  // namespace resstac::test
