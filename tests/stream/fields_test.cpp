// What a stream says about itself: as caps fields, and as a recording's label.
#include <algorithm>

#include "gst/common/recording.hpp"
#include "tests/stream/support.hpp"

namespace resstac::test {
namespace {

using namespace gst;

const std::string kLabel =
    "resstac-recording=1 resstac-kind=disparity reference-width=640 reference-height=480 disparity-scale=16 "
    "disparity-offset=-8 min-disparity=-8 num-disparities=64 focal-x=436.23456789012346 focal-y=436.25 "
    "principal-x=319.5 principal-y=239.5 baseline=0.11 disparity-shift=-1.5;";

StreamInfo info_of(const std::string& fields) {
  return read_stream_info(parse_caps("video/x-raw" + fields).get());
}

template <typename Work>
std::string refusal(Work&& work) {
  try {
    work();
  } catch (const Error& error) {
    return error.what();
  }
  return "";
}

std::string mask_of(const SeenRegion& region) {
  std::vector<std::uint8_t> mask(12, 7);
  rasterise(region, {mask.data(), 4, 3, 4});
  std::string text;
  for (const std::uint8_t value : mask) text += value == 255 ? '#' : value == 0 ? '.' : '?';
  return text;
}

TEST_CASE("fields pass through a label and through caps without loss") {
  start_gstreamer();
  const StreamInfo info = from_label(kLabel);
  CHECK(info.geometry.value_or(StereoGeometry{}).focal_x == 436.23456789012346);
  CHECK(info.coding.value_or(DisparityCoding{}).offset == -8);

  const Owned<GstCaps> caps = parse_caps("video/x-raw");
  write_stream_info(info, caps.get());
  CHECK(to_label(read_stream_info(parse_caps(take_string(gst_caps_to_string(caps.get()))).get())) == kLabel);
  remove_stream_info(caps.get());
  CHECK(take_string(gst_caps_to_string(caps.get())) == "video/x-raw");
}

TEST_CASE("a label may be wrapped, and may hold fields from a later release") {
  start_gstreamer();
  std::string label = kLabel;
  label.replace(label.find(" focal-x"), 1, "\r\n\tlens=wide  ");
  CHECK(to_label(from_label(label + "\r\n")) == kLabel);
}

TEST_CASE("a damaged label, or one of a later version, is refused") {
  start_gstreamer();
  const auto refusal_of = [](const std::string& label) { return refusal([&] { from_label(label); }); };
  CHECK_MENTIONS(refusal_of("resstac-recording=2 resstac-kind=disparity;"), "Update resstac");
  CHECK_MENTIONS(refusal_of("resstac-recording=x;"), "no valid version");
  CHECK_MENTIONS(refusal_of("resstac-recording=1 baseline;"), "name=value");
  CHECK_MENTIONS(refusal_of("resstac-recording=1 focal-x=1 baseline=0,11;"), "baseline");
  CHECK_MENTIONS(refusal_of("resstac-recording=1 focal-x=nan baseline=1;"), "focal-x");
  CHECK_MENTIONS(refusal_of("resstac-recording=1 a=\xFF;"), "not text");
  CHECK_MENTIONS(refusal_of("resstac-recording=1" + std::string(5000, ' ') + ';'), "4096");
  // A number cut in the middle would otherwise read as another number.
  for (std::size_t length = 0; length < kLabel.size(); ++length) {
    CHECK_MENTIONS(refusal_of(kLabel.substr(0, length)), "cut short");
  }
}

TEST_CASE("malformed caps fields are refused by name") {
  const auto refusal_of = [](const std::string& fields) { return refusal([&] { info_of(fields); }); };
  CHECK(refusal_of(",focal-x=500,baseline=(float)0.5") == "");
  CHECK_MENTIONS(refusal_of(",focal-x=500,baseline=-0.1"), "baseline");
  CHECK_MENTIONS(refusal_of(",focal-x=wide,baseline=0.1"), "focal-x");
  CHECK_MENTIONS(refusal_of(",num-disparities=1.5"), "num-disparities");
  CHECK_MENTIONS(refusal_of(",reference-width=640"), "reference-height");
  CHECK_MENTIONS(refusal_of(",resstac-kind=colour"), "resstac-kind");
  CHECK_MENTIONS(refusal_of(",stereo-side=top"), "stereo-side");
  CHECK_MENTIONS(refusal_of(",seen-left=\"1,2 3\""), "seen-left");
}

TEST_CASE("a seen region marks the pixels whose centres it holds") {
  CHECK(mask_of({}) == "############");
  CHECK(mask_of({{1, 1}}) == "............");
  CHECK(mask_of({{0.5, -9}, {99, -9}, {99, 1.5}, {0.5, 1.5}}) == ".###.###....");
  CHECK(mask_of({{-1, -1}, {0.5, -1}, {0.5, 1.5}, {2.5, 1.5}, {2.5, -1}, {4, -1}, {4, 3}, {-1, 3}}) ==
        "#..##..#####");
}

}  // namespace
}  // namespace resstac::test
