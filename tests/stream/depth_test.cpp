#include <algorithm>
#include <cmath>

#include "gst/common/stream_info.hpp"
#include "gst/common/value_text.hpp"
#include "tests/stream/support.hpp"
#include "tests/support/temp_folder.hpp"

namespace resstac::test {
namespace {

Values depths(const std::string& properties, const std::string& fields, const Values& values) {
  return Chain("resstacdepth " + properties).values(fields, values);
}

TEST_CASE("every disparity becomes millimetres; 0 stays unknown and 65535 is that far or farther") {
  const Values depth = Chain("resstacdepth").values(kDisparity + kRig, every_value(), 256);
  CHECK(depth[0] == 0);
  int wrong = 0;
  for (int value = 1; value < 65536; ++value) {
    wrong += std::abs(depth[value] - std::min(65535.0, 800000.0 / value)) > 0.5001;
  }
  CHECK(wrong == 0);
}

TEST_CASE("each unit scales the values and is stated in the caps") {
  const struct {
    std::string name;
    double metres;
    Values expected;
  } units[] = {{"100um", 0.0001, {65535, 50000, 1250}},
               {"mm", 0.001, {65535, 5000, 125}},
               {"cm", 0.01, {40000, 500, 13}},
               {"dm", 0.1, {4000, 50, 1}},
               {"m", 1, {400, 5, 1}}};
  for (const auto& unit : units) {
    const Frame frame = Chain("resstacdepth unit=" + unit.name).convert(kDisparity + kRig, {2, 160, 6399});
    CHECK_MESSAGE(frame.pixels<std::uint16_t>() == unit.expected, unit.name);
    CHECK(gst::read_stream_info(frame.caps()).depth_unit == unit.metres);
    CHECK(gst::read_stream_info(frame.caps()).kind == gst::StreamKind::depth);
  }
}

TEST_CASE("offset, scale and shift enter the distance, and rays that do not meet are infinitely far") {
  CHECK(depths("", kRig + ",min-disparity=-8", {0, 64, 128, 288}) == Values{0, 65535, 65535, 5000});
  CHECK(depths("", kRig + ",disparity-scale=256", {2560}) == Values{5000});
  CHECK(depths("", kRig + ",disparity-shift=15.0", {160}) == Values{2000});
}

TEST_CASE("properties supply the geometry, or correct the stream's") {
  CHECK(depths("focal-length=400 baseline=0.2", kDisparity, {160}) == Values{8000});
  CHECK(depths("focal-length=400 baseline=0.2 disparity-shift=6", kDisparity, {160}) == Values{5000});
  CHECK(depths("baseline=0.2", kDisparity + kRig, {160}) == Values{10000});
  CHECK(depths("focal-length=250", kDisparity + kRig, {160}) == Values{2500});
}

TEST_CASE("a property changed while playing reaches the values and the caps at the same frame") {
  const Chain chain("resstacdepth name=d");
  CHECK(chain.values(kDisparity + kRig, {160}) == Values{5000});
  chain.set("d", "unit", "cm");
  const Frame frame = chain.convert(kDisparity + kRig, {160});
  CHECK(frame.pixels<std::uint16_t>() == Values{500});
  CHECK(gst::read_stream_info(frame.caps()).depth_unit == 0.01);
}

TEST_CASE("a new geometry in the caps takes effect at its frame") {
  const Chain chain("resstacdepth");
  CHECK(chain.values(kDisparity + kRig, {160}) == Values{5000});
  const Frame frame = chain.convert(kDisparity + ",focal-x=100,baseline=0.1", {160});
  CHECK(frame.pixels<std::uint16_t>() == Values{1000});
  CHECK(gst::read_stream_info(frame.caps()).geometry.value_or(StereoGeometry{}).focal_x == 100);
}

TEST_CASE("distances survive videoscale and videoconvert after the matcher") {
  const Chain chain(
      "videoscale method=nearest-neighbour ! video/x-raw,width=4,height=2 ! videoconvert ! resstacdepth");
  const Frame frame =
      chain.convert(kDisparity + kRig + ",reference-width=8,reference-height=4", Values(32, 160), 4);
  CHECK(frame.pixels<std::uint16_t>() == Values(8, 5000));
  CHECK(gst::read_stream_info(frame.caps()).reference_width == 8);
}

TEST_CASE("a principal point that is not stated lies at the centre of the frame") {
  const Frame frame =
      Chain("resstacdepth").convert(kDisparity + kRig + ",principal-y=0.25", Values(32, 160), 4);
  const StereoGeometry geometry = gst::read_stream_info(frame.caps()).geometry.value_or(StereoGeometry{});
  CHECK(geometry.principal_x == 3.5);
  CHECK(geometry.principal_y == 0.25);
}

TEST_CASE("resstacdepth starts again after NULL") {
  Chain chain("resstacdepth");
  CHECK(chain.values(kDisparity + kRig, {160}) == Values{5000});
  chain.stop();
  chain.play();
  CHECK(chain.values(kDisparity + kRig, {320, 0}) == Values{2500, 0});
}

TEST_CASE("resstacdepth names what is wrong, and the remedy") {
  CHECK_MENTIONS(error_of("resstacdepth", kDisparity), "set both focal-length");
  CHECK_MENTIONS(error_of("resstacdepth baseline=0.1", kDisparity), "set both focal-length");
  CHECK_MENTIONS(error_of("resstacdepth ! resstacdepth", kDisparity + kRig), "is depth, not disparity");
  CHECK_MENTIONS(error_of("resstacdepth", ",focal-x=500"), "baseline is missing");
  CHECK_MENTIONS(error_of("resstacdepth calibration=no-such-rig.yaml", kDisparity), "no-such-rig.yaml");
}

TEST_CASE("every property reads back, and describes itself") {
  const Pipeline pipeline(
      "resstacdepth name=d unit=cm focal-length=7 baseline=8 disparity-shift=9 calibration=a cameras=b "
      "baseline-unit=in lens-model=fisheye ! resstaccolormap name=c colormap=turbo min-disparity=1 "
      "max-disparity=2 min-distance=3 max-distance=4");
  std::string settings;
  for (GstElement* element : {pipeline.element("d"), pipeline.element("c")}) {
    guint count = 0;
    GParamSpec** specs = g_object_class_list_properties(G_OBJECT_GET_CLASS(element), &count);
    for (guint i = 0; i < count; ++i) {
      if (specs[i]->owner_type != G_OBJECT_TYPE(element)) continue;
      CHECK(std::strlen(g_param_spec_get_blurb(specs[i])) > 30);
      settings += std::string(specs[i]->name) + '=' + gst::property_text(element, specs[i]->name) + ' ';
    }
    g_free(specs);
  }
  CHECK(settings ==
        "calibration=a baseline-unit=in baseline=8 cameras=b lens-model=fisheye focal-length=7 "
        "disparity-shift=9 unit=cm colormap=turbo min-disparity=1 max-disparity=2 min-distance=3 "
        "max-distance=4 ");
}

#ifdef HAVE_CALIBRATION

constexpr const char* kMiddlebury =
    "cam0=[500 0 320; 0 500 240; 0 0 1]\ncam1=[500 0 335; 0 500 240; 0 0 1]\n"
    "doffs=15\nbaseline=100\nwidth=640\nheight=480\n";

constexpr const char* kRawRig = R"({"image_width": 640, "image_height": 480, "baseline_unit": "m",
  "K1": [500, 0, 319.5, 0, 500, 239.5, 0, 0, 1], "D1": [0.001, 0, 0, 0, 0],
  "K2": [500, 0, 319.5, 0, 500, 239.5, 0, 0, 1], "D2": [0.001, 0, 0, 0, 0],
  "R": [1, 0, 0, 0, 1, 0, 0, 0, 1], "T": [-0.1, 0, 0]})";

