// Two views in one frame, and what the caps of rectified views say.
#include <doctest/doctest.h>

#include "gst/common/stream_info.hpp"
#include "tests/sgm/scene.hpp"

namespace resstac::test {
namespace {

Frame match_packed(const std::string& properties, const Bytes& pixels, int width, int height,
                   const std::string& more_caps = "") {
  const OneCamera camera(properties, raw_caps(width, height) + more_caps);
  camera.push("in", make_buffer(pixels, height, at(7)));
  camera.end("in");
  std::vector<Frame> frames = camera.pull_all("out");
  REQUIRE(frames.size() == 1);
  CHECK(frames[0].pts() == at(7));
  return std::move(frames[0]);
}

std::string with_info(const std::string& caps_text, const gst::StreamInfo& info) {
  const Owned<GstCaps> caps = parse_caps(caps_text);
  gst::write_stream_info(info, caps.get());
  return gst::take_string(gst_caps_to_string(caps.get()));
}

gst::StreamInfo rectified(std::optional<Side> side, int scale = 1) {
  gst::StreamInfo info;
  info.kind = gst::StreamKind::rectified;
  info.reference_width = scale * kWidth;
  info.reference_height = scale * kHeight;
  info.geometry = StereoGeometry{400, 400, 15.5, 5.5, 0.1, 0};
  info.side = side;
  return info;
}

/// The columns from `first` up to `end`, as a polygon and as a mask.
gst::SeenRegion columns(int first, int end) {
  return {{first - 0.5, -0.5}, {end - 0.5, -0.5}, {end - 0.5, kHeight - 0.5}, {first - 0.5, kHeight - 0.5}};
}

Bytes column_mask(int first, int end) {
  Bytes mask(kWidth * kHeight);
  for (int i = 0; i < kWidth * kHeight; ++i) mask[i] = i % kWidth >= first && i % kWidth < end ? 255 : 0;
  return mask;
}

TEST_SUITE_BEGIN("packed");

// The expected values come from the views alone, so equality also shows that nothing crosses the seam.
TEST_CASE("packed views give the result of separate ones") {
  const Scene scene(1, 33, 13);
  const std::string right_first = ",multiview-flags=(GstVideoMultiviewFlagsSet)1:ffffffff:+right-view-first";
  for (const std::string layout : {"side-by-side", "top-bottom"}) {
    for (const int min_disparity : {0, -4}) {  // a negative one searches towards the seam
      CAPTURE(layout);
      Settings settings = test_settings();
      settings.min_disparity = min_disparity;
      const Disparities expected = Expected(scene, settings).disparity;
      const bool across = layout == "side-by-side";
      const auto result = [&](const Scene& views, const std::string& properties, const std::string& caps) {
        return match_packed(properties + " min-disparity=" + std::to_string(min_disparity),
                            across ? views.side_by_side() : views.top_bottom(), across ? 66 : 33,
                            across ? 13 : 26, caps)
            .pixels<std::uint16_t>();
      };
      const std::string property = "layout=" + layout;
      const std::string mode = ",multiview-mode=" + layout;
      CHECK(result(scene, property, "") == expected);
      CHECK(result(scene, "", mode) == expected);
      CHECK(result(scene.swapped(), property + " swap-views=true", "") == expected);
      CHECK(result(scene.swapped(), "", mode + right_first) == expected);
      CHECK(result(scene, "swap-views=true", mode + right_first) == expected);
    }
  }
}

TEST_CASE("the layout property overrides the caps, and the output is one plain view") {
  const Scene scene(2);
  const Frame frame = match_packed("layout=top-bottom", scene.top_bottom(), kWidth, 2 * kHeight,
                                   ",multiview-mode=side-by-side");
  CHECK(frame.pixels<std::uint16_t>() == Expected(scene).disparity);
  const GstVideoInfo info = frame.video_info();
  CHECK(GST_VIDEO_INFO_MULTIVIEW_MODE(&info) <= GST_VIDEO_MULTIVIEW_MODE_MONO);
}

TEST_CASE("swap-views exchanges the sink pads") {
  const TwoCameras cameras("swap-views=true");
  CHECK(cameras.match(Scene(3).swapped()).pixels<std::uint16_t>() == Expected(Scene(3)).disparity);
}

TEST_CASE("rectified streams that say which view they are may be linked either way") {
  const TwoCameras cameras;
  cameras.set_caps("left", with_info(raw_caps(), rectified(Side::right)));
  SUBCASE("crossed") {
    cameras.set_caps("right", with_info(raw_caps(), rectified(Side::left)));
    cameras.push_left(Scene(4).swapped(), at(1) + GST_MSECOND);
    cameras.push_right(Scene(4).swapped(), at(1));
    const Frame frame = cameras.pull("out");
    CHECK(frame.pixels<std::uint16_t>() == Expected(Scene(4)).disparity);
    CHECK(frame.pts() == at(1));
  }
  SUBCASE("the same view twice") {
    cameras.set_caps("right", with_info(raw_caps(), rectified(Side::right)));
    cameras.push_pair(Scene(4), 0);
    CHECK_SAYS(cameras.first_error(), "Both sink pads receive the right view");
  }
}

TEST_CASE("what a camera did not see gets no estimate") {
  const Scene scene(5);
  const Disparities expected =
      Expected(scene, test_settings(), column_mask(0, 28), column_mask(4, kWidth)).disparity;
  CHECK(expected[5 * kWidth + 29] == 0);
  CHECK(expected[5 * kWidth + 16] != 0);
  CHECK(expected != Expected(scene, test_settings(), column_mask(0, 28)).disparity);

  gst::StreamInfo left = rectified(Side::left);
  gst::StreamInfo right = rectified(Side::right);
  gst::StreamInfo both = rectified(std::nullopt);
  left.seen.left = both.seen.left = columns(0, 28);
  right.seen.right = both.seen.right = columns(4, kWidth);

  const TwoCameras cameras;
  cameras.set_caps("left", with_info(raw_caps(), left));
  cameras.set_caps("right", with_info(raw_caps(), right));
  CHECK(cameras.match(scene).pixels<std::uint16_t>() == expected);

  const OneCamera camera("layout=side-by-side", with_info(raw_caps(2 * kWidth), both));
  camera.push("in", make_buffer(scene.side_by_side(), kHeight));
  CHECK(camera.pull("out").pixels<std::uint16_t>() == expected);
}

TEST_CASE("the output's caps carry the range, and the geometry at the size that was matched") {
  const TwoCameras cameras("min-disparity=-2");
  cameras.set_caps("left", with_info(raw_caps(), rectified(Side::left, 2)));
  cameras.set_caps("right", with_info(raw_caps(), rectified(Side::right, 2)));
  const Frame frame = cameras.match(Scene(6));
  const gst::StreamInfo info = gst::read_stream_info(frame.caps());
  const DisparityCoding coding = info.coding.value_or(DisparityCoding{});
  const StereoGeometry geometry = info.geometry.value_or(StereoGeometry{});
  CHECK(info.kind == gst::StreamKind::disparity);
  CHECK(info.reference_width == kWidth);
  CHECK(coding.min_disparity == -2);
  CHECK(coding.num_disparities == kRange);
  CHECK(std::abs(coding.pixels(frame.pixels<std::uint16_t>()[5 * kWidth + 16]) - kShift) < 0.3);
  CHECK(geometry.focal_x == 200);
  CHECK(geometry.baseline == doctest::Approx(0.1));
}

TEST_SUITE_END();

}  // namespace
}  // namespace resstac::test
