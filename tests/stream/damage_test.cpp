// What happens to disparity between the matcher and resstacdepth is either allowed for or reported.
#include <algorithm>
#include <cmath>

#include "gst/common/recording.hpp"
#include "tests/stream/support.hpp"
#include "tests/support/skip.hpp"
#include "tests/support/temp_folder.hpp"

namespace resstac::test {
namespace {

const std::string kMatched =
    kDisparity + kRig +
    ",pixel-aspect-ratio=1/1,reference-width=64,reference-height=48,principal-x=21.0,"
    "principal-y=13.0";

std::string joined(const std::vector<std::string>& texts) {
  return std::accumulate(texts.begin(), texts.end(), std::string());
}

/// Returns the replay's errors and warnings.
std::string record_and_replay(const std::string& encoding, const std::string& decoding) {
  const TempFolder folder;
  const std::string location = " location=" + in_quotes(folder / "recording");
  const Pipeline recorder("appsrc name=in format=time ! " + encoding + " ! filesink" + location);
  gst::tag_for_recording(Owned<GstPad>(gst_element_get_static_pad(recorder.element("in"), "src")).get());
  recorder.set_caps("in", frame_caps(64, 48, kMatched));
  recorder.play();
  recorder.push("in", make_buffer(Values(64 * 48, 800), 48, 0, 40 * GST_MSECOND));
  recorder.end("in");
  REQUIRE(recorder.run() == "");
  const Pipeline player("filesrc" + location + " ! " + decoding + " ! resstacdepth ! fakesink");
  const std::string error = player.run();
  return error + joined(player.warnings());
}

TEST_CASE("the principal point follows its pixel through crops, borders, flips and resizes") {
  if (!has_element("videocrop") || !has_element("videoflip")) return skip("it needs gst-plugins-good");
  Values values(64 * 48, 160);
  values[13 * 64 + 21] = 800;
  const std::string crop = "videocrop left=6 right=2 top=3 bottom=9";
  const std::string enlarge = "videoscale method=nearest-neighbour ! video/x-raw,";
  std::vector<std::string> chains = {crop, crop + " ! queue ! " + enlarge + "width=168,height=108",
                                     enlarge + "width=192,height=144 ! videocrop left=9 top=30",
                                     enlarge + "width=80,height=48,pixel-aspect-ratio=1/1"};
  for (const char* direction : {"identity", "90r", "180", "90l", "horiz", "vert", "ul-lr", "ur-ll"}) {
    chains.push_back(crop + " ! videoflip video-direction=" + direction + " ! videocrop left=1 top=2");
  }
  for (const std::string& elements : chains) {
    INFO(elements);
    const Chain chain(elements + " ! resstacdepth");
    const Frame frame = chain.convert(kMatched, values, 48);
    const gst::StreamInfo info = gst::read_stream_info(frame.caps());
    const StereoGeometry geometry = scaled(*info.geometry, 1.0 * frame.width() / info.reference_width,
                                           1.0 * frame.height() / info.reference_height);
    const Values depths = frame.pixels<std::uint16_t>();
    CHECK(depths.at(std::lround(geometry.principal_y) * frame.width() + std::lround(geometry.principal_x)) ==
          1000);
    CHECK(geometry.focal_x == 500 * std::sqrt(std::count(depths.begin(), depths.end(), 1000)));
    CHECK(geometry.focal_y == geometry.focal_x);
    CHECK(joined(chain.warnings()) == "");
  }
}

TEST_CASE("a change of size that nothing explains is taken for a resize, and said to be") {
  const Chain chain("resstacdepth");
  CHECK(chain.values(kMatched, Values(32 * 24, 800), 24)[0] == 1000);
  REQUIRE(chain.messages(GST_MESSAGE_INFO).size() == 1);
  GError* note = nullptr;
  gst_message_parse_info(chain.messages(GST_MESSAGE_INFO)[0], &note, nullptr);
  CHECK_MENTIONS(Owned<GError>(note)->message, "for frames of 64x48. Those of 32x24 are taken as resized");
}

TEST_CASE("a resize that mixes pixels is warned of") {
  const Chain chain("videoscale name=mixer ! video/x-raw,width=32,height=24 ! resstacdepth");
  chain.values(kMatched, Values(64 * 48, 800), 48);
  CHECK_MENTIONS(joined(chain.warnings()), "mixer has resized by mixing pixels");
}

TEST_CASE("a trip through a narrower format is refused, and one through the other byte order is not") {
  const auto through = [](const std::string& format, const std::string& element) {
    return error_of("videoconvert ! video/x-raw,format=" + format +
                        " ! queue ! videoconvert ! video/x-raw,format=GRAY16_LE ! " + element,
                    kDisparity + kRig);
  };
  for (const char* element : {"resstacdepth", "resstaccolormap"}) {
    for (const std::string format : {"I420", "GRAY8", "RGB", "Y444_10LE"}) {
      CHECK_MENTIONS(through(format, element), "converted to " + format + ", which changed its values");
    }
    CHECK(through("GRAY16_BE", element) == "");
  }
}

TEST_CASE("8-bit values that are given their meaning after being widened are taken at their word") {
  if (!has_element("capssetter")) return skip("it needs gst-plugins-good");
  const Chain chain(
      "videoconvert ! video/x-raw,format=GRAY16_LE ! capssetter "
      "caps=video/x-raw,disparity-scale=257,focal-x=500,baseline=0.1 ! resstacdepth");
  chain.set_caps("in", frame_caps(4, 1, "", "GRAY8"));
  chain.push("in", make_buffer(std::vector<std::uint8_t>(4, 50), 1));
  CHECK(chain.pull("out").pixels<std::uint16_t>() == Values(4, 1000));
}

TEST_CASE("a lossy recording in MP4 is refused") {
  if (!has_element("avenc_mpeg4") || !has_element("mp4mux")) return skip("it needs libav and isomp4");
  CHECK_MENTIONS(
      record_and_replay("videoconvert ! avenc_mpeg4 ! mp4mux", "qtdemux ! avdec_mpeg4 ! videoconvert"),
      "record it losslessly");
}

TEST_CASE("a lossless recording of values that were spoilt before is warned of") {
  if (!has_element("avenc_ffv1") || !has_element("matroskamux")) return skip("it needs libav and matroska");
  const std::string trip =
      "videoconvert ! video/x-raw,format=I420 ! videoconvert ! video/x-raw,format=GRAY16_LE ! ";
  CHECK_MENTIONS(record_and_replay(trip + "avenc_ffv1 ! matroskamux", "matroskademux ! avdec_ffv1"),
                 "have only 8 bits");
  CHECK(record_and_replay("avenc_ffv1 ! matroskamux", "matroskademux ! avdec_ffv1") == "");
}

TEST_CASE("a length in the wrong unit is warned of") {
  const auto warnings_with = [](const std::string& properties, const std::string& fields) {
    const Chain chain("resstacdepth " + properties);
    chain.values(fields, Values(64 * 48, 800), 48);
    return joined(chain.warnings());
  };
  CHECK_MENTIONS(warnings_with("baseline=100", kMatched), "for 100 millimetres, set baseline=0.1.");
  CHECK_MENTIONS(warnings_with("baseline=6", kMatched), "baseline is 6 metres");
  CHECK_MENTIONS(warnings_with("", kDisparity + ",focal-x=500,baseline=100"),
                 "Every distance will read 65535");
  CHECK_MENTIONS(warnings_with("focal-length=3.6", kMatched), "the lens's millimetres");
  CHECK(warnings_with("baseline=0.54 focal-length=40", kMatched) == "");
}

}  // namespace
}  // namespace resstac::test
