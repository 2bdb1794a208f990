// Live sources: latency, overload and stalls. A test clock stands in for time wherever it is judged.
#include <doctest/doctest.h>
#include <gst/check/gsttestclock.h>

#include <algorithm>
#include <atomic>
#include <memory>

#include "tests/sgm/scene.hpp"

namespace resstac::test {
namespace {

constexpr const char* kLive = "is-live=true min-latency=10000000 max-latency=500000000";
constexpr GstClockTime kSourceLatency = 10 * GST_MSECOND;
constexpr GstClockTime kPairing = at(1) / 2 + 1;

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

class TestClock {
 public:
  GstTestClock* get() const { return GST_TEST_CLOCK(clock_.get()); }

 private:
  std::unique_ptr<GstClock, void (*)(gpointer)> clock_{gst_test_clock_new(), gst_object_unref};
};

/// Two cameras whose pairs take a given time to match, by the pipeline's clock.
class TimedCameras {
 public:
  TimedCameras() {
    cameras.stop();
    gst_pipeline_use_clock(GST_PIPELINE(cameras.get()), GST_CLOCK(clock_.get()));
    cameras.play();
  }

  /// The time passes when the matcher maps the left frame.
  void match(int frame, GstClockTime cost) const {
    static std::atomic<GstClockTime> cost_now;
    static std::atomic<GstTestClock*> clock;
    static std::atomic<decltype(GstVideoMeta::map)> usual_map;
    const Owned<GstBuffer> left = make_buffer(Scene(frame).left, kHeight, at(frame));
    GstVideoMeta* meta = gst_buffer_add_video_meta(left.get(), GST_VIDEO_FRAME_FLAG_NONE,
                                                   GST_VIDEO_FORMAT_GRAY8, kWidth, kHeight);
    cost_now = cost;
    clock = clock_.get();
    usual_map = meta->map;
    meta->map = [](GstVideoMeta* self, guint plane, GstMapInfo* info, gpointer* data, gint* stride,
                   GstMapFlags flags) {
      gst_test_clock_advance_time(clock, cost_now);
      return usual_map.load()(self, plane, info, data, stride, flags);
    };
    cameras.push("left", left);
    cameras.push_right(Scene(frame), at(frame));
    cameras.pull("out");
  }

 private:
  TestClock clock_;

 public:
  TwoCameras cameras{"qos=false", kLive};
};

/// Two cameras at 30 frames a second, and a machine on which each pair takes `cost` by the pipeline's clock.
class SlowMachine {
 public:
  static constexpr int kFrames = 150;

  SlowMachine(const std::string& properties, const std::string& sources, GstClockTime cost)
      : cost_(cost), cameras(properties, sources) {
    cameras.stop();
    gst_pipeline_use_clock(GST_PIPELINE(cameras.get()), GST_CLOCK(clock_.get()));
    const Owned<GstPad> pad(gst_element_get_static_pad(cameras.element("s"), "src"));
    gst_pad_add_probe(pad.get(), GST_PAD_PROBE_TYPE_BUFFER, finish_pair, this, nullptr);
    cameras.play();
    pass_time(kSourceLatency);
    frames = cameras.pull_all("out");
  }
  ~SlowMachine() { cameras.stop(); }

 private:
  static GstPadProbeReturn finish_pair(GstPad*, GstPadProbeInfo* info, gpointer data) {
    auto& self = *static_cast<SlowMachine*>(data);
    const GstClockTime pts = GST_BUFFER_PTS(GST_PAD_PROBE_INFO_BUFFER(info));
    const GstClockTime done = gst_clock_get_time(GST_CLOCK(self.clock_.get())) + self.cost_;
    self.longest_delay = std::max(self.longest_delay.load(), done - pts);
    self.pass_time(std::max(done, pts + at(1) + 1 + kSourceLatency));  // idle until the next frame, if early
    return GST_PAD_PROBE_OK;
  }

  // Delivers the frames that the cameras take meanwhile.
  void pass_time(GstClockTime until) {
    const std::lock_guard lock(mutex_);
    gst_test_clock_set_time(clock_.get(), until);
    for (; taken_ < kFrames && at(taken_) + kSourceLatency <= until; ++taken_) {
      cameras.push_pair(Scene(taken_), at(taken_));
    }
    if (taken_ < kFrames) return;
    cameras.end("left");
    cameras.end("right");
  }

  GstClockTime cost_;
  TestClock clock_;
  std::mutex mutex_;
  int taken_ = 0;

 public:
  TwoCameras cameras;
  std::vector<Frame> frames;
  std::atomic<GstClockTime> longest_delay{0};
};

TEST_SUITE_BEGIN("live");

TEST_CASE("latency is the sources', plus the wait for a partner, plus matching") {
  const TimedCameras timed;
  constexpr GstClockTime kCost = 8 * GST_MSECOND;
  timed.match(0, kCost);
  timed.cameras.finish();
  const Latency latency = latency_of(timed.cameras);
  CHECK(latency.live);
  // A pair may wait for the one before it and then take as long itself. A quarter is added to that.
  CHECK(latency.least == kSourceLatency + kPairing + 2 * kCost * 5 / 4);
  CHECK(latency.most - latency.least == 490 * GST_MSECOND);
}

TEST_CASE("slower matching raises the latency, and the pipeline is told") {
  const TimedCameras timed;
  for (int i = 0; i < 3; ++i) timed.match(i, 8 * GST_MSECOND);
  const GstClockTime before = latency_of(timed.cameras).least;
  const std::size_t told = timed.cameras.messages(GST_MESSAGE_LATENCY).size();
  constexpr GstClockTime kCost = 100 * GST_MSECOND;
  for (int i = 3; i < 30; ++i) timed.match(i, kCost);
  timed.cameras.finish();
  CHECK(before < kCost);
  CHECK(latency_of(timed.cameras).least >= kSourceLatency + kPairing + kCost);
  CHECK(timed.cameras.messages(GST_MESSAGE_LATENCY).size() > told);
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

TEST_CASE("a stock live source that outruns the matcher loses pairs, and the stream goes on") {
  const TestClock clock;
  const MatcherPipeline pipeline("videotestsrc is-live=true ! " + raw_caps(2 * kWidth, kHeight, "100/1") +
                                 " ! queue ! " + matcher_and_sink("layout=side-by-side"));
  gst_pipeline_use_clock(GST_PIPELINE(pipeline.get()), GST_CLOCK(clock.get()));
  const auto take_time = [](GstPad*, GstPadProbeInfo*, gpointer test_clock) {
    gst_test_clock_advance_time(GST_TEST_CLOCK(test_clock), 100 * GST_MSECOND);
    return GST_PAD_PROBE_OK;
  };
  const Owned<GstPad> pad(gst_element_get_static_pad(pipeline.element("s"), "src"));
  gst_pad_add_probe(pad.get(), GST_PAD_PROBE_TYPE_BUFFER, take_time, clock.get(), nullptr);
  pipeline.play();
  Pipeline::wait_until([&] {
    while (GstClockID due = gst_test_clock_process_next_clock_id(clock.get())) gst_clock_id_unref(due);
    gst_test_clock_advance_time(clock.get(), GST_MSECOND);
    return pipeline.count("dropped-late") >= 20 && pipeline.count("pairs") >= 10;
  });
  CHECK(pipeline.messages(GST_MESSAGE_QOS).size() >= 19);
  CHECK(pipeline.errors().empty());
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
