// Live sources: latency, overload and stalls. A test clock stands in for time wherever it is judged.
#include <doctest/doctest.h>
#include <gst/check/gsttestclock.h>

#include <algorithm>
#include <atomic>

#include "tests/sgm/scene.hpp"

namespace resstac::test {
namespace {

constexpr const char* kLive = "is-live=true min-latency=10000000 max-latency=500000000";
constexpr GstClockTime kSourceLatency = 10 * GST_MSECOND;

struct Latency {
  gboolean live = FALSE;
  GstClockTime least = 0;
  GstClockTime most = 0;
};

Latency latency_of(const Pipeline& pipeline) {
  const Owned<GstPad> pad(gst_element_get_static_pad(pipeline.element("s"), "src"));
  const Owned<GstQuery> query(gst_query_new_latency());
  REQUIRE(gst_pad_query(pad.get(), query.get()));
  Latency latency;
  gst_query_parse_latency(query.get(), &latency.live, &latency.least, &latency.most);
  return latency;
}

/// Two cameras at 30 frames a second, and a machine on which each pair takes `cost` by the pipeline's clock.
class SlowMachine {
 public:
  static constexpr int kFrames = 150;

  SlowMachine(const std::string& properties, const std::string& sources, GstClockTime cost)
      : cost_(cost), clock_(gst_test_clock_new()), cameras(properties, sources) {
    cameras.stop();
    gst_pipeline_use_clock(GST_PIPELINE(cameras.get()), clock_);
    const Owned<GstPad> pad(gst_element_get_static_pad(cameras.element("s"), "src"));
    gst_pad_add_probe(pad.get(), GST_PAD_PROBE_TYPE_BUFFER, finish_pair, this, nullptr);
    cameras.play();
    pass_time(kSourceLatency);
    frames = cameras.pull_all("out");
  }
  ~SlowMachine() {
    cameras.stop();
    gst_object_unref(clock_);
  }
  SlowMachine(const SlowMachine&) = delete;
  SlowMachine& operator=(const SlowMachine&) = delete;

 private:
  static GstPadProbeReturn finish_pair(GstPad*, GstPadProbeInfo* info, gpointer data) {
    auto& self = *static_cast<SlowMachine*>(data);
    const GstClockTime pts = GST_BUFFER_PTS(GST_PAD_PROBE_INFO_BUFFER(info));
    const GstClockTime done = gst_clock_get_time(self.clock_) + self.cost_;
    self.longest_delay = std::max(self.longest_delay.load(), done - pts);
    self.pass_time(std::max(done, pts + at(1) + 1 + kSourceLatency));  // idle until the next frame, if early
    return GST_PAD_PROBE_OK;
  }

  // Delivers the frames that the cameras take meanwhile.
  void pass_time(GstClockTime until) {
    const std::lock_guard lock(mutex_);
    gst_test_clock_set_time(GST_TEST_CLOCK(clock_), until);
    for (; taken_ < kFrames && at(taken_) + kSourceLatency <= until; ++taken_) {
      cameras.push_pair(Scene(taken_), at(taken_));
    }
    if (taken_ < kFrames) return;
    cameras.end("left");
    cameras.end("right");
  }

  GstClockTime cost_;
  GstClock* clock_;
  std::mutex mutex_;
  int taken_ = 0;

