// align-rows, row-error and the warnings of resstacsgm.
#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>

#include "tests/align/scene.hpp"
#include "tests/sgm/scene.hpp"

namespace resstac::test {
namespace {

constexpr int kViewWidth = 192;
constexpr int kViewHeight = 128;

Scene scene_of(double offset, int frame = 0, double disparity = 9) {
  Shot shot;
  shot.width = kViewWidth;
  shot.height = kViewHeight;
  shot.disparity = constant(disparity);
  shot.offset = constant(offset);
  shot.frame = frame;
  const Case job = shot.render();
  Scene scene(0, kViewWidth, kViewHeight);
  for (int y = 0; y < kViewHeight; ++y) {
    std::copy_n(job.left.view().row(y), kViewWidth, &scene.left[y * kViewWidth]);
    std::copy_n(job.right.view().row(y), kViewWidth, &scene.right[y * kViewWidth]);
  }
  return scene;
}

struct Rig : TwoCameras {
  explicit Rig(const std::string& properties = "", const std::string& fields = "")
      : TwoCameras("num-disparities=16 " + properties) {
    set_both_caps(raw_caps(kViewWidth, kViewHeight) + fields);
  }

  double statistic(const char* field) const {
    double value = NAN;
    REQUIRE(gst_structure_get_double(stats().get(), field, &value));
    return value;
  }

  /// Ends the stream.
  std::string only_warning() const {
    finish();
    REQUIRE(warnings().size() == 1);
    return warnings()[0];
  }

  std::string only_warning_for(const Scene& still) const {
    match(still);
    return only_warning();
  }
};

TEST_CASE("the default corrects a still pair in silence, as the library does") {
  const Rig rig;
  CHECK(rig.statistic("row-error") == -1);
  Settings settings = test_settings();
  settings.num_disparities = 16;
  CHECK(rig.match(scene_of(2.5)).pixels<std::uint16_t>() == Expected(scene_of(2.5), settings).disparity);
  CHECK(std::abs(rig.statistic("row-error") - 2.5) < 0.1);
  CHECK(rig.statistic("density") > 0.85);
  rig.finish();
  CHECK(rig.warnings().empty());
}

TEST_CASE("an error that is not corrected gets one warning with its figure") {
  for (const char* properties : {"cost=census-gradient", "align-rows=off"}) {
    const Rig rig(properties);
    for (int frame = 0; frame < 35; ++frame) rig.match(scene_of(-2), at(frame));
    CHECK(std::abs(rig.statistic("row-error") - 2) < 0.1);
    const std::string warning = rig.only_warning();
    for (const char* phrase : {"2.0 px", "align-rows=on", "yaw"}) CHECK_SAYS(warning, phrase);
  }
}

TEST_CASE("a stream heals from a knock within a second and in silence, and alike on every run") {
  const auto run = [](const char* properties) {
    const Rig rig(properties);
    std::vector<Disparities> frames;
    frames.reserve(35);
    for (int frame = 0; frame < 35; ++frame)
      frames.push_back(rig.match(scene_of(frame < 5 ? 0 : 3, frame), at(frame)).pixels<std::uint16_t>());
    CHECK(rig.statistic("density") > 0.85);
    rig.finish();
    CHECK(rig.warnings().empty());
    return frames;
  };
  CHECK((run("threads=1") == run("threads=3")));
}

TEST_CASE("a knock beyond correction gets one warning with its figure") {
  const Rig rig;
  for (int frame = 0; frame < 50; ++frame) rig.match(scene_of(frame < 3 ? 0 : 13, frame), at(frame));
  const std::string warning = rig.only_warning();
  for (const char* phrase : {"13.0 px", "not rectified", "resstacrectify", "yaw"})
    CHECK_SAYS(warning, phrase);
}

TEST_CASE("new caps start afresh") {
  const Rig rig;
  rig.match(scene_of(3));
  rig.set_both_caps(raw_caps(kViewWidth, kViewHeight) + ",resstac-kind=rectified");
  rig.match(scene_of(-1), at(1));
  CHECK(std::abs(rig.statistic("row-error") - 1) < 0.1);
}

TEST_CASE("the warning about views that do not match names the cause, and the cure in this pipeline") {
  Scene scene = scene_of(0);
  const std::string swapped = Rig().only_warning_for(scene.swapped());
  CHECK_SAYS(swapped, "Set swap-views=true");
  CHECK_FALSE(contains(swapped, "num-disparities"));
  CHECK_SAYS(Rig("swap-views=true").only_warning_for(scene), "Set swap-views=false");
  const std::string rectified = Rig("", ",resstac-kind=rectified").only_warning_for(scene.swapped());
  CHECK_SAYS(rectified, "swap-cameras");
  CHECK_SAYS(rectified, "resstac check");

  CHECK_SAYS(Rig("cost=census-5x5").only_warning_for(scene_of(0, 0, 58.5)), "Set num-disparities=64");
  CHECK_SAYS(Rig("min-disparity=30").only_warning_for(scene_of(0, 0, 9.5)), "Set min-disparity=5");

  std::reverse(scene.right.begin(), scene.right.end());
  CHECK_SAYS(Rig().only_warning_for(scene), "upside down. Put videoflip method=rotate-180");
  std::fill(scene.left.begin(), scene.left.end(), 0);
  CHECK_SAYS(Rig().only_warning_for(scene), "is blank");
}

}  // namespace
}  // namespace resstac::test
