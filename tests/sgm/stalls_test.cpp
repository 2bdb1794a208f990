// Live cameras that stall, die, come back, or stamp a frame wrongly.
#include <doctest/doctest.h>

#include <algorithm>
#include <atomic>

#include "gst/common/stream_info.hpp"
#include "tests/sgm/scene.hpp"

namespace resstac::test {
namespace {

constexpr const char* kLive = "is-live=true min-latency=10000000";
constexpr const char* kImpatient = "qos=false stall-timeout=50000000 ";
constexpr GstClockTime kHour = 3600 * GST_SECOND;

/// Keeps the end of the latest gap event that reaches a sink.
class Gaps {
 public:
  Gaps(const Pipeline& pipeline, const char* sink)
      : pad_(gst_element_get_static_pad(pipeline.element(sink), "sink")) {
    const auto note = [](GstPad*, GstPadProbeInfo* info, gpointer end) {
      if (GST_EVENT_TYPE(GST_PAD_PROBE_INFO_EVENT(info)) != GST_EVENT_GAP) return GST_PAD_PROBE_OK;
      GstClockTime start = 0;
      GstClockTime duration = 0;
      gst_event_parse_gap(GST_PAD_PROBE_INFO_EVENT(info), &start, &duration);
      **static_cast<End*>(end) = start + duration;
      return GST_PAD_PROBE_OK;
    };
    gst_pad_add_probe(pad_.get(), GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, note, new End(end_),
                      [](gpointer end) { delete static_cast<End*>(end); });
  }

  GstClockTime end() const { return *end_; }

 private:
  using End = std::shared_ptr<std::atomic<GstClockTime>>;

