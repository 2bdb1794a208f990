// Pausing, seeking, restarting, and changes of size while the stream runs.
#include <doctest/doctest.h>

#include <fstream>

#include "tests/sgm/scene.hpp"
#include "tests/support/temp_folder.hpp"

namespace resstac::test {
namespace {

constexpr int kFrames = 60;

// The parser's times are exact only at a rate that divides a second.
constexpr GstClockTime film_time(int frame) { return frame * GST_SECOND / 25; }

/// A seekable source of kFrames frames; frame i shows Scene(i).
template <typename Pixels>
std::string film(const std::string& path, int width, Pixels&& pixels_of) {
  std::ofstream file(path, std::ios::binary);
  for (int i = 0; i < kFrames; ++i) {
    const Bytes pixels = pixels_of(Scene(i));
    file.write(reinterpret_cast<const char*>(pixels.data()), static_cast<std::streamsize>(pixels.size()));
  }
  return " filesrc location=" + in_quotes(path) +
         " ! rawvideoparse format=gray8 framerate=25/1 width=" + std::to_string(width) +
         " height=" + std::to_string(kHeight) + " ! ";
}

enum class Wiring { separate, packed, with_confidence };

/// `queue` goes on each output of separate views.
std::string player(const TempFolder& folder, Wiring wiring, const std::string& queue = "") {
  const std::string sink = "max-buffers=1 ";
  if (wiring == Wiring::packed) {
    return film(folder / "both", 2 * kWidth, [](const Scene& scene) { return scene.side_by_side(); }) +
           matcher_and_sink("layout=side-by-side") + sink;
  }
  return matcher_and_sink(queue) + sink +
         film(folder / "left", kWidth, [](const Scene& scene) { return scene.left; }) + "s.sink_left" +
         film(folder / "right", kWidth, [](const Scene& scene) { return scene.right; }) + "s.sink_right" +
         (wiring == Wiring::separate
              ? ""
              : " s.src_confidence " + queue + " ! appsink name=confidence sync=false async=false");
}

Wiring each_wiring() {
  Wiring wiring = Wiring::separate;
  SUBCASE("separate") {}
  SUBCASE("packed") { wiring = Wiring::packed; }
  SUBCASE("with confidence") { wiring = Wiring::with_confidence; }
  return wiring;
}

void check_frames(const Pipeline& pipeline, Wiring wiring, int first, int end) {
  for (int i = first; i < end; ++i) {
    CAPTURE(i);
    const Expected expected{Scene(i)};
    const Frame frame = pipeline.pull("out");
    REQUIRE(frame.pixels<std::uint16_t>() == expected.disparity);
    CHECK(frame.pts() == film_time(i));
    if (wiring != Wiring::with_confidence) continue;
    const Frame confidence = pipeline.pull("confidence");
    CHECK(confidence.pixels<std::uint8_t>() == expected.confidence);
    CHECK(confidence.pts() == frame.pts());
  }
}

void check_end(const Pipeline& pipeline, Wiring wiring) {
  CHECK_FALSE(pipeline.next("out").has_value());
  if (wiring == Wiring::with_confidence) CHECK_FALSE(pipeline.next("confidence").has_value());
  CHECK(pipeline.warnings().empty());
}

bool seek(const Pipeline& pipeline, int frame, int flags = GST_SEEK_FLAG_FLUSH) {
  return gst_element_seek_simple(pipeline.get(), GST_FORMAT_TIME,
                                 static_cast<GstSeekFlags>(flags | GST_SEEK_FLAG_ACCURATE), film_time(frame));
}

GstClockTime running_time_of(const Frame& frame) {
  return gst_segment_to_running_time(gst_sample_get_segment(frame.sample.get()), GST_FORMAT_TIME,
                                     frame.pts());
}

TEST_SUITE_BEGIN("control");

TEST_CASE("pausing and resuming loses nothing") {
  const Wiring wiring = each_wiring();
  const TempFolder folder;
  // As after a tee: without queues, a paused sink would keep the other from its next frame.
  const MatcherPipeline pipeline(player(folder, wiring, wiring == Wiring::with_confidence ? "! queue" : ""));
  for (int first = 0; first < kFrames; first += 10) {
    pipeline.pause();
    pipeline.settle();
    pipeline.play();
    check_frames(pipeline, wiring, first, first + 10);
  }
  check_end(pipeline, wiring);
}

TEST_CASE("flushing seeks, while playing, paused and after the end") {
  const Wiring wiring = each_wiring();
  const TempFolder folder;
  const MatcherPipeline pipeline(player(folder, wiring));
  pipeline.play();
  check_frames(pipeline, wiring, 0, 3);
  for (const int target : {30, 3, 45, 0, 15}) {
    REQUIRE(seek(pipeline, target));
    check_frames(pipeline, wiring, target, target + 3);
  }

  pipeline.pause();
  REQUIRE(seek(pipeline, 9));
  REQUIRE(seek(pipeline, 51));
  pipeline.settle();
  pipeline.play();
  check_frames(pipeline, wiring, 51, kFrames);
  check_end(pipeline, wiring);

  REQUIRE(seek(pipeline, 30));
  const Frame frame = pipeline.pull("out");
  CHECK(frame.pts() == film_time(30));
  CHECK(running_time_of(frame) == 0);
  CHECK(GST_BUFFER_IS_DISCONT(frame.buffer()));
}

TEST_CASE("segment seeks loop with a running time that keeps rising") {
  const TempFolder folder;
  const MatcherPipeline pipeline(player(folder, Wiring::separate));
  pipeline.pause();
  pipeline.settle();
  REQUIRE(seek(pipeline, 54, GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_SEGMENT));
  pipeline.play();
  GstClockTimeDiff previous = -1;
  for (std::size_t loop = 1; loop <= 3; ++loop) {
    for (int i = 54; i < kFrames; ++i) {
      const Frame frame = pipeline.pull("out");
      CHECK(frame.pixels<std::uint16_t>() == Expected(Scene(i)).disparity);
      CHECK(static_cast<GstClockTimeDiff>(running_time_of(frame)) > previous);
      previous = static_cast<GstClockTimeDiff>(running_time_of(frame));
    }
    pipeline.wait_for(GST_MESSAGE_SEGMENT_DONE, loop);
    REQUIRE(seek(pipeline, 54, GST_SEEK_FLAG_SEGMENT));
  }
}

TEST_CASE("duration and seekability are the sources'") {
  const TempFolder folder;
  const Wiring wiring = each_wiring();
  const MatcherPipeline pipeline(player(folder, wiring));
  pipeline.play();
  check_frames(pipeline, wiring, 0, kFrames);  // the parser learns the duration as it reads
  gint64 duration = 0;
  CHECK(gst_element_query_duration(pipeline.get(), GST_FORMAT_TIME, &duration));
  CHECK(duration == film_time(kFrames));
  const Owned<GstQuery> query(gst_query_new_seeking(GST_FORMAT_TIME));
  REQUIRE(gst_element_query(pipeline.get(), query.get()));
  gboolean seekable = FALSE;
  gst_query_parse_seeking(query.get(), nullptr, &seekable, nullptr, nullptr);
  CHECK(seekable);
}

TEST_CASE("a seek that the sources refuse leaves the stream running") {
  const TwoCameras cameras;
  cameras.match(Scene(0), at(0));
  CHECK_FALSE(seek(cameras, 30));
  CHECK(shows_wall(cameras.match(Scene(1), at(1))));
}

TEST_CASE("a frame from before a flush never meets one from after it") {
  const TwoCameras cameras("sync-tolerance=1000000000");
  cameras.match(Scene(0), at(0));
  // The left frame is taken off its pad to see whether the next is nearer.
  cameras.push_left(Scene(1), at(1));
  cameras.push_right(Scene(1), at(5));
  for (const char* source : {"left", "right"}) {
    Pipeline::wait_until([&] {
      guint64 queued = 0;
      g_object_get(cameras.element(source), "current-level-bytes", &queued, nullptr);
      return queued == 0;
    });
  }
  gst_element_send_event(cameras.get(), gst_event_new_flush_start());
  gst_element_send_event(cameras.get(), gst_event_new_flush_stop(TRUE));
  CHECK(cameras.match(Scene(2), at(1)).pixels<std::uint16_t>() == Expected(Scene(2)).disparity);
}

TEST_CASE("NULL to PLAYING again, from the middle and from the end") {
  const Wiring wiring = each_wiring();
  const TempFolder folder;
  MatcherPipeline pipeline(player(folder, wiring));
  for (const int end : {5, kFrames, 0, kFrames}) {
    pipeline.play();
    check_frames(pipeline, wiring, 0, end);
    if (end == kFrames) {
      check_end(pipeline, wiring);
      CHECK(pipeline.count("pairs") == kFrames);
    }
    pipeline.stop();
  }
}

TEST_CASE("the two sides change size a few frames apart") {
  for (const auto& [left_change, right_change] : {std::pair{5, 8}, {8, 5}, {5, 5}}) {
    const TwoCameras cameras;
    for (int i = 0; i < 12; ++i) {
      if (i == left_change) cameras.set_caps("left", raw_caps(48, 20));
      if (i == right_change) cameras.set_caps("right", raw_caps(48, 20));
      cameras.push_left(i < left_change ? Scene(i) : Scene(i, 48, 20), at(i));
      cameras.push_right(i < right_change ? Scene(i) : Scene(i, 48, 20), at(i));
    }
    for (int i = 0; i < 12; ++i) {
      if ((i < left_change) != (i < right_change)) continue;
      const Frame frame = cameras.pull("out");
      CHECK(frame.pts() == at(i));
      CHECK(frame.pixels<std::uint16_t>() == Expected(i < 5 ? Scene(i) : Scene(i, 48, 20)).disparity);
    }
    CHECK(cameras.finish().empty());
    CHECK(cameras.warnings().empty());
  }
}

TEST_CASE("a packed stream changes size") {
  const OneCamera camera("layout=top-bottom", raw_caps(kWidth, 2 * kHeight));
  for (const Scene& scene : {Scene(0), Scene(1, 48, 20), Scene(2)}) {
    camera.set_caps("in", raw_caps(scene.width, 2 * scene.height));
    camera.push("in", make_buffer(scene.top_bottom(), 2 * scene.height));
    CHECK(camera.pull("out").pixels<std::uint16_t>() == Expected(scene).disparity);
  }
}

TEST_SUITE_END();

}  // namespace
}  // namespace resstac::test
