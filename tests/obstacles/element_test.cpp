#include "src/obstacles/picture.hpp"
#include "tests/obstacles/world.hpp"
#include "tests/stream/support.hpp"

namespace resstac::test {
namespace {

const Rig kCameras;
const std::string kFields = ",resstac-kind=disparity,focal-x=200.0,baseline=0.2";

/// A pole 20 degrees to the right at 3 m, over ground 1 m below.
Values pole_scene(double pitch = 0, double roll = 0) {
  World world;
  world.ground = 1;
  world.poles = {{20, 3, 0.1}};
  return kCameras.view(world, pitch, roll);
}

struct Report {
  const GstStructure* fields;

  double number(const char* name) const { return g_value_get_double(gst_structure_get_value(fields, name)); }
  const GValueArray& list(const char* name) const {
    return *static_cast<const GValueArray*>(g_value_get_boxed(gst_structure_get_value(fields, name)));
  }
  double number(const char* name, int sector) const { return g_value_get_double(&list(name).values[sector]); }
  std::string state(int sector) const { return g_value_get_string(&list("states").values[sector]); }
  std::string source() const { return gst_structure_get_string(fields, "attitude-source"); }
};

Report report_of(const Chain& chain, const Values& values) {
  chain.convert(kFields, values, kCameras.height);
  const std::vector<GstMessage*> messages = chain.messages(GST_MESSAGE_ELEMENT);
  REQUIRE(!messages.empty());
  REQUIRE(gst_message_has_name(messages.back(), "resstac-obstacles"));
  return {gst_message_get_structure(messages.back())};
}

TEST_CASE("the message gives every sector, for disparity and for depth") {
  for (const char* elements : {"resstacobstacles", "resstacdepth unit=cm ! resstacobstacles"}) {
    INFO(std::string(elements));
    const Chain chain(elements);
    const Report report = report_of(chain, pole_scene());
    REQUIRE(report.list("ranges").n_values == 36);
    CHECK(report.state(2) == "obstacle");
    CHECK(report.number("bearings", 2) == 20);
    CHECK(report.number("ranges", 2) == doctest::Approx(3).epsilon(0.015));
    CHECK(report.state(35) == "clear");
    CHECK(report.number("bearings", 35) == -10);
    CHECK(report.number("ranges", 35) == kNowhere);
    CHECK(report.number("coverage", 35) == 1);
    CHECK(report.state(18) == "unknown");
    CHECK(std::isnan(report.number("ranges", 18)));
    CHECK(report.number("max-range") == 8);
    CHECK(report.number("min-range") == 0.315);
    CHECK(chain.warnings().empty());
  }
}

TEST_CASE("frames pass unchanged") {
  const Chain chain("resstacobstacles post-messages=false");
  const Values values = pole_scene();
  const Frame frame = chain.convert(kFields, values, kCameras.height);
  CHECK(frame.pixels<std::uint16_t>() == values);
  CHECK(gst_caps_is_equal(frame.caps(), parse_caps(frame_caps(320, 240, kFields)).get()));
  CHECK(chain.messages(GST_MESSAGE_ELEMENT).empty());
}

TEST_CASE("properties take effect at the next frame, and a bad one is refused") {
  const Chain chain("resstacobstacles name=o");
  const Values tilted = pole_scene(-20, 10);
  CHECK(report_of(chain, tilted).state(0) == "obstacle");
  g_object_set(chain.element("o"), "pitch", -20.0, "roll", 10.0, "sectors", 72, nullptr);
  const Report levelled = report_of(chain, tilted);
  CHECK(levelled.state(0) == "clear");
  CHECK(levelled.state(4) == "obstacle");
  CHECK(levelled.source() == "properties");

  chain.set("o", "baseline", "0.1");
  CHECK(report_of(chain, tilted).number("max-range") == 4);
  chain.set("o", "baseline", "0");
  chain.set("o", "band-below", "-3");
  CHECK(report_of(chain, tilted).state(4) == "obstacle");
  REQUIRE(chain.warnings().size() == 1);
  CHECK_MENTIONS(chain.warnings()[0], "leave no height");
}

TEST_CASE("an application can answer the attitude query, through a queue") {
  const Chain chain("resstacobstacles name=o pitch=5 ! queue");
  const auto answer = [](GstPad*, GstPadProbeInfo* info, gpointer) {
    GstQuery* query = GST_PAD_PROBE_INFO_QUERY(info);
    if (GST_QUERY_TYPE(query) != GST_QUERY_CUSTOM) return GST_PAD_PROBE_OK;
    GstStructure* fields = gst_query_writable_structure(query);
    if (!gst_structure_has_name(fields, "resstac-attitude")) return GST_PAD_PROBE_OK;
    gst_structure_set(fields, "pitch", G_TYPE_DOUBLE, -20.0, "roll", G_TYPE_DOUBLE, 10.0, nullptr);
    return GST_PAD_PROBE_HANDLED;
  };
  const Owned<GstPad> pad(gst_element_get_static_pad(chain.element("out"), "sink"));
  gst_pad_add_probe(pad.get(), GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM, answer, nullptr, nullptr);
  const Report report = report_of(chain, pole_scene(-20, 10));
  CHECK(report.source() == "query");
  CHECK(report.number("pitch") == -20);
  CHECK(report.state(0) == "clear");

  chain.set("o", "query-attitude", "false");
  CHECK(report_of(chain, pole_scene()).number("pitch") == 5);
}

TEST_CASE("the picture shows the sectors from above, with or without src") {
  for (const char* rest : {"", " o.src ! fakesink"}) {
    Pipeline pipeline(std::string("appsrc name=in format=time ! resstacobstacles name=o "
                                  "o.src_picture ! queue ! appsink name=out sync=false") +
                      rest);
    for (int run = 0; run < 2; ++run) {
      pipeline.set_caps("in", frame_caps(320, 240, kFields));
      pipeline.play();
      pipeline.push("in", make_buffer(pole_scene(), 240, GST_SECOND));
      pipeline.end("in");
      const std::vector<Frame> pictures = pipeline.pull_all("out");
      REQUIRE(pictures.size() == 1);
      CHECK(pictures[0].pts() == GST_SECOND);
      const auto pixels = pictures[0].pixels<obstacles::Bgrx>();
      const auto green_at = [&](double bearing, double metres) {
        const double radius = metres / 8 * 239;
        return pixels[std::lround(239.5 - radius * std::cos(radians(bearing))) * 480 +
                      std::lround(239.5 + radius * std::sin(radians(bearing)))]
            .green;
      };
      CHECK(green_at(-20, 4.5) == obstacles::kClearColour.green);
      CHECK(green_at(180, 4.5) == obstacles::kUnknownColour.green);
      CHECK(green_at(23, 2.5) == obstacles::kApproachColour.green);
      CHECK(green_at(23, 2.93) == obstacles::kObstacleColour.green);
      CHECK(green_at(23, 4.5) == obstacles::kUnknownColour.green);
      pipeline.stop();
    }
  }
}

TEST_CASE("input that gives no distances is refused with the remedy") {
  CHECK_MENTIONS(error_of("resstacobstacles", kDisparity), "set both focal-length");
  CHECK(error_of("resstacobstacles focal-length=500 baseline=0.1", kDisparity).empty());
  CHECK_MENTIONS(error_of("resstacobstacles", kRig + ",resstac-kind=rectified"), "Put resstacsgm before");
  CHECK_MENTIONS(error_of("resstacobstacles baseline=100", kDisparity + kRig), "baseline is in metres");
  CHECK_MENTIONS(error_of("resstacobstacles band-below=-0.5", kDisparity + kRig), "leave no height");
  CHECK(!error_of("resstacobstacles", kDisparity + kRig, "GRAY16_BE").empty());
}

}  // namespace
}  // namespace resstac::test
