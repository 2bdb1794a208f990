// Recording and replay inside an application. tests/pipelines covers new processes, signals and FFmpeg.
#include "gst/common/recording.hpp"

#include "tests/stream/support.hpp"
#include "tests/support/skip.hpp"
#include "tests/support/temp_folder.hpp"

namespace resstac::test {
namespace {

constexpr GstClockTime kPeriod = 40 * GST_MSECOND;
const std::string kFigures = kDisparity + kRig + ",min-disparity=-8";

bool lacks_codec() {
  const bool lacks = !has_element("avenc_ffv1") || !has_element("matroskamux");
  if (lacks) skip("it needs the libav and matroska plugins");
  return lacks;
}

/// Labels the source as resstacsgm's pad is.
void label_source(const Pipeline& pipeline) {
  gst::tag_for_recording(Owned<GstPad>(gst_element_get_static_pad(pipeline.element("in"), "src")).get());
}

/// `through` ends in "!" unless it is empty.
void record(const std::string& path, const std::vector<Values>& frames, int height,
            const std::string& through = "", const std::string& muxer = "matroskamux") {
  const Pipeline pipeline("appsrc name=in format=time ! " + through + " avenc_ffv1 ! " + muxer +
                          " ! filesink location=" + in_quotes(path));
  label_source(pipeline);
  pipeline.set_caps("in", frame_caps(frames[0].size() / height, height, kFigures));
  pipeline.play();
  for (std::size_t i = 0; i < frames.size(); ++i)
    pipeline.push("in", make_buffer(frames[i], height, i * kPeriod, kPeriod));
  pipeline.end("in");
  REQUIRE(pipeline.run() == "");
}

/// Frame i has a disparity of i + 1 px.
std::vector<Values> approaching(int count) {
  std::vector<Values> frames;
  frames.reserve(count);
  for (int i = 0; i < count; ++i) frames.emplace_back(64, (i + 9) * 16);
  return frames;
}

std::string replay(const std::string& path, const std::string& elements,
                   const std::string& decoder = "matroskademux ! avdec_ffv1") {
  return "filesrc name=file location=" + in_quotes(path) + " ! " + decoder + " ! " + elements +
         " ! appsink name=out sync=false";
}

Frame first_frame(const std::string& description) {
  const Pipeline pipeline(description);
  pipeline.play();
  Frame frame = pipeline.pull("out");
  CHECK(pipeline.warnings().empty());
  return frame;
}

std::string content_of(const std::string& path) {
  gchar* bytes = nullptr;
  gsize size = 0;
  REQUIRE(g_file_get_contents(path.c_str(), &bytes, &size, nullptr));
  return {Owned<gchar>(bytes).get(), size};
}

TEST_CASE("all 65536 values survive a recording") {
  if (lacks_codec()) return;
  const TempFolder folder;
  record(folder / "a.mkv", {every_value()}, 256);
  CHECK(first_frame(replay(folder / "a.mkv", "identity")).pixels<std::uint16_t>() == every_value());
}

TEST_CASE("a replay gives the depth and colours of the live stream, without any argument") {
  if (lacks_codec()) return;
  const TempFolder folder;
  for (const char* muxer : {"matroskamux", "matroskamux streamable=true"}) {
    record(folder / "a.mkv", {every_value()}, 256, "", muxer);
    for (const char* elements : {"resstacdepth", "resstaccolormap ! video/x-raw,format=RGB"}) {
      const Frame live = Chain(elements).convert(kFigures, every_value(), 256);
      for (const char* decoder : {"matroskademux ! avdec_ffv1", "decodebin ! queue ! videoconvert"}) {
        const Frame replayed = first_frame(replay(folder / "a.mkv", elements, decoder));
        CHECK(replayed.pixels<std::uint8_t>() == live.pixels<std::uint8_t>());
        CHECK(gst::to_label(gst::read_stream_info(replayed.caps())) ==
              gst::to_label(gst::read_stream_info(live.caps())));
      }
    }
  }
}

TEST_CASE("the figures hold after a seek, forwards and back") {
  if (lacks_codec()) return;
  const TempFolder folder;
  record(folder / "a.mkv", approaching(50), 8);
  const Pipeline pipeline(replay(folder / "a.mkv", "resstacdepth"));
  pipeline.pause();
  for (const int index : {39, 4, 24}) {
    pipeline.settle();
    REQUIRE(gst_element_seek_simple(pipeline.get(), GST_FORMAT_TIME,
                                    static_cast<GstSeekFlags>(GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_ACCURATE),
                                    index * kPeriod));
    pipeline.play();
    const Frame frame = pipeline.pull("out");
    CHECK(frame.pts() == index * kPeriod);
    CHECK(frame.pixels<std::uint16_t>() == Values(64, 50000 / (index + 1)));
  }
  CHECK(pipeline.warnings().empty());
}

TEST_CASE("recorded depth is labelled as depth, also when it is made from a recording") {
  if (lacks_codec()) return;
  const TempFolder folder;
  record(folder / "direct.mkv", approaching(1), 8, "resstacdepth unit=cm !");
  record(folder / "disparity.mkv", approaching(1), 8);
  REQUIRE(Pipeline("filesrc location=" + in_quotes(folder / "disparity.mkv") +
                   " ! matroskademux ! avdec_ffv1 ! resstacdepth unit=cm ! avenc_ffv1 ! matroskamux ! "
                   "filesink location=" +
                   in_quotes(folder / "converted.mkv"))
              .run() == "");
  for (const char* name : {"direct.mkv", "converted.mkv"}) {
    CHECK_FALSE(contains(content_of(folder / name), "=disparity"));
    const Frame frame =
        first_frame(replay(folder / name, "resstaccolormap max-distance=100 ! video/x-raw,format=RGB"));
    CHECK(frame.pixels<std::uint8_t>()[1] == 255);  // 50 m is the green middle
    CHECK_MENTIONS(Pipeline(replay(folder / name, "resstacdepth")).run(), "is depth");
  }
}

TEST_CASE("a geometry in the caps replaces the label's, and leaves it the offset") {
  if (lacks_codec()) return;
  const TempFolder folder;
  record(folder / "a.mkv", approaching(1), 8);
  const std::string elements = "capssetter caps=video/x-raw,focal-x=100,baseline=0.1 ! resstacdepth";
  CHECK(first_frame(replay(folder / "a.mkv", elements)).pixels<std::uint16_t>() == Values(64, 10000));
}

TEST_CASE("a replay warns if what the values mean changed during the recording") {
  if (lacks_codec()) return;
  const TempFolder folder;
  const auto warnings_after = [&](const std::string& later_fields) {
    const Pipeline recorder("appsrc name=in format=time ! avenc_ffv1 ! matroskamux ! filesink location=" +
                            in_quotes(folder / "a.mkv"));
    label_source(recorder);
    recorder.play();
    for (int i = 0; i < 6; ++i) {
      recorder.set_caps("in", frame_caps(8, 8, i < 3 ? kFigures : kDisparity + later_fields));
      recorder.push("in", make_buffer(Values(64, 160), 8, i * kPeriod, kPeriod));
    }
    recorder.end("in");
    REQUIRE(recorder.run() == "");
    const Pipeline player(replay(folder / "a.mkv", "resstacdepth"));
    player.play();
    REQUIRE(player.pull_all("out").size() == 6);
    return player.warnings();
  };
  CHECK(warnings_after(kRig + ",min-disparity=-8,num-disparities=32").empty());
  for (const std::string& fields : {kRig + ",min-disparity=-4", kRig + ",min-disparity=-8,baseline=0.2"}) {
    const std::vector<std::string> warnings = warnings_after(fields);
    REQUIRE(warnings.size() == 1);
    CHECK_MENTIONS(warnings[0], "changed during this recording");
  }
}

TEST_CASE("a label leaves the seen regions out, since they can be longer than its limit") {
  const Pipeline pipeline("appsrc name=in format=time ! fakesink");
  label_source(pipeline);
  pipeline.set_caps("in", frame_caps(2, 1, kRig + ",resstac-kind=rectified,seen-left=\"0,0 2,0 2,1\""));
  pipeline.play();
  pipeline.push("in", make_buffer(Values{1, 1}, 1));
  pipeline.wait_for(GST_MESSAGE_TAG);
  GstTagList* tags = nullptr;
  gst_message_parse_tag(pipeline.messages(GST_MESSAGE_TAG)[0], &tags);
  const std::string label = gst::find_label(Owned<GstTagList>(tags).get()).value_or("");
  CHECK_MENTIONS(label, "focal-x=500");
  CHECK_FALSE(contains(label, "seen-left"));
}

TEST_CASE("a recording of the colours has no label") {
  if (lacks_codec()) return;
  const TempFolder folder;
  record(folder / "a.mkv", approaching(1), 8, "resstaccolormap !");
  CHECK_FALSE(contains(content_of(folder / "a.mkv"), "resstac-recording"));
}

TEST_CASE("one file's figures are not applied to the next") {
  if (lacks_codec()) return;
  const TempFolder folder;
  record(folder / "labelled.mkv", approaching(1), 8);
  REQUIRE(Pipeline("videotestsrc num-buffers=1 ! " + frame_caps(8, 8, "") +
                   " ! avenc_ffv1 ! matroskamux ! filesink location=" + in_quotes(folder / "plain.mkv"))
              .run() == "");
  Pipeline pipeline("filesrc name=file location=" + in_quotes(folder / "labelled.mkv") +
                    " ! matroskademux name=demux avdec_ffv1 name=decoder ! resstacdepth ! fakesink");
  // gst_parse_launch links a demuxer only once.
  g_signal_connect(
      pipeline.element("demux"), "pad-added",
      G_CALLBACK(+[](GstElement* demuxer, GstPad*, GstElement* next) { gst_element_link(demuxer, next); }),
      pipeline.element("decoder"));
  CHECK(pipeline.run() == "");
  pipeline.stop();
  pipeline.set("file", "location", folder / "plain.mkv");
  CHECK_MENTIONS(pipeline.run(), "carries none");
}

TEST_CASE("a recording of a later version is refused, unless the caps give the figures") {
  if (lacks_codec()) return;
  const TempFolder folder;
  record(folder / "a.mkv", approaching(1), 8);
  std::string bytes = content_of(folder / "a.mkv");
  for (const std::string version : {"resstac-recording=1", "resstac-recording\\=1"}) {  // name, then tags
    for (std::size_t at = 0; (at = bytes.find(version, at)) != std::string::npos;)
      bytes[at + version.size() - 1] = '2';
  }
  const std::string path = folder.write("later.mkv", bytes);
  CHECK_MENTIONS(Pipeline(replay(path, "resstaccolormap")).run(), "format version 2");
  CHECK(first_frame(replay(path, "capssetter caps=\"video/x-raw" + kFigures + "\" ! resstacdepth"))
            .pixels<std::uint16_t>() == Values(64, 50000));
}

}  // namespace
}  // namespace resstac::test