const std::string kMatchedAt640 = kDisparity + ",reference-width=640,reference-height=480";

TEST_CASE("a calibration file supplies the geometry of views that were rectified elsewhere") {
  const TempFolder folder;
  const std::string file = "calibration=" + in_quotes(folder.write("calib.txt", kMiddlebury));
  const Chain chain("resstacdepth " + file);
  CHECK(chain.values(kMatchedAt640, {160}) == Values{2000});
  CHECK(chain.values(kDisparity + ",reference-width=320,reference-height=240", {80}) == Values{2000});
  CHECK(chain.warnings().empty());
  CHECK(depths(file + " baseline=0.2", kMatchedAt640, {160}) == Values{4000});
  CHECK_MENTIONS(error_of("resstacdepth " + file, kDisparity + ",reference-width=640,reference-height=200"),
                 "640x200");
}

TEST_CASE("the stream's own geometry comes before a calibration file, with a warning") {
  const TempFolder folder;
  const Chain chain("resstacdepth calibration=" + in_quotes(folder.write("calib.txt", kMiddlebury)));
  CHECK(chain.values(kMatchedAt640 + kRig, {160}) == Values{5000});
  REQUIRE(chain.warnings().size() == 1);
  CHECK_MENTIONS(chain.warnings()[0], "is not used");
}

TEST_CASE("a file that leaves the rectified focal length open gives a warning, which focal-length settles") {
  const TempFolder folder;
  const std::string element = "resstacdepth calibration=" + in_quotes(folder.write("rig.json", kRawRig));
  const Chain guessing(element);
  CHECK(guessing.values(kMatchedAt640, {160})[0] == doctest::Approx(5000).epsilon(0.005));
  REQUIRE(guessing.warnings().size() == 1);
  CHECK_MENTIONS(guessing.warnings()[0], "set focal-length");

  const Chain told(element + " focal-length=400");
  CHECK(told.values(kMatchedAt640, {160}) == Values{4000});
  CHECK(told.warnings().empty());
}

#endif

}  // namespace
}  // namespace resstac::test
