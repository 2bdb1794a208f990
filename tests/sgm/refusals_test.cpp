// No change of a property ends a running stream.
#include <doctest/doctest.h>

#include "tests/sgm/scene.hpp"

namespace resstac::test {
namespace {

int number_of(const Pipeline& pipeline, const char* property) {
  int value = 0;
  g_object_get(pipeline.element("s"), property, &value, nullptr);
  return value;
}

Disparities match_packed(const OneCamera& camera, const Scene& scene) {
  camera.push("in", make_buffer(scene.side_by_side(), scene.height));
  return camera.pull("out").pixels<std::uint16_t>();
}

TEST_SUITE_BEGIN("refusals");

TEST_CASE("a refused value is not kept, and stands in the way of nothing") {
  TwoCameras cameras;
  cameras.match(Scene(0));
  cameras.set("s", "paths", "5");
  CHECK(cameras.match(Scene(1)).pixels<std::uint16_t>() == Expected(Scene(1)).disparity);
  CHECK(number_of(cameras, "paths") == 4);

  Settings settings = test_settings();
  settings.min_disparity = -2;
  cameras.set("s", "min-disparity", "-2");
  CHECK(cameras.match(Scene(2)).pixels<std::uint16_t>() == Expected(Scene(2), settings).disparity);
  cameras.set("s", "swap-views", "true");
  CHECK(cameras.match(Scene(3).swapped()).pixels<std::uint16_t>() == Expected(Scene(3), settings).disparity);
  cameras.set_both_caps(raw_caps(48, 20));
  CHECK(cameras.match(Scene(4, 48, 20).swapped()).width() == 48);
  REQUIRE(cameras.warnings().size() == 1);
  CHECK_SAYS(cameras.warnings()[0],
             "paths is 5; set it to 4 or 8. The previous settings stay in use: paths=4.");

  cameras.stop();
  cameras.play();
  CHECK(cameras.match(Scene(5, 48, 20).swapped()).width() == 48);
}

TEST_CASE("of values that are set together, only the impossible one is refused") {
  const TwoCameras cameras;
  cameras.match(Scene(0));
  g_object_set(cameras.element("s"), "num-disparities", 12, "paths", 7, "uniqueness", 5, nullptr);
  cameras.match(Scene(1));
  CHECK(number_of(cameras, "num-disparities") == 12);
  CHECK(number_of(cameras, "paths") == 4);
  CHECK(number_of(cameras, "uniqueness") == 5);
}

TEST_CASE("a refused value counts after all if it was the first of two steps") {
  const TwoCameras cameras("p1=10 p2=20");
  cameras.match(Scene(0));
  cameras.set("s", "paths", "5");
  cameras.set("s", "p1", "30");
  cameras.match(Scene(1));
  CHECK(number_of(cameras, "p1") == 10);
  Settings settings = test_settings();
  settings.p1 = 30;
  settings.p2 = 40;
  SUBCASE("and was not withdrawn") {}
  SUBCASE("unless it was withdrawn") {
    cameras.set("s", "p1", "10");
    settings.p1 = 10;
  }
  cameras.set("s", "p2", "40");
  CHECK(cameras.match(Scene(2)).pixels<std::uint16_t>() == Expected(Scene(2), settings).disparity);
  CHECK(number_of(cameras, "p1") == *settings.p1);
  CHECK(cameras.warnings().size() == 1);
}

TEST_CASE("a layout that cannot be used is refused") {
  const Scene scene(1, kWidth, 13);
  for (const char* layout : {"separate", "auto", "top-bottom"}) {
    INFO(std::string(layout));
    const OneCamera camera("layout=side-by-side", raw_caps(2 * kWidth, 13));
    match_packed(camera, scene);
    camera.set("s", "layout", layout);
    CHECK(match_packed(camera, scene) == Expected(scene).disparity);
    CHECK_SAYS(camera.first_warning(), "stay in use: layout=side-by-side");
  }
  const TwoCameras cameras;
  cameras.match(Scene(0));
  cameras.set("s", "layout", "side-by-side");
  CHECK(shows_wall(cameras.match(Scene(1))));
  CHECK_SAYS(cameras.first_warning(), "sink_right is linked too");
}

TEST_CASE("another packing is taken up, unless downstream refuses its size") {
  for (const bool fixed : {false, true}) {
    const OneCamera camera(std::string("layout=side-by-side") + (fixed ? " ! video/x-raw,width=32" : ""),
                           raw_caps(2 * kWidth));
    match_packed(camera, Scene(0));
    camera.set("s", "layout", "top-bottom");
    camera.push("in", make_buffer(Scene(1).side_by_side(), kHeight));
    CHECK(camera.pull("out").width() == (fixed ? kWidth : 2 * kWidth));
  }
}

TEST_CASE("a back end that cannot run is refused") {
  const TwoCameras cameras;
  cameras.match(Scene(0));
  cameras.set("s", "backend", why_unavailable(Backend::neon) ? "neon" : "avx2");
  CHECK(shows_wall(cameras.match(Scene(1))));
  CHECK_SAYS(cameras.first_warning(), "stay in use: backend=auto");
}

TEST_SUITE_END();

}  // namespace
}  // namespace resstac::test
