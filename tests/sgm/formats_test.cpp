// Pixel formats, strides, sizes and buffers.
#include <doctest/doctest.h>

#include <algorithm>
#include <random>
#include <set>

#include "tests/sgm/scene.hpp"
#include "tests/support/skip.hpp"
#include "tests/support/temp_folder.hpp"

namespace resstac::test {
namespace {

/// A frame whose brightness is `grey` and whose colour is noise, written by GStreamer's own packers.
/// RGB cannot hold just any such pair, so `grey` is replaced by the brightness of what was written.
Owned<GstBuffer> encode(Bytes& grey, GstVideoFormat format, int width, int height) {
  GstVideoInfo info;
  gst_video_info_set_format(&info, format, width, height);
  Owned<GstBuffer> buffer(gst_buffer_new_allocate(nullptr, info.size, nullptr));
  gst_buffer_memset(buffer.get(), 0, 0, info.size);
  GST_BUFFER_PTS(buffer.get()) = 0;
  GstVideoFrame frame;
  REQUIRE(gst_video_frame_map(&frame, &info, buffer.get(), GST_MAP_WRITE));
  const bool wide = GST_VIDEO_FORMAT_INFO_DEPTH(gst_video_format_get_info(info.finfo->unpack_format), 0) > 8;
  std::mt19937 random(1);
  for (int y = 0; y < height; ++y) {
    Bytes narrow_row;
    std::vector<std::uint16_t> wide_row;
    for (int x = 0; x < width; ++x) {
      std::uint8_t& value = grey[y * width + x];
      const auto noise = static_cast<std::uint8_t>(random());
      const Bytes pixel = {255, value, GST_VIDEO_INFO_IS_RGB(&info) ? value : noise, noise};
      if (GST_VIDEO_INFO_IS_RGB(&info)) value = (77 * pixel[1] + 150 * pixel[2] + 29 * pixel[3] + 128) >> 8;
      narrow_row.insert(narrow_row.end(), pixel.begin(), pixel.end());
      for (const std::uint8_t channel : pixel) wide_row.push_back(channel * 257);
    }
    info.finfo->pack_func(info.finfo, GST_VIDEO_PACK_FLAG_NONE,
                          wide ? static_cast<void*>(wide_row.data()) : narrow_row.data(), 0, frame.data,
                          frame.info.stride, GST_VIDEO_CHROMA_SITE_UNKNOWN, y, width);
  }
  gst_video_frame_unmap(&frame);
  return buffer;
}

std::set<std::string> advertised_formats(const MatcherPipeline& pipeline) {
  const Owned<GstPad> pad(gst_element_get_static_pad(pipeline.element("s"), "sink_left"));
  const Owned<GstCaps> all(gst_pad_get_pad_template_caps(pad.get()));
  const Owned<GstCaps> in_memory(gst_caps_intersect(all.get(), parse_caps("video/x-raw").get()));
  const GValue* list = gst_structure_get_value(gst_caps_get_structure(in_memory.get(), 0), "format");
  std::set<std::string> names;
  for (guint i = 0; i < gst_value_list_get_size(list); ++i) {
    names.insert(g_value_get_string(gst_value_list_get_value(list, i)));
  }
  return names;
}

/// The pixels at an offset, with rows `stride` apart, and a GstVideoMeta that says so.
Owned<GstBuffer> padded(const Bytes& pixels, gsize offset, gint stride) {
  Bytes memory(offset + stride * kHeight, 99);
  for (int y = 0; y < kHeight; ++y) std::copy_n(&pixels[y * kWidth], kWidth, &memory[offset + y * stride]);
  Owned<GstBuffer> buffer = make_buffer(memory, 1);
  gsize offsets[GST_VIDEO_MAX_PLANES] = {offset};
  gint strides[GST_VIDEO_MAX_PLANES] = {stride};
  gst_buffer_add_video_meta_full(buffer.get(), GST_VIDEO_FRAME_FLAG_NONE, GST_VIDEO_FORMAT_GRAY8, kWidth,
                                 kHeight, 1, offsets, strides);
  return buffer;
}

std::vector<std::uint16_t> shifted(const Bytes& pixels, int bits) {
  std::vector<std::uint16_t> words;
  for (const std::uint8_t pixel : pixels) words.push_back(GUINT16_TO_LE(pixel << (bits - 8)));
  return words;
}

TEST_SUITE_BEGIN("formats");

TEST_CASE("every advertised format gives the result of its brightness") {
  const TwoCameras cameras;
  const std::set<std::string> formats = advertised_formats(cameras);
  for (const char* name : {"GRAY8", "GRAY16_LE", "GRAY16_BE", "NV12", "NV21", "I420", "YV12", "Y42B", "Y444",
                           "Y41B", "YUY2", "UYVY", "RGB", "BGR", "RGBx", "BGRx", "xRGB", "RGBA", "BGRA"}) {
    CHECK_MESSAGE(formats.count(name) == 1, std::string(name));
  }
  for (const std::string& name : formats) {
    CAPTURE(name);
    Scene scene(1, 38, 14);  // rows of this width are padded
    const GstVideoFormat format = gst_video_format_from_string(name.c_str());
    cameras.set_both_caps(raw_caps(scene.width, scene.height, "30/1", name));
    cameras.push("left", encode(scene.left, format, scene.width, scene.height));
    cameras.push("right", encode(scene.right, format, scene.width, scene.height));
    CHECK(cameras.pull("out").pixels<std::uint16_t>() == Expected(scene).disparity);
  }
}

TEST_CASE("the views may differ in format") {
  const TwoCameras cameras;
  Scene scene(2);
  cameras.set_caps("right", raw_caps(kWidth, kHeight, "30/1", "BGRx"));
  cameras.push_left(scene, 0);
  cameras.push("right", encode(scene.right, GST_VIDEO_FORMAT_BGRx, kWidth, kHeight));
  CHECK(cameras.pull("out").pixels<std::uint16_t>() == Expected(scene).disparity);
}

TEST_CASE("a YUY2 frame splits in the middle of a pixel pair") {
  const Scene scene(3, 33, kHeight);
  Bytes frame = scene.side_by_side();
  const OneCamera camera("layout=side-by-side", raw_caps(66, kHeight, "30/1", "YUY2"));
  camera.push("in", encode(frame, GST_VIDEO_FORMAT_YUY2, 66, kHeight));
  CHECK(camera.pull("out").pixels<std::uint16_t>() == Expected(scene).disparity);
}

TEST_CASE("GRAY16 may hold fewer bits") {
  const Scene scene(4);
  for (const auto& [bits, properties] :
       {std::pair{10, ""}, {12, ""}, {16, ""}, {11, "sensor-bits=11"}, {8, "sensor-bits=6"}}) {
    const TwoCameras cameras(properties);
    cameras.set_both_caps(raw_caps(kWidth, kHeight, "30/1", "GRAY16_LE"));
    cameras.push("left", make_buffer(shifted(scene.left, bits), kHeight));
    cameras.push("right", make_buffer(shifted(scene.right, bits), kHeight));
    CHECK(cameras.pull("out").pixels<std::uint16_t>() == Expected(scene).disparity);
  }
}

TEST_CASE("a hot pixel does not change the depth that is found for GRAY16") {
  Scene scene(4);
  std::vector<std::uint16_t> left = shifted(scene.left, 10);
  left[100] = 65535;
  scene.left[100] = 255;
  const TwoCameras cameras;
  cameras.set_both_caps(raw_caps(kWidth, kHeight, "30/1", "GRAY16_LE"));
  cameras.push("left", make_buffer(left, kHeight));
  cameras.push("right", make_buffer(shifted(scene.right, 10), kHeight));
  CHECK(cameras.pull("out").pixels<std::uint16_t>() == Expected(scene).disparity);
}

TEST_CASE("GstVideoMeta gives each frame its own offset and stride") {
  const TwoCameras cameras;
  for (int i = 0; i < 3; ++i) {
    const Scene scene(i);
    cameras.push("left", padded(scene.left, 7 * i, kWidth + 13 + i));
    cameras.push("right", padded(scene.right, 1, 256));
    CHECK(cameras.pull("out").pixels<std::uint16_t>() == Expected(scene).disparity);
  }
}

TEST_CASE("frames smaller than a vector or than the range work") {
  Settings settings = test_settings();
  settings.num_disparities = 128;
  settings.speckle_size = 0;
  const TwoCameras cameras("num-disparities=128 speckle-size=0");
  for (const auto& [width, height] : {std::pair{1, 1}, {1, 9}, {9, 1}, {2, 2}, {7, 5}, {31, 3}}) {
    const Scene scene(5, width, height);
    cameras.set_both_caps(raw_caps(width, height));
    CHECK(cameras.match(scene).pixels<std::uint16_t>() == Expected(scene, settings).disparity);
  }
}

TEST_CASE("output buffers come from a pool, and input buffers are let go") {
  const TwoCameras cameras;
  const Owned<GstBuffer> input = make_buffer(Scene(0).left, kHeight);
  cameras.push("left", input);
  cameras.push_right(Scene(0), 0);
  CHECK(cameras.pull("out").buffer()->pool != nullptr);
  CHECK(gst_buffer_is_writable(input.get()));
}

TEST_CASE("a capture time travels with the left frame") {
  const TwoCameras cameras;
  const Owned<GstCaps> reference = parse_caps("timestamp/x-unix");
  const Owned<GstBuffer> input = make_buffer(Scene(0).left, kHeight, 0, at(1));
  gst_buffer_add_reference_timestamp_meta(input.get(), reference.get(), 1234, GST_CLOCK_TIME_NONE);
  cameras.push("left", input);
  cameras.push_right(Scene(0), 0);
  const Frame frame = cameras.pull("out");
  const auto* meta = gst_buffer_get_reference_timestamp_meta(frame.buffer(), reference.get());
  REQUIRE(meta != nullptr);
  CHECK(meta->timestamp == 1234);
  CHECK(GST_BUFFER_DURATION(frame.buffer()) == at(1));
}

TEST_CASE("a pair of still images") {
  if (!has_element("pngenc")) return skip("it needs pngenc, from gst-plugins-good");
  const TempFolder folder;
  const Scene scene(6, 96, 64);
  std::string description = matcher_and_sink("");
  for (const std::string side : {"left", "right"}) {
    const std::string location = " location=" + in_quotes(folder / (side + " view.png"));
    const Pipeline writer("appsrc name=in format=time ! pngenc ! filesink" + location);
    writer.set_caps("in", raw_caps(scene.width, scene.height));
    writer.play();
    writer.push("in", make_buffer(side == "left" ? scene.left : scene.right, scene.height));
    writer.end("in");
    REQUIRE(writer.run() == "");
    description.append(" filesrc").append(location).append(" ! decodebin ! s.sink_").append(side);
  }
  const MatcherPipeline pipeline(description);
  pipeline.play();
  const std::vector<Frame> frames = pipeline.pull_all("out");
  REQUIRE(frames.size() == 1);
  CHECK(frames[0].pixels<std::uint16_t>() == Expected(scene).disparity);
  CHECK(pipeline.warnings().empty());
}

TEST_SUITE_END();

}  // namespace
}  // namespace resstac::test
