// Things that are nearer than the range: the statistic, the warning, and extend-range.
#include <doctest/doctest.h>

#include <algorithm>

#include "gst/common/recording.hpp"
#include "tests/sgm/scene.hpp"

namespace resstac::test {
namespace {

constexpr int kWide = 320;
constexpr int kHigh = 128;
constexpr int kNear = 60;  // the box's disparity; the range ends at 31
constexpr int kCentre = 64 * kWide + 190;
const std::string kCaps = raw_caps(kWide, kHigh) + ",focal-x=300,baseline=0.1";

/// A box that covers a fifth of the view, before the wall. Its texture is coarse enough to survive shrinking.
Scene box_before_wall() {
  Scene scene(1, kWide, kHigh);
  const Scene coarse(2, kWide, kHigh);
  for (int y = 24; y < 104; ++y) {
    for (int x = 140; x < 240; ++x) {
      const int value = (3 * coarse.left[y / 4 * kWide + x / 4] + coarse.right[y * kWide + x]) / 4;
      scene.left[y * kWide + x] = scene.right[y * kWide + x - kNear] = static_cast<std::uint8_t>(value);
    }
  }
  return scene;
}

double too_near_in(const MatcherPipeline& pipeline) {
  double share = -1;
  REQUIRE(gst_structure_get_double(pipeline.stats().get(), "too-near", &share));
  return share;
}

TEST_SUITE_BEGIN("near");

TEST_CASE("what is too near gets no estimate, is counted, and one warning names the range that does") {
  for (const int frames : {1, 25}) {
    const TwoCameras cameras("num-disparities=32");
    cameras.set_both_caps(kCaps);
    for (int i = 0; i < frames; ++i) {
      CHECK(cameras.match(box_before_wall(), at(i)).pixels<std::uint16_t>()[kCentre] == 0);
    }
    CHECK(too_near_in(cameras) > 0.15);
    CHECK(too_near_in(cameras) < 0.3);
    cameras.finish();
    REQUIRE(cameras.warnings().size() == 1);
    const std::string warning = cameras.warnings()[0];
    CHECK_SAYS(warning, "too near for the range of disparities, 0 to 31");
    const std::size_t advice = warning.find("num-disparities=");
    REQUIRE(advice != std::string::npos);

    const TwoCameras advised(warning.substr(advice, warning.find(',', advice) - advice));
    advised.set_both_caps(kCaps);
    CHECK(std::abs(advised.match(box_before_wall()).pixels<std::uint16_t>()[kCentre] - 16 * kNear) <= 8);
    advised.finish();
    CHECK(too_near_in(advised) == 0);
    CHECK(advised.warnings().empty());
  }
}

TEST_CASE("something that is too near only for a moment raises no warning") {
  const TwoCameras cameras("num-disparities=32");
  cameras.set_both_caps(kCaps);
  for (int i = 0; i < 12; ++i) cameras.match(i % 6 == 0 ? Scene(1, kWide, kHigh) : box_before_wall(), at(i));
  cameras.finish();
  CHECK(cameras.warnings().empty());
}

TEST_CASE("with extend-range it gets a disparity that the caps and the label cover, and no warning") {
  const TwoCameras cameras("min-disparity=-2 num-disparities=34");
  cameras.set_both_caps(kCaps);
  cameras.match(box_before_wall());
  cameras.set("s", "extend-range", "true");
  const Frame frame = cameras.match(box_before_wall(), at(1));
  const DisparityCoding coding = *gst::read_stream_info(frame.caps()).coding;
  const Disparities values = frame.pixels<std::uint16_t>();
  CHECK(std::abs(coding.pixels(values[kCentre]) - kNear) <= 2);
  CHECK(coding.max_disparity() == 99);
  CHECK(coding.pixels(*std::max_element(values.begin(), values.end())) <= coding.max_disparity());
  CHECK(too_near_in(cameras) > 0.15);
  cameras.finish();
  CHECK(cameras.warnings().empty());

  GstTagList* tags = nullptr;
  gst_message_parse_tag(cameras.messages(GST_MESSAGE_TAG).back(), &tags);
  CHECK_SAYS(gst::find_label(Owned<GstTagList>(tags).get()).value_or(""),
             "min-disparity=-2 num-disparities=102");
}

TEST_CASE("depth and colours follow beyond the range") {
  const std::string matcher = "num-disparities=32 extend-range=true ! ";
  const TwoCameras depth(matcher + "resstacdepth");
  depth.set_both_caps(kCaps);
  CHECK(depth.match(box_before_wall()).pixels<std::uint16_t>()[kCentre] ==
        doctest::Approx(500).epsilon(0.04));

  // From dark grey at a disparity of 0 to white at 95.
  const TwoCameras colours(matcher + "resstaccolormap colormap=grey ! video/x-raw,format=RGB");
  colours.set_both_caps(kCaps);
  CHECK(colours.match(box_before_wall()).pixels<std::uint8_t>()[3 * kCentre] ==
        doctest::Approx(32 + 223.0 * kNear / 95).epsilon(0.04));
}

TEST_SUITE_END();

}  // namespace
}  // namespace resstac::test