  Owned<GstPad> pad_;
  End end_ = std::make_shared<std::atomic<GstClockTime>>(0);
};

void push(const TwoCameras& cameras, Side side, int frame, GstClockTime ahead = 0) {
  side == Side::left ? cameras.push_left(Scene(frame), at(frame) + ahead)
                     : cameras.push_right(Scene(frame), at(frame) + ahead);
}

std::string real_camera(const std::string& name) {
  return " videotestsrc is-live=true name=" + name + " ! " + raw_caps(kWidth, kHeight, "100/1") +
         " ! queue ! ";
}

void wait_for_more_pairs(const MatcherPipeline& pipeline) {
  const std::uint64_t pairs = pipeline.count("pairs");
  Pipeline::wait_until([&] { return pipeline.count("pairs") >= pairs + 5; });
}

TEST_SUITE_BEGIN("stalls");

TEST_CASE("a packed camera that stalls is reported, and gaps stand for its frames") {
  const OneCamera camera(kImpatient + std::string("layout=side-by-side"), raw_caps(2 * kWidth), kLive);
  const Gaps gaps(camera, "out");
  camera.push("in", make_buffer(Scene(0).side_by_side(), kHeight));
  camera.pull("out");
  CHECK_SAYS(camera.first_warning(), "No frame has reached sink_left for");
  Pipeline::wait_until([&] { return gaps.end() > at(1); });
  camera.push("in", make_buffer(Scene(1).side_by_side(), kHeight, at(15)));
  CHECK(shows_wall(camera.pull("out")));
}

TEST_CASE("two cameras that stall together get one warning") {
  const TwoCameras cameras("qos=false", kLive);
  const Gaps gaps(cameras, "out");
  cameras.match(Scene(0));
  cameras.set("s", "stall-timeout", "300000000");
  Pipeline::wait_until([&] { return gaps.end() > at(15); });
  REQUIRE(cameras.warnings().size() == 1);
  CHECK_SAYS(cameras.warnings().back(), "sink_left or sink_right");
}

TEST_CASE("a file or an application that is merely idle is not reported") {
  const TwoCameras cameras("stall-timeout=1000000 stats-interval=50000000");
  cameras.wait_for(GST_MESSAGE_ELEMENT, 3);
  CHECK(cameras.warnings().empty());
}

TEST_CASE("while one camera is away, the other's frames become gaps on both pads") {
  for (const Side alive : kSides) {
    for (const int first : {0, 1}) {  // with 0, the other camera never delivers
      INFO(std::string(name_of(alive)), " from ", first);
      const TwoCameras cameras(kImpatient, kLive, "s.src_confidence ! appsink name=confidence sync=false");
      const Gaps gaps(cameras, "out");
      const Gaps confidence_gaps(cameras, "confidence");
      if (first == 1) cameras.match(Scene(0));
      for (int i = first; i < 300; ++i) push(cameras, alive, i);
      Pipeline::wait_until([&] { return gaps.end() >= at(299) && confidence_gaps.end() >= at(299); });
      CHECK(cameras.count("pairs") == first);
    }
  }
}

TEST_CASE("with fill-gaps they become frames without an estimate, which carry the geometry") {
  for (const Side alive : kSides) {
    const TwoCameras cameras(kImpatient + std::string("fill-gaps=true"), kLive);
    cameras.set_both_caps(raw_caps() + ",focal-x=100,baseline=0.1");
    // Nothing is filled before the left camera's first frame.
    const int first = alive == Side::left ? 0 : 1;
    if (first > 0) cameras.match(Scene(0));
    for (int i = first; i < 20; ++i) push(cameras, alive, i);
    for (int i = first; i < 20; ++i) {
      const Frame frame = cameras.pull("out");
      CHECK(frame.pts() == at(i));
      CHECK(frame.pixels<std::uint16_t>() == Disparities(kWidth * kHeight, 0));
      CHECK(gst::read_stream_info(frame.caps()).geometry.has_value());
    }
    // A frame that arrives before the returning camera's first is still filled.
    bool has_resumed = false;
    for (int i = 20; i < 100 && !has_resumed; ++i) has_resumed = shows_wall(cameras.match(Scene(i), at(i)));
    CHECK(has_resumed);
  }
}

TEST_CASE("with fill-gaps, a stream that ends without a pair still has a frame, or else an error") {
  const TwoCameras cameras("fill-gaps=true", kLive);
  SUBCASE("the left camera has delivered") {
    // Once the source has taken the second frame, the first has arrived.
    for (int i = 0; i < 2; ++i) push(cameras, Side::left, i);
    Pipeline::wait_until([&] {
      guint64 queued = 0;
      g_object_get(cameras.element("left"), "current-level-bytes", &queued, nullptr);
      return queued == 0;
    });
    cameras.end("right");
    CHECK(cameras.pull("out").pixels<std::uint16_t>() == Disparities(kWidth * kHeight, 0));
  }
  SUBCASE("only the right one has") {
    for (int i = 0; i < 20; ++i) push(cameras, Side::right, i);
    cameras.end("left");
    CHECK_SAYS(cameras.first_error(), "before sink_left had a frame");
  }
  SUBCASE("neither has") {
    const MatcherPipeline pipeline(
        "appsrc name=in ! resstacsgm fill-gaps=true layout=side-by-side ! fakesink");
    pipeline.play();
    pipeline.end("in");
    CHECK_SAYS(pipeline.first_error(), "before sink_left had a frame");
  }
}

TEST_CASE("a frame that is stamped an hour ahead costs that frame alone") {
  for (const BothSides<bool> wrong : {BothSides<bool>{true, false}, {false, true}, {true, true}}) {
    const TwoCameras cameras("qos=false", kLive);
    for (int i = 0; i < 12; ++i) {
      for (const Side side : kSides) push(cameras, side, i, i == 4 && wrong[side] ? kHour : 0);
    }
    const std::vector<Frame> frames = cameras.finish();
    REQUIRE(frames.size() == 11);
    for (int i = 0; i < 11; ++i) CHECK(frames[i].pts() == at(i < 4 ? i : i + 1));
    CHECK(std::all_of(frames.begin(), frames.end(), shows_wall));
    REQUIRE(cameras.warnings().size() == 1);
    CHECK_SAYS(cameras.warnings()[0], "s ahead of the pipeline's clock");
  }
}

TEST_CASE("packed frames that stay ahead are taken for a new timeline") {
  const OneCamera camera("qos=false layout=side-by-side", raw_caps(2 * kWidth), kLive);
  for (int i = 0; i < 12; ++i) {
    camera.push("in", make_buffer(Scene(i).side_by_side(), kHeight, at(i) + (i == 1 || i >= 5 ? kHour : 0)));
  }
  camera.end("in");
  std::vector<GstClockTime> times;
  for (const Frame& frame : camera.pull_all("out")) times.push_back(frame.pts());
  CHECK(times == std::vector<GstClockTime>{at(0), at(2), at(3), at(4), kHour + at(8), kHour + at(9),
                                           kHour + at(10), kHour + at(11)});
}

TEST_CASE("a camera on another clock holds up neither itself nor the other") {
  const TwoCameras cameras("qos=false", kLive);
  for (int i = 0; i < 50; ++i) {
    push(cameras, Side::left, i);
    push(cameras, Side::right, i, kHour);
  }
  Pipeline::wait_until(
      [&] { return cameras.count("dropped-right") == 50 && cameras.count("dropped-left") == 49; });
  CHECK_SAYS(cameras.first_warning(), "on sink_right is stamped 3");
}

TEST_CASE("with ignore-eos, depth resumes when a camera that ended or failed is restarted") {
  for (const bool packed : {false, true}) {
    const MatcherPipeline pipeline(
        matcher_and_sink(kImpatient + std::string(packed ? "layout=side-by-side " : "") + "ignore-eos=true") +
        "max-buffers=1 drop=true wait-on-eos=false" + real_camera("camera") + "s.sink_left" +
        (packed ? "" : real_camera("other") + "s.sink_right"));
    GstElement* camera = pipeline.element("camera");
    const Owned<GstPad> output(gst_element_get_static_pad(camera, "src"));
    pipeline.play();
    for (const bool fails : {false, true, false}) {
      wait_for_more_pairs(pipeline);
      const std::size_t warnings = pipeline.warnings().size();
      if (fails) {
        const auto fail_once = [](GstPad* pad, GstPadProbeInfo* info, gpointer) {
          gst_pad_remove_probe(pad, info->id);
          gst_buffer_unref(GST_PAD_PROBE_INFO_BUFFER(info));
          GST_PAD_PROBE_INFO_FLOW_RETURN(info) = GST_FLOW_ERROR;
          return GST_PAD_PROBE_HANDLED;
        };
        gst_pad_add_probe(output.get(), GST_PAD_PROBE_TYPE_BUFFER, fail_once, nullptr, nullptr);
        pipeline.wait_for(GST_MESSAGE_ERROR);
      } else {
        gst_element_send_event(camera, gst_event_new_eos());
      }
      pipeline.wait_for(GST_MESSAGE_WARNING, warnings + 1);
      gst_element_set_state(camera, GST_STATE_NULL);
      REQUIRE(gst_element_sync_state_with_parent(camera));
    }
    wait_for_more_pairs(pipeline);
    CHECK(pipeline.messages(GST_MESSAGE_EOS).empty());

    // It makes no difference that the property is cleared only after the end has arrived.
    gst_element_send_event(camera, gst_event_new_eos());
    pipeline.set("s", "ignore-eos", "false");
    pipeline.wait_for(GST_MESSAGE_EOS);
  }
}

TEST_CASE("the end of the stream reaches a recorder beside the matcher, whatever the other camera does") {
  for (const std::string other :
       {"appsrc is-live=true format=time ! queue ! s.sink_right", "appsrc ! s.sink_right",
        "videotestsrc is-live=true ! valve drop=true ! s.sink_right", ""}) {
    INFO(other);
    // After an error, a pipeline no longer takes note of a sink that prerolls.
    std::string description = other.empty() ? "fakesink name=out async=false" : "fakesink name=out";
    description += " resstacsgm name=s stall-timeout=100000000 ! out." + real_camera("camera");
    description +=
        "tee name=view ! queue max-size-buffers=2 ! s.sink_left view. ! queue ! fakesink async=false ";
    const MatcherPipeline pipeline(description + other);
    pipeline.play();
    CHECK_SAYS(pipeline.first_warning(), "sink_");
    if (other.empty()) CHECK_SAYS(pipeline.first_error(), "sink_right is not linked");
    gst_element_send_event(pipeline.get(), gst_event_new_eos());
    pipeline.wait_for(GST_MESSAGE_EOS);
  }
}

TEST_CASE("a source that is blocked on a full pad is let go when the other ends") {
  const MatcherPipeline pipeline("resstacsgm name=s ! fakesink videotestsrc ! " + raw_caps() +
                                 " ! tee name=view ! queue ! s.sink_left view. ! queue ! fakesink "
                                 "videotestsrc num-buffers=3 ! " +
                                 raw_caps() + " ! s.sink_right");
  CHECK(pipeline.run() == "");
  CHECK(pipeline.count("pairs") == 3);
}

TEST_SUITE_END();

}  // namespace
}  // namespace resstac::test