 public:
  TwoCameras cameras;
  std::vector<Frame> frames;
  std::atomic<GstClockTime> longest_delay{0};
};

TEST_SUITE_BEGIN("live");

TEST_CASE("latency is the sources', plus the wait for a partner, plus matching") {
  const TwoCameras cameras("qos=false", kLive);
  cameras.match(Scene(0));
  cameras.wait_for(GST_MESSAGE_LATENCY);
  const GstClockTime frame_time = cameras.count("frame-time");
  const GstClockTime pairing = at(1) / 2;
  Latency latency;
  // Before the first pair has been timed, a whole period is assumed.
  Pipeline::wait_until([&] {
    latency = latency_of(cameras);
    return latency.least != kSourceLatency + pairing + 1 + at(1);
  });
  CHECK(latency.live);
  CHECK(latency.least >= kSourceLatency + pairing + frame_time);
  CHECK(latency.least <= kSourceLatency + pairing + 3 * frame_time + 6 * GST_MSECOND);
  CHECK(latency.most - latency.least == 490 * GST_MSECOND);
}

TEST_CASE("slower matching raises the latency, and the pipeline is told") {
  const TwoCameras cameras("qos=false backend=reference", kLive);
  cameras.match(Scene(0), at(0));
  cameras.match(Scene(1), at(1));
  const GstClockTime before = latency_of(cameras).least;
  const std::size_t told = cameras.messages(GST_MESSAGE_LATENCY).size();
  // Grow the work until it is slower than whatever the first pairs happened to take.
  int frame = 2;
  for (int height = 32; cameras.count("frame-time") < 2 * before; height *= 2) {
    cameras.set_both_caps(raw_caps(512, height));
    cameras.match(Scene(0, 512, height), at(frame++));
  }
  const GstClockTime frame_time = cameras.count("frame-time");
  cameras.finish();
  CHECK(latency_of(cameras).least >= kSourceLatency + frame_time);
  CHECK(cameras.messages(GST_MESSAGE_LATENCY).size() > told);
}

TEST_CASE("files are not live and have no latency") {
  const TwoCameras cameras;
  cameras.match(Scene(0));
  CHECK_FALSE(latency_of(cameras).live);
  CHECK(latency_of(cameras).least == 0);
}

TEST_CASE("a slow machine drops whole pairs, posts QoS and bounds the delay") {
  const GstClockTime cost = 100 * GST_MSECOND;
  const SlowMachine machine("", kLive, cost);
  const std::uint64_t dropped = machine.cameras.count("dropped-late");
  CHECK(machine.frames.size() >= SlowMachine::kFrames / 3);  // it never idles
  CHECK(machine.frames.size() + dropped == SlowMachine::kFrames);
  CHECK(machine.cameras.count("dropped-left") + machine.cameras.count("dropped-right") == 0);
  CHECK(std::all_of(machine.frames.begin(), machine.frames.end(), shows_wall));
  CHECK(machine.longest_delay < 10 * cost);  // without dropping it reaches 100 times the cost

  const std::vector<GstMessage*> reports = machine.cameras.messages(GST_MESSAGE_QOS);
  REQUIRE(dropped > 0);
  REQUIRE(reports.size() == dropped);
  guint64 reported = 0;
  gst_message_parse_qos_stats(reports.back(), nullptr, nullptr, &reported);
  CHECK(reported == dropped);
}

TEST_CASE("nothing is dropped") {
  const auto check = [](const SlowMachine& machine) {
    CHECK(machine.frames.size() == SlowMachine::kFrames);
    CHECK(machine.cameras.messages(GST_MESSAGE_QOS).empty());
  };
  SUBCASE("by a machine that keeps up") { check(SlowMachine("", kLive, 30 * GST_MSECOND)); }
  SUBCASE("from files") { check(SlowMachine("", "", 100 * GST_MSECOND)); }
  SUBCASE("with qos off") {
    const SlowMachine machine("qos=false", kLive, 100 * GST_MSECOND);
    check(machine);
    CHECK(machine.longest_delay > 10 * GST_SECOND);
  }
}

TEST_CASE("real live sources that outrun the matcher lose pairs") {
  const std::string source = "videotestsrc is-live=true pattern=snow ! " + raw_caps(96, 48, "1000/1");
  const MatcherPipeline pipeline(
      source + " ! queue ! " + matcher_and_sink("backend=reference layout=side-by-side num-disparities=256"));
  pipeline.play();
  pipeline.wait_for(GST_MESSAGE_QOS, 20);
  CHECK(pipeline.count("dropped-late") >= 20);
  const std::uint64_t pairs = pipeline.count("pairs");
  Pipeline::wait_until([&] { return pipeline.count("pairs") > pairs + 2; });
}

TEST_CASE("a live pipeline pauses and resumes") {
  const std::string source =
      " videotestsrc is-live=true pattern=snow ! " + raw_caps(kWidth, kHeight, "100/1");
  const MatcherPipeline pipeline(matcher_and_sink("") + "max-buffers=1 drop=true" + source +
                                 " ! s.sink_left" + source + " ! s.sink_right");
  for (int round = 0; round < 4; ++round) {
    const std::uint64_t pairs = pipeline.count("pairs");
    pipeline.play();
    Pipeline::wait_until([&] { return pipeline.count("pairs") >= pairs + 5; });
    pipeline.pause();
  }
  CHECK(pipeline.errors().empty());
}

TEST_CASE("a stalled file holds the other back, with one warning") {
  TwoCameras cameras("stall-timeout=50000000");
  for (int i = 0; i < 50; ++i) cameras.push_left(Scene(i), at(i));
  CHECK_SAYS(cameras.first_warning(), "No frame has reached sink_right");
  guint64 queued = 0;
  g_object_get(cameras.element("left"), "current-level-bytes", &queued, nullptr);
  CHECK(queued >= 48 * kWidth * kHeight);  // the element has taken no more than two

  SUBCASE("and loses nothing when it returns") {
    for (int i = 0; i < 50; ++i) cameras.push_right(Scene(i), at(i));
    const std::vector<Frame> frames = cameras.finish();
    CHECK(frames.size() == 50);
    CHECK(std::all_of(frames.begin(), frames.end(), shows_wall));
  }
  SUBCASE("and shuts down without it") {
    CHECK(cameras.warnings().size() == 1);
    CHECK(gst_element_set_state(cameras.get(), GST_STATE_NULL) == GST_STATE_CHANGE_SUCCESS);
  }
}

TEST_CASE("a stalled camera does not hold up the other, and no stale frame stands in") {
  for (const bool left_stalls : {true, false}) {
    CAPTURE(left_stalls);
    const TwoCameras cameras("stall-timeout=50000000 qos=false", kLive);
    cameras.match(Scene(0), at(0));
    for (int i = 1; i <= 200; ++i) {
      left_stalls ? cameras.push_right(Scene(i), at(i)) : cameras.push_left(Scene(i), at(i));
    }
    const char* drops = left_stalls ? "dropped-right" : "dropped-left";
    Pipeline::wait_until([&] { return cameras.count(drops) == 200; });  // none is kept
    CHECK(cameras.count("pairs") == 1);
    CHECK_SAYS(cameras.warnings().back(), left_stalls ? "reached sink_left" : "reached sink_right");

    // The first frame back may find its partner already dropped.
    for (int i = 201; i <= 204; ++i) {
      left_stalls ? cameras.push_left(Scene(i), at(i)) : cameras.push_right(Scene(i), at(i));
    }
    for (int i = 201; i <= 204; ++i) {
      left_stalls ? cameras.push_right(Scene(i), at(i)) : cameras.push_left(Scene(i), at(i));
    }
    const std::vector<Frame> frames = cameras.finish();
    CHECK(std::all_of(frames.begin(), frames.end(), shows_wall));
    CHECK(frames.size() + cameras.count(drops) == 204);
  }
}

TEST_CASE("end of stream gets past a stalled camera") {
  const TwoCameras cameras("stall-timeout=50000000", kLive);
  for (int i = 0; i < 10; ++i) cameras.push_left(Scene(i), at(i));
  cameras.end("left");
  CHECK(cameras.pull_all("out").empty());
}

TEST_SUITE_END();

}  // namespace
}  // namespace resstac::test
