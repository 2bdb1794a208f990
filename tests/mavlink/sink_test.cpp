// resstacmavlinksink on pseudo-terminals that the test opens. tests/pipelines/autopilot_test.py adds
// pymavlink.
#include <fcntl.h>
#include <unistd.h>

#include <fstream>

#include "src/mavlink/port.hpp"
#include "src/mavlink/session.hpp"
#include "tests/stream/support.hpp"
#include "tests/support/temp_folder.hpp"

namespace resstac::test {
namespace {

using namespace mavlink;

const std::string kPatient = " max-age=600000000000 max-rate=0";

/// The autopilot's end of a serial port, which is at `path` for as long as this lives.
class Cable {
 public:
  explicit Cable(std::string path)
      : path_(std::move(path)), end_(posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK)) {
    REQUIRE((grantpt(end_.get()) == 0 && unlockpt(end_.get()) == 0));
    REQUIRE(symlink(ptsname(end_.get()), path_.c_str()) == 0);
  }
  ~Cable() { unlink(path_.c_str()); }

  /// The centimetres straight ahead, in each scan so far.
  const std::vector<int>& scans() {
    std::uint8_t bytes[4096];
    for (ssize_t count = 0; (count = read(end_.get(), bytes, sizeof bytes)) > 0;) {
      parser_.feed(bytes, count, [&](const Packet& packet) {
        const auto& payload = packet.message.payload;
        if (packet.message.id == MessageId::obstacle_distance) scans_.push_back(payload[8] | payload[9] << 8);
      });
    }
    return scans_;
  }

  void wait_for_wall_at(int metres) {
    Pipeline::wait_until(
        [&] { return !scans().empty() && std::abs(scans_.back() - 100 * metres) <= 2 * metres; });
  }

  void report_pitch(float radians) const {
    Packet packet{{1, 1}, 0, {MessageId::attitude, {}}};
    std::memcpy(&packet.message.payload[8], &radians, sizeof radians);
    Bytes bytes;
    append(packet, bytes);
    REQUIRE(write(end_.get(), bytes.data(), bytes.size()) == static_cast<ssize_t>(bytes.size()));
  }

 private:
  std::string path_;
  Descriptor end_;
  Parser parser_;
  std::vector<int> scans_;
};

class Drone : public Pipeline {
 public:
  Drone(const std::string& device, const std::string& properties, const std::string& source = "")
      : Pipeline("appsrc name=in format=time " + source +
                 " ! resstacobstacles ! queue ! resstacmavlinksink name=m uri=" +
                 in_quotes("serial://" + device + ":921600") + properties) {
    set_caps("in", frame_caps(32, 32, kDisparity + ",focal-x=500.0,baseline=0.12"));
    auto* clock = static_cast<GstClock*>(gst_object_ref_sink(g_object_new(GST_TYPE_SYSTEM_CLOCK, nullptr)));
    gst_pipeline_use_clock(GST_PIPELINE(get()), clock);
    gst_object_unref(clock);
    play();
  }

  void see_wall_at(int metres, GstClockTime time = 0) const {
    push("in", make_buffer(Values(1024, static_cast<std::uint16_t>(960 / metres)), 32, time));
  }

  std::uint64_t count(const char* field) const {
    GstStructure* stats = nullptr;
    g_object_get(element("m"), "link-stats", &stats, nullptr);
    const Owned<GstStructure> owner(stats);
    const GValue* value = gst_structure_get_value(stats, field);
    return G_VALUE_HOLDS_BOOLEAN(value) ? g_value_get_boolean(value) : g_value_get_uint64(value);
  }

  void wait_for_count(const char* field, std::uint64_t wanted) const {
    wait_until([&] { return count(field) == wanted; });
  }

