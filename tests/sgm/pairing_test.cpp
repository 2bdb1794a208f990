// Which frames meet. Every frame has its own texture, which it shares only with its rightful partner.
#include <doctest/doctest.h>

#include <algorithm>
#include <random>

#include "tests/sgm/scene.hpp"

namespace resstac::test {
namespace {

using Times = std::vector<std::int64_t>;

constexpr std::int64_t kMillisecond = GST_MSECOND;
constexpr std::int64_t kHalfPeriod = at(1) / 2 + 1;

Times regular(int frames, std::int64_t start = 0, int rate_n = 30, int rate_d = 1) {
  Times times;
  for (std::int64_t i = 0; i < frames; ++i) times.push_back(start + i * GST_SECOND * rate_d / rate_n);
  return times;
}

Times without(Times times, std::initializer_list<int> lost) {
  for (const int index : lost) times[index] = -1;
  times.erase(std::remove(times.begin(), times.end(), -1), times.end());
  return times;
}

/// The index of the nearest time; the earlier of two that are equally near.
int nearest(const Times& times, std::int64_t time) {
  const auto after = std::lower_bound(times.begin(), times.end(), time);
  const bool earlier = after == times.end() || (after != times.begin() && time - after[-1] <= *after - time);
  return static_cast<int>(after - times.begin()) - (earlier ? 1 : 0);
}

/// Plays both streams, and checks that exactly the frames that are each other's nearest within the
/// tolerance come out, matched and at the left frame's time. Returns how many did.
std::size_t check_pairing(const TwoCameras& cameras, const Times& left, const Times& right,
                          std::int64_t tolerance = kHalfPeriod) {
  Times expected;
  for (int i = 0; i < static_cast<int>(left.size()); ++i) cameras.push_left(Scene(i), left[i]);
  for (int j = 0; j < static_cast<int>(right.size()); ++j) {
    const int i = nearest(left, right[j]);
    const bool partners = nearest(right, left[i]) == j && std::abs(left[i] - right[j]) <= tolerance;
    cameras.push_right(Scene(partners ? i : -1 - j), right[j]);
    if (partners) expected.push_back(left[i]);
  }
  Times delivered;
  int mismatched = 0;
  for (const Frame& frame : cameras.finish()) {
    delivered.push_back(static_cast<std::int64_t>(frame.pts()));
    if (!shows_wall(frame)) ++mismatched;
  }
  CHECK(mismatched == 0);
  CHECK(delivered.size() == expected.size());
  CHECK(delivered == expected);
  CHECK(cameras.count("pairs") == expected.size());
  return delivered.size();
}

std::int64_t skew_of(const MatcherPipeline& pipeline) {
  gint64 skew = 0;
  REQUIRE(gst_structure_get_int64(pipeline.stats().get(), "skew", &skew));
  return skew;
}

TEST_SUITE_BEGIN("pairing");

TEST_CASE("a wrong pair does not pass for a right one") {
  const TwoCameras cameras;
  for (int i = 0; i < 50; ++i) {
    cameras.push_left(Scene(i), at(i));
    cameras.push_right(Scene(i + 1), at(i));
    CHECK_FALSE(shows_wall(cameras.pull("out")));
  }
}

TEST_CASE("a pair comes out without waiting for a later frame") {
  const TwoCameras cameras;
  for (int i = 0; i < 3; ++i) {
    CHECK(cameras.match(Scene(i), at(i)).pixels<std::uint16_t>() == Expected(Scene(i)).disparity);
  }
}

TEST_CASE("a constant skew pairs every frame, and is reported") {
  for (const std::int64_t skew : {-16 * kMillisecond, -kMillisecond, 5 * kMillisecond, 16 * kMillisecond}) {
    CAPTURE(skew);
    const TwoCameras cameras;
    CHECK(check_pairing(cameras, regular(20, GST_SECOND), regular(20, GST_SECOND + skew)) == 20);
    CHECK(skew_of(cameras) == skew);
    CHECK(cameras.warnings().empty());
  }
}

TEST_CASE("a skew of more than half a period pairs with the neighbour") {
  const TwoCameras cameras;
  CHECK(check_pairing(cameras, regular(20), regular(20, 25 * kMillisecond)) == 19);
}

TEST_CASE("frames lost on either side cost only their partners") {
  const TwoCameras cameras;
  CHECK(check_pairing(cameras, without(regular(40), {3, 10, 11, 12, 30}),
                      without(regular(40, 2 * kMillisecond), {0, 4, 20, 21, 30, 31})) == 30);
  CHECK(cameras.count("dropped-left") == 5);
  CHECK(cameras.count("dropped-right") == 4);
  CHECK(cameras.warnings().empty());
}

TEST_CASE("either side may start late") {
  const TwoCameras cameras;
  SUBCASE("right") {
    CHECK(check_pairing(cameras, regular(70), regular(10, 2 * GST_SECOND)) == 10);
    CHECK(cameras.count("dropped-left") == 60);
  }
  SUBCASE("left") {
    CHECK(check_pairing(cameras, regular(10, 2 * GST_SECOND), regular(70)) == 10);
    CHECK(cameras.count("dropped-right") == 60);
  }
  CHECK(cameras.warnings().empty());
}

TEST_CASE("30 against 29.97 frames a second for ten minutes") {
  const TwoCameras cameras;
  cameras.set_caps("right", raw_caps(kWidth, kHeight, "30000/1001"));
  // The offset keeps frames from falling exactly between two others, where either partner is right.
  CHECK(check_pairing(cameras, regular(18000), regular(17982, 7000, 30000, 1001)) == 17982);
  CHECK(cameras.count("dropped-left") == 18);
  CHECK(cameras.count("dropped-right") == 0);
  CHECK(cameras.warnings().empty());
}

TEST_CASE("30 against 15 frames a second gives 15") {
  const TwoCameras cameras;
  const Times fast = regular(60, GST_SECOND);
  const Times slow = regular(30, GST_SECOND - 4 * kMillisecond, 15);
  SUBCASE("right is slow") {
    cameras.set_caps("right", raw_caps(kWidth, kHeight, "15/1"));
    CHECK(check_pairing(cameras, fast, slow) == 30);
  }
  SUBCASE("left is slow") {
    cameras.set_caps("left", raw_caps(kWidth, kHeight, "15/1"));
    CHECK(check_pairing(cameras, slow, fast) == 30);
  }
  const Owned<GstPad> source(gst_element_get_static_pad(cameras.element("s"), "src"));
  const Owned<GstCaps> caps(gst_pad_get_current_caps(source.get()));
  CHECK_SAYS(gst::take_string(gst_caps_to_string(caps.get())), "framerate=(fraction)15/1");
  CHECK(cameras.warnings().empty());
}

TEST_CASE("a wide tolerance still picks the nearest frame") {
  const TwoCameras cameras("sync-tolerance=200000000");
  CHECK(check_pairing(cameras, without(regular(30), {7, 8, 9}),
                      without(regular(30, 28 * kMillisecond), {15, 16}), 200 * kMillisecond) == 24);
}

TEST_CASE("a frame whose nearest is taken does not settle for the next") {
  const TwoCameras cameras("sync-tolerance=200000000");
  CHECK(check_pairing(cameras, {at(0), at(1), at(9)}, {at(0), at(4), at(9)}, 200 * kMillisecond) == 2);
}

TEST_CASE("random phases, rates and losses pair as a search of all frames does") {
  for (unsigned seed = 0; seed < 12; ++seed) {
    CAPTURE(seed);
    std::mt19937 random(seed);
    const std::int64_t tolerance = (2 + random() % 60) * kMillisecond;
    const TwoCameras cameras("sync-tolerance=" + std::to_string(tolerance));
    const auto film = [&](const char* source) {
      const int rate = 10 + static_cast<int>(random() % 50);
      cameras.set_caps(source, raw_caps(kWidth, kHeight, std::to_string(rate) + "/1"));
      Times kept;
      for (const std::int64_t time : regular(2 * rate, random() % (100 * kMillisecond), rate)) {
        if (random() % 5 != 0) kept.push_back(time);
      }
      return kept;
    };
    const Times left = film("left");
    CHECK(check_pairing(cameras, left, film("right"), tolerance) > 0);
  }
}

TEST_CASE("frames pair by running time, whatever their segments") {
  const TwoCameras cameras;
  const Owned<GstPad> right(gst_element_get_static_pad(cameras.element("right"), "src"));
  gst_pad_set_offset(right.get(), at(3));
  for (int i = 0; i < 6; ++i) cameras.push_left(Scene(i), at(i));
  for (int i = 0; i < 3; ++i) cameras.push_right(Scene(i + 3), at(i));
  const std::vector<Frame> frames = cameras.finish();
  REQUIRE(frames.size() == 3);
  CHECK(frames[0].pts() == at(3));
  CHECK(std::all_of(frames.begin(), frames.end(), shows_wall));
}

TEST_CASE("streams without timestamps or without a rate pair in order") {
  const TwoCameras cameras;
  bool stamped = false;
  SUBCASE("no timestamps") {}
  SUBCASE("neither") { cameras.set_both_caps(raw_caps(kWidth, kHeight, "0/1")); }
  SUBCASE("no rate") {
    cameras.set_both_caps(raw_caps(kWidth, kHeight, "0/1"));
    stamped = true;
  }
  for (int i = 0; i < 8; ++i) {
    cameras.push_left(Scene(i), stamped ? at(i) : GST_CLOCK_TIME_NONE);
    cameras.push_right(Scene(i), stamped ? at(3 * i + 40) : GST_CLOCK_TIME_NONE);
  }
  const std::vector<Frame> frames = cameras.finish();
  CHECK(frames.size() == 8);
  CHECK(std::all_of(frames.begin(), frames.end(), shows_wall));
}

TEST_CASE("pairs in order whose times are far apart get a warning") {
  const TwoCameras cameras;
  cameras.set_both_caps(raw_caps(kWidth, kHeight, "0/1"));
  for (int i = 0; i < 20; ++i) {
    cameras.push_left(Scene(i), at(i));
    cameras.push_right(Scene(i), at(i + 3));
  }
  CHECK(cameras.finish().size() == 20);
  REQUIRE(cameras.warnings().size() == 1);
  CHECK_SAYS(cameras.warnings()[0], "100.0 ms apart. Set sync-tolerance");
}

TEST_CASE("the stream ends with the side that ends first") {
  for (const char* first : {"left", "right"}) {
    for (const int surplus : {0, 5}) {  // with none, the other side never says anything more
      for (const char* properties : {"", "sync-tolerance=1000000000"}) {
        CAPTURE(std::string(first) + " " + std::to_string(surplus) + " " + properties);
        const TwoCameras cameras(properties);
        const bool left_ends = first == std::string("left");
        // A distance of over half a period makes the element look for a nearer frame, and find the end.
        const GstClockTime lag = *properties != '\0' ? 20 * GST_MSECOND : 0;
        for (int i = 0; i < 4 + surplus; ++i) {
          if (i < 4 || !left_ends) cameras.push_left(Scene(i), at(3 * i) + (left_ends ? 0 : lag));
          if (i < 4 || left_ends) cameras.push_right(Scene(i), at(3 * i) + (left_ends ? lag : 0));
        }
        cameras.end(first);
        const std::vector<Frame> frames = cameras.pull_all("out");
        CHECK(frames.size() == 4);
        CHECK(std::all_of(frames.begin(), frames.end(), shows_wall));
      }
    }
  }
}

TEST_CASE("a side that ends without a frame is named") {
  const TwoCameras cameras;
  cameras.push_left(Scene(0), 0);
  cameras.end("right");
  CHECK(cameras.pull_all("out").empty());
  CHECK_SAYS(cameras.first_warning(), "sink_right ended without a frame");
  CHECK(cameras.warnings().size() == 1);
}

TEST_CASE("a gap stands for no frame") {
  const TwoCameras cameras;
  CHECK(shows_wall(cameras.match(Scene(0), at(0))));
  const Owned<GstPad> right(gst_element_get_static_pad(cameras.element("s"), "sink_right"));
  REQUIRE(gst_pad_send_event(right.get(), gst_event_new_gap(at(1), at(1))));
  cameras.push_left(Scene(1), at(1));
  const Frame frame = cameras.match(Scene(2), at(2));
  CHECK(frame.pts() == at(2));
  CHECK(shows_wall(frame));
}

TEST_CASE("a side that sends only gaps does not hold up the other") {
  for (const bool left_pauses : {true, false}) {
    CAPTURE(left_pauses);
    const TwoCameras cameras;
    cameras.match(Scene(0), at(0));
    const auto push = [&](bool left, int i) {
      left ? cameras.push_left(Scene(i), at(i)) : cameras.push_right(Scene(i), at(i));
    };
    for (int i = 1; i <= 21; ++i) push(!left_pauses, i);
    const Owned<GstPad> pad(
        gst_element_get_static_pad(cameras.element("s"), left_pauses ? "sink_left" : "sink_right"));
    for (const int start : {1, 11})
      REQUIRE(gst_pad_send_event(pad.get(), gst_event_new_gap(at(start), at(10))));
    const char* drops = left_pauses ? "dropped-right" : "dropped-left";
    Pipeline::wait_until([&] { return cameras.count(drops) == 20; });

    push(left_pauses, 21);
    const Frame frame = cameras.pull("out");
    CHECK(frame.pts() == at(21));
    CHECK(shows_wall(frame));
  }
}

TEST_CASE("if nothing pairs, one warning gives the skew") {
  SUBCASE("cameras out of step, before the stream ends") {
    const TwoCameras cameras("sync-tolerance=2000000");
    for (int i = 0; i < 100; ++i) {
      cameras.push_left(Scene(i), at(i));
      cameras.push_right(Scene(i), at(i) + 10 * GST_MSECOND);
    }
    const std::string warning = cameras.first_warning();
    CHECK_SAYS(warning, "skew is 10.0 ms (sink_right is later");
    CHECK_SAYS(warning, "tolerance 2.0 ms");
    CHECK(cameras.finish().empty());
    CHECK(cameras.warnings().size() == 1);
    CHECK(skew_of(cameras) == 10 * kMillisecond);
  }
  SUBCASE("different clocks, in a short stream") {
    const TwoCameras cameras;
    CHECK(check_pairing(cameras, regular(5, 100 * GST_SECOND), regular(5)) == 0);
    CHECK_SAYS(cameras.first_warning(), "skew is 100000.0 ms (sink_right is earlier");
  }
}

TEST_SUITE_END();

}  // namespace
}  // namespace resstac::test
