// Bad input ends in a bus error that names the values and the remedy.
#include <doctest/doctest.h>

#include "tests/sgm/scene.hpp"

namespace resstac::test {
namespace {

std::string error_of_one_pair(const std::string& properties) {
  const TwoCameras cameras(properties);
  cameras.push_pair(Scene(0), 0);
  return cameras.first_error();
}

std::string error_of_one_frame(const std::string& properties, const std::string& caps) {
  const OneCamera camera(properties, caps);
  camera.push("in", make_buffer(Bytes(8192), 1));
  return camera.first_error();
}

TEST_SUITE_BEGIN("errors");

TEST_CASE("views of different size") {
  const TwoCameras cameras;
  cameras.set_caps("right", raw_caps(40, 16));
  cameras.push_left(Scene(0), 0);
  cameras.push_right(Scene(0, 40, 16), 0);
  CHECK_SAYS(cameras.first_error(), "32x12 on sink_left, 40x16 on sink_right");
  CHECK_SAYS(cameras.first_error(), "videoscale");
}

TEST_CASE("views that stay different in size") {
  const TwoCameras cameras;
  cameras.match(Scene(0));
  cameras.set_caps("right", raw_caps(40, 16));
  for (int i = 1; i < 60; ++i) {
    cameras.push_left(Scene(i), at(i));
    cameras.push_right(Scene(i, 40, 16), at(i));
  }
  CHECK_SAYS(cameras.first_error(), "32x12 on sink_left, 40x16 on sink_right");
  CHECK(cameras.count("pairs") == 1);
}

TEST_CASE("an unsupported format") {
  for (const std::string& caps : {raw_caps(kWidth, kHeight, "30/1", "RGB16"), std::string("image/jpeg"),
                                  std::string("video/x-bayer,format=bggr,width=32,height=12")}) {
    CAPTURE(caps);
    const OneCamera camera("layout=side-by-side", caps);
    camera.push("in", make_buffer(Bytes(8192), 1));
    // The source reports its own failure to negotiate, which may come first.
    std::string all;
    Pipeline::wait_until([&] {
      for (const std::string& error : camera.errors()) all += error;
      return contains(all, "sink_left cannot read");
    });
    CHECK_SAYS(all, caps.substr(0, caps.find(',')));
    CHECK_SAYS(all, "videoconvert");
  }
}

TEST_CASE("impossible settings") {
  CHECK_SAYS(error_of_one_pair("paths=6"), "paths is 6; set it to 4 or 8");
  CHECK_SAYS(error_of_one_pair("p1=50 p2=20"), "p1 (50) is greater than p2 (20)");
  CHECK_SAYS(error_of_one_pair("layout=top-bottom"), "sink_right is linked too");
  const Backend foreign = why_unavailable(Backend::neon) ? Backend::neon : Backend::avx2;
  CHECK_SAYS(error_of_one_pair(std::string("backend=") + name_of(foreign)), name_of(foreign));
}

TEST_CASE("packed frames that cannot be split") {
  CHECK_SAYS(error_of_one_frame("layout=side-by-side", raw_caps(33, 12)), "33x12 frame cannot be split");
  CHECK_SAYS(error_of_one_frame("layout=top-bottom", raw_caps(32, 13)), "height is odd");
  CHECK_SAYS(error_of_one_frame("", raw_caps() + ",multiview-mode=checkerboard"), "checkerboard");
}

TEST_CASE("one plain stream and no layout") {
  CHECK_SAYS(error_of_one_frame("stall-timeout=10000000", raw_caps()), "set layout=side-by-side");
}

TEST_CASE("one plain stream that ends at once") {
  const OneCamera camera("", raw_caps());
  camera.end("in");
  CHECK(camera.pull_all("out").empty());
}

TEST_CASE("a buffer that is smaller than its caps say") {
  const TwoCameras cameras;
  cameras.push_left(Scene(0), 0);
  const Owned<GstBuffer> buffer = make_buffer(Bytes(100), 1);
  SUBCASE("bare") {}
  SUBCASE("with a GstVideoMeta") {
    gst_buffer_add_video_meta(buffer.get(), GST_VIDEO_FRAME_FLAG_NONE, GST_VIDEO_FORMAT_GRAY8, kWidth,
                              kHeight);
  }
  cameras.push("right", buffer);
  CHECK_SAYS(cameras.first_error(), "100 bytes cannot be read as the 32x12 GRAY8 frame");
}

TEST_CASE("a downstream element that wants another size") {
  const MatcherPipeline pipeline(
      "videotestsrc ! video/x-raw,width=64,height=12 ! resstacsgm layout=side-by-side ! video/x-raw,width=50 "
      "! fakesink");
  CHECK_SAYS(pipeline.run(), "The output has the size and rate of the views");
}

TEST_CASE("a frame past the limit on size") {
  const TwoCameras cameras;
  cameras.set_both_caps(raw_caps(kMaxFrameSide + 4, 1));
  cameras.push_pair(Scene(0, kMaxFrameSide + 4, 1), 0);
  CHECK_SAYS(cameras.first_error(), "16388x1");
  CHECK_SAYS(cameras.first_error(), "16384");
}

TEST_CASE("a frame past the limit on working memory") {
  const TwoCameras cameras("backend=reference num-disparities=1024");
  cameras.set_both_caps(raw_caps(4096, 4096));
  for (const char* source : {"left", "right"}) cameras.push(source, blank_buffer(4096 * 4096));
  CHECK_SAYS(cameras.first_error(), "4096x4096 with 1024 disparities needs ");
  CHECK_SAYS(cameras.first_error(), "the limit is 8192 MiB");
}

TEST_CASE("the element works again after an error") {
  TwoCameras cameras("paths=5");
  cameras.push_pair(Scene(0), 0);
  CHECK_SAYS(cameras.first_error(), "paths is 5");
  cameras.stop();
  cameras.set("s", "paths", "4");
  cameras.play();
  CHECK(shows_wall(cameras.match(Scene(1))));
}

TEST_SUITE_END();

}  // namespace
}  // namespace resstac::test