  /// Stops the clock there. The pipeline must be playing.
  void set_running_time(GstClockTime time) const {
    GstClock* clock = gst_element_get_clock(element("m"));
    gst_clock_set_calibration(clock, 0, gst_element_get_base_time(element("m")) + time, 0, 1);
    gst_object_unref(clock);
  }
};

TEST_CASE("a port may come late, vanish and return") {
  const TempFolder folder;
  const std::string device = folder / "usb-0:1";
  const Drone drone(device, kPatient + " sync=false");
  drone.wait_for(GST_MESSAGE_WARNING);
  CHECK_MENTIONS(drone.warnings()[0], "Cannot open " + device + ": No such file");
  for (const int metres : {2, 3}) {
    {
      Cable cable(device);
      drone.wait_for_count("open", 1);
      drone.see_wall_at(metres);
      cable.wait_for_wall_at(metres);
      CHECK(cable.scans().size() == 1);
    }
    drone.wait_for_count("open", 0);
  }
  CHECK_MENTIONS(drone.warnings().at(1), "Lost " + device);
  CHECK(drone.errors().empty());
}

TEST_CASE("a port that nobody reads does not hold up the frames") {
  const TempFolder folder;
  Cable cable(folder / "tty");
  const Drone drone(folder / "tty", kPatient + " sync=false");
  // This is more than a terminal holds.
  for (int frame = 1; frame <= 500; ++frame) {
    drone.see_wall_at(2);
    drone.wait_for_count("sent", frame);
  }
  CHECK(cable.scans().size() < 500);
  Pipeline::wait_until([&] {
    drone.see_wall_at(4);
    return std::abs(cable.scans().back() - 400) <= 8;
  });
}

TEST_CASE("the last scan is sent before the stream ends, and a lack of attitudes is reported") {
  const TempFolder folder;
  Cable cable(folder / "tty");
  const Drone drone(folder / "tty", kPatient);
  drone.see_wall_at(2);
  drone.end("in");
  CHECK(drone.run().empty());
  cable.wait_for_wall_at(2);
  REQUIRE(drone.warnings().size() == 1);
  CHECK_MENTIONS(drone.warnings()[0], "No autopilot has been heard");
}

TEST_CASE("a live frame goes by its time of capture") {
  constexpr GstClockTime kMinute = 60 * GST_SECOND;
  const TempFolder folder;
  Cable cable(folder / "tty");
  const Drone drone(folder / "tty", kPatient, "is-live=true min-latency=0");
  drone.see_wall_at(1);
  cable.wait_for_wall_at(1);
  drone.set_running_time(20 * kMinute);

  SUBCASE("an old one is dropped, with a warning if that goes on") {
    Pipeline::wait_until([&] {
      drone.see_wall_at(2, 9 * kMinute);
      return !drone.warnings().empty();
    });
    CHECK_MENTIONS(drone.warnings()[0], "more than max-age");
    drone.see_wall_at(3, 19 * kMinute);
    cable.wait_for_wall_at(3);
    CHECK(cable.scans().size() == 2);
  }
  SUBCASE("it does not wait for the clock") {
    drone.see_wall_at(3, 30 * kMinute);
    cable.wait_for_wall_at(3);
  }
  SUBCASE("it is not levelled by the attitude of another time") {
    std::size_t frames = 1;
    const auto pitch_of_frame_at = [&](GstClockTime time) {
      cable.report_pitch(-0.5F);
      drone.see_wall_at(3, time);
      drone.wait_for(GST_MESSAGE_ELEMENT, ++frames);
      const GstStructure* fields = gst_message_get_structure(drone.messages(GST_MESSAGE_ELEMENT).back());
      return g_value_get_double(gst_structure_get_value(fields, "pitch"));
    };
    Pipeline::wait_until([&] { return std::abs(pitch_of_frame_at(20 * kMinute) + 28.648) < 0.01; });
    CHECK(pitch_of_frame_at(15 * kMinute) == 0);
  }
}

TEST_CASE("mistakes are named, and a file is never written to") {
  const TempFolder folder;
  CHECK_MENTIONS(Pipeline("videotestsrc ! resstacmavlinksink").run(), "No uri is set");
  const std::string file = folder.write("notes", "kept");
  CHECK_MENTIONS(
      Pipeline("videotestsrc ! resstacmavlinksink uri=" + in_quotes("serial://" + file + ":9600")).run(),
      "Put resstacobstacles before");

  const Drone drone(file, kPatient);
  drone.see_wall_at(2);
  drone.wait_for(GST_MESSAGE_WARNING);
  CHECK_MENTIONS(drone.warnings()[0], "as a serial port");
  std::string content;
  std::ifstream(file) >> content;
  CHECK(content == "kept");
}

}  // namespace
}  // namespace resstac::test
