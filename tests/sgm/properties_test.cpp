// Properties, statistics and the confidence pad.
#include <doctest/doctest.h>

#include <algorithm>
#include <atomic>
#include <thread>
#include <utility>

#include "gst/common/stream_info.hpp"
#include "gst/common/value_text.hpp"
#include "tests/sgm/scene.hpp"

namespace resstac::test {
namespace {

constexpr const char* kConfidenceSink = "s.src_confidence ! appsink name=confidence sync=false";

/// Noisy, and with two depths, so that every setting leaves its mark.
Scene difficult_scene() {
  Scene scene(1, 64, 32);
  const Scene noise(2, 64, 32);
  for (int i = 0; i + 3 < 64 * 32; ++i) {
    const int value = scene.right[i % 64 > 20 && i % 64 < 40 ? i + 3 : i];
    scene.right[i] = static_cast<std::uint8_t>(i > 64 * 22 ? noise.left[i] : (value + noise.left[i]) / 2);
  }
  return scene;
}

struct Change {
  const char* property;
  const char* value;
  void (*apply)(Settings& settings);
};

// Each builds on those before it.
constexpr Change kChanges[] = {
    {"cost", "census-gradient", [](Settings& s) { s.cost = Cost::census_gradient; }},
    {"num-disparities", "13", [](Settings& s) { s.num_disparities = 13; }},
    {"min-disparity", "-3", [](Settings& s) { s.min_disparity = -3; }},
    {"speckle-size", "0", [](Settings& s) { s.speckle_size = 0; }},
    {"uniqueness", "33", [](Settings& s) { s.uniqueness = 33; }},
    {"uniqueness", "0", [](Settings& s) { s.uniqueness = 0; }},
    {"smoothing", "off", [](Settings& s) { s.smoothing = false; }},
    {"smoothing", "auto", [](Settings& s) { s.smoothing.reset(); }},
    {"cost", "census-5x5", [](Settings& s) { s.cost = Cost::census_5x5; }},
    {"smoothing", "on", [](Settings& s) { s.smoothing = true; }},
    {"cost", "ncc-5x5", [](Settings& s) { s.cost = Cost::ncc_5x5; }},
    {"cost", "ncc-9x9", [](Settings& s) { s.cost = Cost::ncc_9x9; }},
    {"cost", "census-9x7", [](Settings& s) { s.cost = Cost::census_9x7; }},
    {"cost", "census-gradient", [](Settings& s) { s.cost = Cost::census_gradient; }},
    {"paths", "8", [](Settings& s) { s.paths = 8; }},
    {"p1", "3", [](Settings& s) { s.p1 = 3; }},
    {"p2", "17", [](Settings& s) { s.p2 = 17; }},
    {"adaptive-p2", "false", [](Settings& s) { s.adaptive_p2 = false; }},
    {"p2", "-1", [](Settings& s) { s.p2.reset(); }},
    {"p1", "-1", [](Settings& s) { s.p1.reset(); }},
    {"subpixel", "false", [](Settings& s) { s.subpixel = false; }},
    {"median", "false", [](Settings& s) { s.median = false; }},
    {"lr-threshold", "0", [](Settings& s) { s.lr_threshold = 0; }},
    {"lr-check", "exact", [](Settings& s) { s.lr_check = LrCheck::exact; }},
    {"lr-check", "off", [](Settings& s) { s.lr_check = LrCheck::off; }},
    {"min-confidence", "128", [](Settings& s) { s.min_confidence = 128; }},
    {"fill-holes", "true", [](Settings& s) { s.fill_holes = true; }},
    {"cost", "census-block", [](Settings& s) { s.cost = Cost::census_block; }},
};

std::string text_of(const Pipeline& pipeline, const char* property) {
  return gst::property_text(pipeline.element("s"), property);
}

TEST_SUITE_BEGIN("properties");

TEST_CASE("the defaults are the library's") {
  const Scene scene = difficult_scene();
  const Pipeline pipeline(
      "appsrc name=in ! resstacsgm name=s layout=top-bottom ! appsink name=out sync=false");
  pipeline.set_caps("in", raw_caps(scene.width, 2 * scene.height));
  pipeline.play();
  pipeline.push("in", make_buffer(scene.top_bottom(), 2 * scene.height));
  CHECK(pipeline.pull("out").pixels<std::uint16_t>() == Expected(scene, Settings{}).disparity);
  CHECK(text_of(pipeline, "cost") == name_of(Settings{}.cost));
  CHECK(text_of(pipeline, "p1") == "-1");
}

TEST_CASE("each matching property takes effect on the next pair, and reads back") {
  const Scene scene = difficult_scene();
  const TwoCameras cameras;
  cameras.set_both_caps(raw_caps(scene.width, scene.height));
  Settings settings = test_settings();
  Disparities previous = cameras.match(scene).pixels<std::uint16_t>();
  for (const Change& change : kChanges) {
    CAPTURE(std::string(change.property) + "=" + change.value);
    cameras.set("s", change.property, change.value);
    change.apply(settings);
    const Disparities result = cameras.match(scene).pixels<std::uint16_t>();
    CHECK(result == Expected(scene, settings).disparity);
    CHECK(result != previous);
    CHECK(text_of(cameras, change.property) == change.value);
    previous = result;
  }
}

TEST_CASE("the order of properties does not matter") {
  const Scene scene = difficult_scene();
  Settings settings = test_settings();
  settings.cost = Cost::ncc_5x5;
  settings.p1 = 300;
  settings.p2 = 400;
  for (const char* order :
       {"cost=ncc-5x5 p1=300 p2=400", "p2=400 p1=300 cost=ncc-5x5", "p1=300 cost=ncc-5x5 p2=400"}) {
    const TwoCameras cameras(order);
    cameras.set_both_caps(raw_caps(scene.width, scene.height));
    CHECK(cameras.match(scene).pixels<std::uint16_t>() == Expected(scene, settings).disparity);
  }
}

TEST_CASE("properties set from another thread never split a frame, and its caps describe it") {
  const Scene scene(1);
  Settings wide = test_settings();
  wide.min_disparity = -4;
  wide.num_disparities = 16;
  const Disparities narrow_result = Expected(scene).disparity;
  const Disparities wide_result = Expected(scene, wide).disparity;

  const TwoCameras cameras;
  std::atomic<bool> done{false};
  std::thread turner([&done, element = cameras.element("s")] {
    for (bool widen = true; !done; widen = !widen) {
      g_object_set(element, "min-disparity", widen ? -4 : 0, "num-disparities", widen ? 16 : kRange, nullptr);
      g_usleep(100);
    }
  });
  int changes = 0;
  bool was_wide = false;
  for (int i = 0; changes < 20 && i < 100'000; ++i) {
    const Frame frame = cameras.match(scene, at(i));
    const DisparityCoding coding = gst::read_stream_info(frame.caps()).coding.value_or(DisparityCoding{});
    const bool is_wide = coding.offset == -4;
    CHECK(coding.num_disparities == (is_wide ? 16 : kRange));
    CHECK(frame.pixels<std::uint16_t>() == (is_wide ? wide_result : narrow_result));
    if (std::exchange(was_wide, is_wide) != is_wide) ++changes;
  }
  done = true;
  turner.join();
  CHECK(changes == 20);
}

TEST_CASE("stats and active-backend describe the work") {
  const TwoCameras cameras;
  CHECK(text_of(cameras, "active-backend") == "auto");
  const Disparities values = cameras.match(Scene(0)).pixels<std::uint16_t>();
  const Matcher matcher(test_settings(), kWidth, kHeight);
  const Owned<GstStructure> stats = cameras.stats();
  double density = 0;
  REQUIRE(gst_structure_get_double(stats.get(), "density", &density));
  CHECK(density ==
        doctest::Approx(1 - std::count(values.begin(), values.end(), 0) / double{kWidth * kHeight}));
  CHECK(gst_structure_get_string(stats.get(), "backend") == std::string(name_of(matcher.backend())));
  CHECK(text_of(cameras, "active-backend") == name_of(matcher.backend()));
  CHECK(cameras.count("pairs") == 1);
  CHECK(cameras.count("frame-time") > 0);
  CHECK(cameras.count("working-bytes") > 0);
  CHECK(cameras.messages(GST_MESSAGE_ELEMENT).empty());

  cameras.set("s", "backend", "reference");
  cameras.match(Scene(1));
  CHECK(text_of(cameras, "active-backend") == "reference");
}

TEST_CASE("stats-interval posts the statistics, also while nothing pairs, and at the end") {
  const TwoCameras cameras("stats-interval=5000000");
  cameras.wait_for(GST_MESSAGE_ELEMENT, 3);
  cameras.set("s", "stats-interval", std::to_string(G_MAXINT64));
  for (int i = 0; i < 4; ++i) cameras.push_pair(Scene(i), at(i));
  cameras.finish();
  const std::vector<GstMessage*> posted = cameras.messages(GST_MESSAGE_ELEMENT);
  CHECK(std::any_of(posted.begin(), posted.end(), [&](GstMessage* message) {
    return gst_structure_is_equal(gst_message_get_structure(message), cameras.stats().get());
  }));
}

TEST_CASE("one warning names the likely causes when almost nothing matches") {
  // Each of these is a common mistake. The range is wide enough that chance matches are rare.
  const TwoCameras cameras("num-disparities=32 min-disparity=1");
  const auto scene_of = [](int texture) { return Scene(texture, 96, 32); };
  cameras.set_both_caps(raw_caps(96, 32));
  Scene scene = scene_of(0);
  int frames = 35;
  SUBCASE("swapped") { scene = scene.swapped(); }
  SUBCASE("swapped, with settings that leave no holes") {
    scene = scene.swapped();
    cameras.set("s", "fill-holes", "true");
    cameras.set("s", "speckle-size", "0");
  }
  SUBCASE("not rectified") {
    std::rotate(scene.right.begin(), scene.right.begin() + 6 * 96, scene.right.end());
  }
  SUBCASE("beyond the range of a cost that has no lookout, in a still") {
    cameras.set("s", "cost", "census-gradient");
    std::rotate(scene.right.begin(), scene.right.begin() + 45, scene.right.end());
    frames = 1;
  }
  for (int i = 0; i < frames; ++i) cameras.push_pair(scene, at(i));
  cameras.finish();
  REQUIRE(cameras.warnings().size() == 1);
  for (const char* cause : {"swapped", "not rectified", "1 to 32, may be too small"}) {
    CHECK_SAYS(cameras.warnings()[0], cause);
  }
}

TEST_CASE("the confidence pad gives a map for each frame, and min-confidence cuts by it") {
  const Scene scene = difficult_scene();
  // These two filters follow the cut, and remove what it leaves stranded.
  const TwoCameras cameras("speckle-size=0 median=false", "", kConfidenceSink);
  cameras.set_both_caps(raw_caps(scene.width, scene.height));
  Settings settings = test_settings();
  settings.speckle_size = 0;
  settings.median = false;
  const Expected expected(scene, settings);
  CHECK(cameras.match(scene, at(4)).pixels<std::uint16_t>() == expected.disparity);
  const Frame map = cameras.pull("confidence");
  CHECK(map.pixels<std::uint8_t>() == expected.confidence);
  CHECK(map.pts() == at(4));
  CHECK(gst::read_stream_info(map.caps()).kind == gst::StreamKind::confidence);

  Bytes measured = expected.confidence;
  measured.erase(std::remove(measured.begin(), measured.end(), 0), measured.end());
  std::sort(measured.begin(), measured.end());
  const int threshold = measured[measured.size() / 2];
  cameras.set("s", "min-confidence", std::to_string(threshold));
  const Disparities kept = cameras.match(scene, at(5)).pixels<std::uint16_t>();
  int misjudged = 0;
  for (std::size_t i = 0; i < kept.size(); ++i) {
    if ((kept[i] != 0) != (expected.confidence[i] >= threshold)) ++misjudged;
  }
  CHECK(misjudged == 0);
  CHECK(measured.front() < threshold);

  cameras.finish();
  CHECK(cameras.pull_all("confidence").size() == 1);
}

TEST_CASE("both outputs start and end wherever the queues are, with frames or without") {
  for (const std::string first : {"", "! queue"}) {
    for (const std::string second : {"", "! queue"}) {
      for (const int frames : {0, 3}) {
        std::string description = "videotestsrc num-buffers=" + std::to_string(frames);
        description.append(" ! ").append(raw_caps()).append(" ! resstacsgm name=s layout=side-by-side ");
        description.append(first)
            .append(" ! fakesink s.src_confidence ")
            .append(second)
            .append(" ! fakesink");
        CAPTURE(description);
        const MatcherPipeline pipeline(description);
        CHECK(pipeline.run() == "");
        CHECK(pipeline.count("pairs") == frames);
      }
    }
  }
}

TEST_CASE("the confidence pad works alone") {
  const Pipeline pipeline(
      "videotestsrc num-buffers=3 ! video/x-raw,width=64,height=12 ! resstacsgm name=s layout=side-by-side "
      "s.src_confidence ! appsink name=confidence sync=false");
  pipeline.play();
  CHECK(pipeline.pull_all("confidence").size() == 3);
}

TEST_CASE("an application requests and releases the confidence pad while playing") {
  const TwoCameras cameras;
  cameras.match(Scene(0), at(0));
  GstElement* element = cameras.element("s");
  GstElement* sink = gst_element_factory_make("appsink", "confidence");
  g_object_set(sink, "sync", FALSE, "async", FALSE, nullptr);
  gst_bin_add(GST_BIN(cameras.get()), sink);
  gst_element_sync_state_with_parent(sink);
  for (int i = 1; i < 5; i += 2) {
    REQUIRE(gst_element_link_pads(element, "src_confidence", sink, "sink"));
    cameras.match(Scene(i), at(i));
    CHECK(cameras.pull("confidence").pixels<std::uint8_t>() == Expected(Scene(i)).confidence);
    const Owned<GstPad> pad(gst_element_get_static_pad(element, "src_confidence"));
    gst_element_release_request_pad(element, pad.get());
    CHECK(shows_wall(cameras.match(Scene(i + 1), at(i + 1))));
  }
}

TEST_SUITE_END();

}  // namespace
}  // namespace resstac::test
