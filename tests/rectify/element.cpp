// resstacrectify by itself: formats, negotiation and refusals.
#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>

#include "gst/common/stream_info.hpp"
#include "src/calibration/load.hpp"
#include "src/rectify/view_maps.hpp"
#include "tests/calibration/rig_files.hpp"
#include "tests/rectify/scene.hpp"
#include "tests/support/pipeline.hpp"
#include "tests/support/temp_folder.hpp"

namespace resstac::test {
namespace {

using calibration::Size;

constexpr Size kView{168, 94};

std::string caps_text(const std::string& format, Size size, const std::string& more = "") {
  return "video/x-raw,framerate=10/1,format=" + format + ",width=" + std::to_string(size.width) +
         ",height=" + std::to_string(size.height) + more;
}

/// A rig's file, and pipelines round one rectifier that reads it.
struct Bench {
  TempFolder folder;
  std::string file = write_rig(calibration::fit_to_size(raw_rig(), kView), folder.path());

  std::string rectifier(const std::string& rest) const {
    return " ! resstacrectify name=r calibration=" + in_quotes(file) + " " + rest;
  }
  Frame convert(const std::string& caps, const Owned<GstBuffer>& buffer, const std::string& rest) const {
    const Pipeline pipeline("appsrc name=in format=time" + rectifier(rest) +
                            " ! appsink name=out sync=false");
    pipeline.set_caps("in", caps);
    pipeline.play();
    pipeline.push("in", buffer);
    return pipeline.pull("out");
  }
  Frame from_test_source(const std::string& source, const std::string& rest = "") const {
    const Pipeline pipeline("videotestsrc num-buffers=1 " + source + rectifier(rest) +
                            " ! appsink name=out sync=false");
    pipeline.play();
    return pipeline.pull("out");
  }
  std::string error_for(const std::string& caps, const std::string& rest = "") const {
    return Pipeline("videotestsrc num-buffers=1 ! " + caps + rectifier(rest) + " ! fakesink").run();
  }
};

/// Calls visit(component, place in pixels, address) for every sample. Chroma lies midway between its pixels,
/// or on the first where the caps say so.
template <typename Visit>
void for_each_sample(GstVideoInfo info, GstBuffer* buffer, GstMapFlags flags, Visit&& visit) {
  GstVideoFrame frame;
  REQUIRE(gst_video_frame_map(&frame, &info, buffer, flags));
  for (guint component = 0; component < info.finfo->n_components; ++component) {
    const auto place = [&](int sample, guint shift, GstVideoChromaSite cosited) {
      return (sample << shift) + ((info.chroma_site & cosited) != 0 ? 0 : ((1 << shift) - 1) / 2.0);
    };
    for (int y = 0; y < GST_VIDEO_FRAME_COMP_HEIGHT(&frame, component); ++y) {
      guint8* row =
          GST_VIDEO_FRAME_COMP_DATA(&frame, component) + y * GST_VIDEO_FRAME_COMP_STRIDE(&frame, component);
      for (int x = 0; x < GST_VIDEO_FRAME_COMP_WIDTH(&frame, component); ++x) {
        visit(component,
              Point2{place(x, info.finfo->w_sub[component], GST_VIDEO_CHROMA_SITE_H_COSITED),
                     place(y, info.finfo->h_sub[component], GST_VIDEO_CHROMA_SITE_V_COSITED)},
              row + x * GST_VIDEO_FRAME_COMP_PSTRIDE(&frame, component));
      }
    }
  }
  gst_video_frame_unmap(&frame);
}

/// Differs between components and cameras, and is steep enough to show a misplacement of half a pixel.
double pattern(guint component, bool second, Point2 at) {
  return 128 + 50 * std::sin(at.x / 8 + component + 2 * second) + 50 * std::cos(at.y / 8 + 2 * component);
}

/// 16-bit samples carry the pattern in their upper byte.
int upper_byte(const GstVideoInfo& info) {
  return GST_VIDEO_INFO_FORMAT(&info) == GST_VIDEO_FORMAT_GRAY16_LE;
}

/// Both cameras side by side. A padded buffer has longer rows, and says so in a video meta.
Owned<GstBuffer> patterned_pair(const std::string& caps, bool padded = false) {
  GstVideoInfo info;
  REQUIRE(gst_video_info_from_caps(&info, parse_caps(caps).get()));
  GstVideoAlignment padding{1, 2, 4, 10, {}};
  if (padded) gst_video_info_align(&info, &padding);
  Owned<GstBuffer> buffer(gst_buffer_new_allocate(nullptr, info.size, nullptr));
  gst_buffer_memset(buffer.get(), 0, 128, info.size);
  gst_buffer_add_video_meta_full(buffer.get(), GST_VIDEO_FRAME_FLAG_NONE, GST_VIDEO_INFO_FORMAT(&info),
                                 info.width, info.height, info.finfo->n_planes, info.offset, info.stride);
  for_each_sample(info, buffer.get(), GST_MAP_WRITE, [&](guint component, Point2 at, guint8* sample) {
    const bool second = at.x >= kView.width;
    sample[upper_byte(info)] = std::lround(pattern(component, second, {at.x - second * kView.width, at.y}));
  });
  return buffer;
}

/// The largest difference from the pattern, away from the cameras' rims where samples are repeated.
double pattern_error(const Frame& frame, const RectifiedRig& rig) {
  std::vector<Point2> places[2];
  std::vector<std::pair<guint, int>> samples[2];
  const GstVideoInfo info = frame.video_info();
  for_each_sample(info, frame.buffer(), GST_MAP_READ, [&](guint component, Point2 at, const guint8* sample) {
    const bool second = at.x >= rig.size.width;
    places[second].push_back({at.x - second * rig.size.width, at.y});
    samples[second].emplace_back(component, sample[upper_byte(info)]);
  });
  double worst = 0;
  for (const bool second : {false, true}) {
    const std::vector<Sighting> found = locate(rig, second ? Side::right : Side::left, places[second]);
    for (std::size_t i = 0; i < found.size(); ++i) {
      const auto [x, y] = found[i].at;
      if (x < 3 || y < 3 || x > kView.width - 4 || y > kView.height - 4) continue;
      worst = std::max(
          worst, std::abs(samples[second][i].second - pattern(samples[second][i].first, second, {x, y})));
    }
  }
  return worst;
}

std::vector<std::string> formats_of(const char* factory, const char* pad) {
  start_gstreamer();
  const Owned<GstElement> element(
      GST_ELEMENT(gst_object_ref_sink(gst_element_factory_make(factory, nullptr))));
  const Owned<GstCaps> caps(
      gst_pad_get_pad_template_caps(Owned<GstPad>(gst_element_get_static_pad(element.get(), pad)).get()));
  const GValue* list = gst_structure_get_value(gst_caps_get_structure(caps.get(), 0), "format");
  std::vector<std::string> formats(gst_value_list_get_size(list));
  for (guint i = 0; i < formats.size(); ++i)
    formats[i] = g_value_get_string(gst_value_list_get_value(list, i));
  return formats;
}

TEST_CASE_FIXTURE(Bench, "every sample of every format lands in its place, whatever the strides") {
  const RectifiedRig rig = rectify_rig(calibration::load_rig(file));
  const std::vector<std::string> formats = formats_of("resstacrectify", "src");
  CHECK(formats.size() >= 25);
  for (const std::string& format : formats) {
    for (const bool variant : {false, true}) {
      INFO(format, ", padded and cosited: ", variant);
      const std::string caps =
          caps_text(format, {2 * kView.width, kView.height}, variant ? ",chroma-site=cosited" : "");
      const Frame frame = convert(caps, patterned_pair(caps, variant), "view=both");
      const GstVideoInfo info = frame.video_info();
      CHECK(GST_VIDEO_INFO_NAME(&info) == format);
      CHECK(GST_VIDEO_INFO_MULTIVIEW_MODE(&info) == GST_VIDEO_MULTIVIEW_MODE_SIDE_BY_SIDE);
      CHECK(pattern_error(frame, rig) < 2);
    }
  }
}

TEST_CASE_FIXTURE(Bench, "the same pass gives GRAY8 and another size") {
  const RectifiedRig rig = rectify_rig(calibration::load_rig(file), {std::nullopt, {84, 47}});
  for (const char* format : {"NV12", "YUY2", "UYVY", "GRAY16_BE"}) {
    INFO(std::string(format));
    const std::string caps = caps_text(format, {2 * kView.width, kView.height});
    const Frame frame =
        convert(caps, patterned_pair(caps), "view=both ! video/x-raw,format=GRAY8,width=168,height=47");
    CHECK(pattern_error(frame, rig) < 2.5);
    CHECK(gst::read_stream_info(frame.caps()).geometry.value_or(StereoGeometry{}).focal_x ==
          doctest::Approx(rig.focal_x));
  }
  for (const char* format : {"RGB", "BGRx"}) {
    const Frame red =
        from_test_source("pattern=red ! " + caps_text(format, kView), "! video/x-raw,format=GRAY8");
    CHECK((red.pixels<std::uint8_t>() == Picture(kView.width * kView.height, 77)));
  }
}

TEST_CASE_FIXTURE(Bench, "shrinking does not alias") {
  const Picture small =
      from_test_source("pattern=checkers-1 ! " + caps_text("GRAY8", {672, 376}), "! video/x-raw,width=168")
          .pixels<std::uint8_t>();
  CHECK(small.size() == 168 * 94);
  CHECK(*std::max_element(small.begin(), small.end()) - *std::min_element(small.begin(), small.end()) <= 1);
}

TEST_CASE_FIXTURE(Bench, "16-bit grey is cut to the sensor's bits") {
  const auto grey_of = [&](const std::string& properties) {
    const std::vector<std::uint16_t> words(kView.width * kView.height, 1000);
    return convert(caps_text("GRAY16_LE", kView), make_buffer(words, kView.height),
                   properties + " ! video/x-raw,format=GRAY8")
        .pixels<std::uint8_t>()
        .front();
  };
  CHECK(grey_of("") == 250);
  CHECK(grey_of("sensor-bits=12") == 62);
  CHECK(grey_of("sensor-bits=6") == grey_of("sensor-bits=8"));
}

TEST_CASE_FIXTURE(Bench, "16-bit grey keeps its bits for the matcher, which finds one depth for both views") {
  const Pipeline pipeline("videotestsrc num-buffers=1 ! " +
                          caps_text("GRAY16_LE", {2 * kView.width, kView.height}) +
                          rectifier("view=both ! resstacsgm num-disparities=8 ! fakesink"));
  CHECK(pipeline.run() == "");
  const Owned<GstPad> pad(gst_element_get_static_pad(pipeline.element("r"), "src"));
  CHECK(contains(
      gst::take_string(gst_caps_to_string(Owned<GstCaps>(gst_pad_get_current_caps(pad.get())).get())),
      "GRAY16_LE"));
}

TEST_CASE_FIXTURE(Bench, "every other format that the matcher takes gives its brightness") {
  const std::vector<std::string> kept = formats_of("resstacrectify", "src");
  const std::vector<std::string> formats = formats_of("resstacsgm", "sink_left");
  CHECK(std::count(formats.begin(), formats.end(), "P010_10LE") == 1);
  for (const std::string& format : formats) {
    if (std::count(kept.begin(), kept.end(), format) == 1) continue;
    INFO(format);
    const std::string caps = caps_text(format, kView);
    const Pipeline source("videotestsrc num-buffers=1 pattern=circular ! " + caps + " ! appsink name=out");
    source.play();
    const Frame input = source.pull("out");
    const GstVideoInfo info = input.video_info();
    const int bits = info.finfo->depth[0] + info.finfo->shift[0];
    Picture brightness;
    for_each_sample(info, input.buffer(), GST_MAP_READ, [&](guint component, Point2, const guint8* sample) {
      if (component != 0) return;
      const int word = bits == 8                                 ? *sample
                       : GST_VIDEO_FORMAT_INFO_IS_LE(info.finfo) ? GST_READ_UINT16_LE(sample)
                                                                 : GST_READ_UINT16_BE(sample);
      brightness.push_back(word >> (bits - 8));
    });
    const Frame expected = convert(caps_text("GRAY8", kView), make_buffer(brightness, kView.height), "");
    const Frame frame = convert(caps, Owned<GstBuffer>(gst_buffer_ref(input.buffer())), "");
    CHECK((frame.pixels<std::uint8_t>() == expected.pixels<std::uint8_t>()));
  }
}

TEST_CASE_FIXTURE(Bench, "an error is posted once") {
  const Pipeline pipeline("videotestsrc ! " + caps_text("GRAY8", {160, 120}) + rectifier("! fakesink"));
  pipeline.play();
  Pipeline::wait_until(
      [&] { return !pipeline.errors().empty() && contains(pipeline.errors().back(), "data stream"); });
  const std::vector<std::string> errors = pipeline.errors();
  CHECK(std::count_if(errors.begin(), errors.end(),
                      [](const auto& text) { return contains(text, "160x120"); }) == 1);
}

TEST_CASE_FIXTURE(Bench, "a property that changes while playing waits for the restart, and says so") {
  const Pipeline pipeline("appsrc name=in format=time" + rectifier("! appsink name=out sync=false"));
  pipeline.set_caps("in", caps_text("GRAY8", kView));
  pipeline.play();
  for (int i = 0; i < 3; ++i) {
    pipeline.push("in", make_buffer(Picture(kView.width * kView.height), kView.height));
    CHECK(pipeline.pull("out").width() == kView.width);
    pipeline.set("r", "calibration", "mistyped.yaml");
    pipeline.set("r", "layout", "top-bottom");
  }
  REQUIRE(pipeline.warnings().size() == 1);
  CHECK(contains(pipeline.warnings()[0], "after a return to READY"));
}

TEST_CASE_FIXTURE(Bench, "a baseline in millimetres is warned of") {
  const Pipeline pipeline("videotestsrc num-buffers=1" + rectifier("baseline=120 ! fakesink"));
  CHECK(pipeline.run() == "");
  REQUIRE(pipeline.warnings().size() == 1);
  CHECK(contains(pipeline.warnings()[0], "set baseline=0.12"));
}

TEST_CASE_FIXTURE(Bench, "one view of a packed frame is that half of both") {
  const std::string caps = caps_text("GRAY8", {2 * kView.width, kView.height});
  const Owned<GstBuffer> pair = patterned_pair(caps);
  const auto view = [&](const std::string& input, const std::string& rest) {
    return convert(input, pair, rest).pixels<std::uint8_t>();
  };
  const Picture left = view(caps, "layout=side-by-side view=left");
  const Picture right = view(caps + ",multiview-mode=side-by-side", "view=right");
  CHECK((side_by_side(left, right, kView.height) == view(caps, "view=both")));
  const std::string crossed =
      caps + ",multiview-mode=side-by-side,multiview-flags=(GstVideoMultiviewFlagsSet)1:ffffffff";
  CHECK((view(crossed, "view=left") != left));
}

TEST_CASE_FIXTURE(Bench, "the border is the format's black, or else repeats the rim") {
  const auto corner = [&](const std::string& format, const std::string& border) {
    return from_test_source("pattern=white ! " + caps_text(format, kView), "alpha=1 border=" + border)
        .pixels<std::uint8_t>();
  };
  const Picture rgba = corner("RGBA", "black"), yuy2 = corner("YUY2", "black");
  const int top_middle = kView.width / 2;
  CHECK((Picture(&rgba[4 * top_middle], &rgba[4 * top_middle + 4]) == Picture{0, 0, 0, 255}));
  CHECK((Picture(&yuy2[2 * top_middle], &yuy2[2 * top_middle + 4]) == Picture{16, 128, 16, 128}));
  CHECK(corner("RGBA", "extend")[4 * top_middle] == 255);
}

TEST_CASE_FIXTURE(Bench, "a source with a choice of sizes is led to the calibrated one") {
  CHECK(from_test_source("").width() == kView.width);
  CHECK(from_test_source("", "view=both").width() == 2 * kView.width);
}

TEST_CASE_FIXTURE(Bench, "a change of size in mid-stream rescales the figures, and timestamps pass") {
  const Pipeline pipeline("appsrc name=in format=time" + rectifier("! appsink name=out sync=false"));
  pipeline.play();
  std::vector<double> focal_lengths;
  for (const int factor : {1, 2, 1}) {
    const Size size{factor * kView.width, factor * kView.height};
    const GstClockTime time = focal_lengths.size() * GST_SECOND;
    pipeline.set_caps("in", caps_text("GRAY8", size));
    pipeline.push("in", make_buffer(Picture(size.width * size.height), size.height, time));
    const Frame frame = pipeline.pull("out");
    CHECK(frame.width() == size.width);
    CHECK(frame.pts() == time);
    focal_lengths.push_back(gst::read_stream_info(frame.caps()).geometry.value_or(StereoGeometry{}).focal_x);
  }
  CHECK(focal_lengths[0] > 0);
  CHECK(focal_lengths[1] == doctest::Approx(2 * focal_lengths[0]));
  CHECK(focal_lengths[2] == focal_lengths[0]);
}

TEST_CASE_FIXTURE(Bench, "a restart reads the properties again") {
  Pipeline pipeline("videotestsrc num-buffers=1" + rectifier("! appsink name=out sync=false"));
  for (const auto side : {Side::left, Side::right}) {
    pipeline.play();
    CHECK(gst::read_stream_info(pipeline.pull("out").caps()).side == side);
    pipeline.stop();
    pipeline.set("r", "view", "right");
  }
}

TEST_CASE_FIXTURE(Bench, "rectifying twice is warned of") {
  const Pipeline pipeline("videotestsrc num-buffers=1 ! resstacrectify calibration=" + in_quotes(file) +
                          rectifier("! fakesink"));
  CHECK(pipeline.run() == "");
  REQUIRE(pipeline.warnings().size() == 1);
  CHECK(contains(pipeline.warnings()[0], "already"));
}

TEST_CASE_FIXTURE(Bench, "views that were rectified differently are not matched") {
  const auto error_with = [&](const std::string& right) {
    const std::string camera = " videotestsrc num-buffers=1 ! resstacrectify calibration=" + in_quotes(file);
    return Pipeline("resstacsgm name=s num-disparities=8 ! fakesink" + camera + " ! s.sink_left" + camera +
                    " view=right " + right + " ! s.sink_right")
        .run();
  };
  CHECK(error_with("border=black") == "");
  for (const char* right : {"alpha=0.1", "baseline=0.2"})
    CHECK(contains(error_with(right), "rectified differently"));
}

TEST_CASE_FIXTURE(Bench, "what cannot be rectified is refused with its cause") {
  const auto check = [](const std::string& error, std::initializer_list<const char*> parts) {
    INFO(error);
    for (const char* part : parts) CHECK(contains(error, part));
  };
  const std::string grey = caps_text("GRAY8", kView);
  check(error_for(caps_text("GRAY8", {160, 120})), {"160x120", "168x94"});
  check(error_for(caps_text("GRAY8", {336, 94})), {"336x94", "view=both layout=side-by-side"});
  check(error_for(caps_text("GRAY8", {168, 188}), "view=both"), {"84x188", "layout=top-bottom"});
  CHECK_FALSE(contains(error_for(caps_text("GRAY8", {160, 120})), "view="));
  check(error_for(grey, "view=both"), {"168x94", "view=left"});
  check(error_for(caps_text("GRAY8", {337, 94}), "view=both"), {"337x94", "even"});
  check(error_for(caps_text("I420", {338, 95}), "view=both"), {"169", "colour samples"});
  check(error_for(grey, "! video/x-raw,width=4,height=4"), {"4x4"});
  check(error_for(grey, "! video/x-raw,width=20000,height=100"), {"16384"});
  check(error_for(grey, "calibration=" + in_quotes(folder / "absent.yaml")), {"absent.yaml"});
  check(Pipeline("videotestsrc ! resstacrectify ! fakesink").run(), {"calibration property"});
  CHECK_THROWS_WITH(convert(grey, make_buffer(Picture(400), 10), ""), doctest::Contains("400 bytes"));
  const Owned<GstBuffer> blank = make_buffer(Picture(kView.width * kView.height), kView.height);
  CHECK_THROWS_WITH(convert(grey + ",multiview-mode=checkerboard", blank, ""),
                    doctest::Contains("checkerboard"));
}

}  // namespace
}  // namespace resstac::test
