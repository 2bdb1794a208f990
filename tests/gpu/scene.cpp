#include "tests/gpu/scene.hpp"

#include <doctest/doctest.h>

#include <random>
#include <set>

#include "gst/common/mapped_frame.hpp"
#include "tests/support/temp_folder.hpp"

namespace resstac::test {
namespace {

std::string matrix(const char* name, int rows, int columns, const char* data) {
  return std::string(name) + ": !!opencv-matrix\n  rows: " + std::to_string(rows) +
         "\n  cols: " + std::to_string(columns) + "\n  dt: d\n  data: [" + data + "]\n";
}

Owned<GstBuffer> rgba_frame(int index) {
  std::minstd_rand random(index + 1);
  std::vector<std::uint32_t> pixels(std::size_t{2} * kViewWidth * kViewHeight);
  for (std::uint32_t& pixel : pixels) pixel = random() * 2 + 1;
  for (int y = 0; y < kViewHeight; ++y) {
    std::uint32_t* row = &pixels[std::size_t{2} * kViewWidth * y];
    const int disparity = 2 + index % 3 + y / 8;
    std::copy(row + disparity, row + kViewWidth, row + kViewWidth);
  }
  return make_buffer(pixels, kViewHeight);
}

}  // namespace

Picture picture_of(const Frame& frame) {
  const GstVideoInfo info = frame.video_info();
  const gst::MappedFrame mapped(frame.buffer(), info, GST_MAP_READ);
  Picture bytes;
  for (unsigned plane = 0; plane < GST_VIDEO_INFO_N_PLANES(&info); ++plane) {
    const gst::PlaneExtent extent = gst::plane_extent(info, plane);
    const auto* row = static_cast<const std::uint8_t*>(mapped.frame().data[plane]);
    for (int y = 0; y < extent.rows; ++y, row += mapped.frame().info.stride[plane]) {
      bytes.insert(bytes.end(), row, row + extent.row_bytes);
    }
  }
  return bytes;
}

std::string scene_caps(const std::string& format, const std::string& memory) {
  return "video/x-raw" + memory + ",format=" + format + ",width=" + std::to_string(2 * kViewWidth) +
         ",height=" + std::to_string(kViewHeight) + ",framerate=30/1";
}

GstVideoInfo scene_info(const std::string& format) {
  return gst::video_info_of(parse_caps(scene_caps(format)).get());
}

Owned<GstBuffer> scene_frame(int index, const std::string& format) {
  GstVideoInfo from = scene_info("RGBA");
  GstVideoInfo to = scene_info(format);
  const Owned<GstBuffer> rgba = rgba_frame(index);
  Owned<GstBuffer> buffer(gst_buffer_new_allocate(nullptr, to.size, nullptr));
  gst_buffer_memset(buffer.get(), 0, 0, to.size);
  GST_BUFFER_PTS(buffer.get()) = index * GST_SECOND / 30;

  const gst::MappedFrame source(rgba.get(), from, GST_MAP_READ);
  const gst::MappedFrame mapped(buffer.get(), to, GST_MAP_WRITE);
  GstVideoFrame destination = mapped.frame();
  GstVideoConverter* converter = gst_video_converter_new(&from, &to, nullptr);
  gst_video_converter_frame(converter, &source.frame(), &destination);
  gst_video_converter_free(converter);
  return buffer;
}

std::string between_ends(const std::string& caps, const std::string& middle) {
  return "appsrc name=in format=time caps=" + in_quotes(caps) + " ! " + middle +
         " ! appsink name=out sync=false async=false enable-last-sample=false wait-on-eos=false";
}

Film play_scene(const std::string& format, const std::string& middle) {
  const Pipeline pipeline(between_ends(scene_caps(format), middle));
  pipeline.play();
  Film film;
  for (int i = 0; i < kFrames; ++i) {
    pipeline.push("in", scene_frame(i, format));
    film.push_back(picture_of(pipeline.pull("out")));
  }
  return film;
}

const std::string& rig_path() {
  static const TempFolder folder;
  static const std::string path = folder.write(
      "rig.yaml", "%YAML:1.0\n---\nimage_width: " + std::to_string(kViewWidth) +
                      "\nimage_height: " + std::to_string(kViewHeight) + "\nbaseline_unit: m\n" +
                      matrix("K1", 3, 3, "50, 0, 25.5, 0, 50, 16.5, 0, 0, 1") +
                      matrix("D1", 1, 5, "-0.15, 0.02, 0, 0, 0") +
                      matrix("K2", 3, 3, "50.2, 0, 25.7, 0, 50.2, 16.4, 0, 0, 1") +
                      matrix("D2", 1, 5, "-0.14, 0.02, 0, 0, 0") +
                      matrix("R", 3, 3, "1, 0, 0, 0, 1, 0, 0, 0, 1") + matrix("T", 3, 1, "-0.1, 0.001, 0"));
  return path;
}

std::string rectify(const std::string& view) {
  return "resstacrectify layout=side-by-side view=" + view + " calibration=" + in_quotes(rig_path());
}

std::string sgm(const std::string& backend) {
  return "resstacsgm name=s layout=side-by-side num-disparities=16 speckle-size=10 qos=false backend=" +
         backend;
}

void check_same(const Film& actual, const Film& expected) {
  REQUIRE(expected.size() >= kFrames);
  CHECK((expected[0] != expected[1]));
  CHECK(std::set(expected[0].begin(), expected[0].end()).size() >= 10);
  CHECK((actual == expected));
}

}  // namespace resstac::test
