#include <algorithm>
#include <cstdlib>
#include <random>
#include <set>

#include "src/colour/paint.hpp"
#include "tests/stream/support.hpp"

namespace resstac::test {
namespace {

using Colours = std::vector<std::uint32_t>;  // 0xRRGGBB
using Bytes = std::vector<std::uint8_t>;

constexpr std::uint32_t kBlack = 0, kFar = 0x000080, kMiddle = 0x80FF80, kNear = 0x800000;
const std::string kToRgb = " ! video/x-raw,format=RGB";

Colours colours_of(const Frame& frame) {
  const Bytes bytes = frame.pixels<std::uint8_t>();
  Colours colours;
  for (std::size_t i = 0; i < bytes.size(); i += 3)
    colours.push_back(bytes[i] << 16 | bytes[i + 1] << 8 | bytes[i + 2]);
  return colours;
}

Colours paint(const std::string& elements, const std::string& fields, const Values& values, int height = 1) {
  return colours_of(Chain(elements + kToRgb).convert(fields, values, height));
}

int largest_difference(const Colours& a, const Colours& b) {
  REQUIRE(a.size() == b.size());
  int largest = 0;
  for (std::size_t i = 0; i < a.size(); ++i) {
    for (const int shift : {0, 8, 16}) {
      largest = std::max(largest, std::abs(int(a[i] >> shift & 255) - int(b[i] >> shift & 255)));
    }
  }
  return largest;
}

TEST_CASE("jet spans the search range: blue is far, red is near, and no estimate is black") {
  CHECK(paint("resstaccolormap", kDisparity, {0, 1, 8 * 16, 32 * 16, 56 * 16, 64 * 16, 65535}) ==
        Colours{kBlack, 0x000081, 0x0000FF, kMiddle, 0xFF0000, kNear, kNear});
  CHECK(paint("resstaccolormap", kDisparity + ",min-disparity=-32", {32 * 16, 64 * 16}) ==
        Colours{kMiddle, kNear});
  CHECK(paint("resstaccolormap", kDisparity + ",min-disparity=10", {160, 42 * 16}) == Colours{kFar, kMiddle});
}

TEST_CASE("a colour does not depend on what else is in the frame") {
  const Chain chain("resstaccolormap" + kToRgb);
  CHECK(colours_of(chain.convert(kDisparity, {512, 512}))[0] == kMiddle);
  CHECK(colours_of(chain.convert(kDisparity, {512, 1024}))[0] == kMiddle);
  CHECK(chain.warnings().empty());
}

TEST_CASE("each colour map has its own colours, and gives black to no estimate alone") {
  const std::pair<const char*, std::uint32_t> middles[] = {
      {"jet", kMiddle}, {"turbo", 0xA4FE39}, {"inferno", 0xD14545}, {"grey", 0x909090}};
  for (const auto& [name, middle] : middles) {
    const Colours colours =
        paint(std::string("resstaccolormap colormap=") + name, kDisparity, every_value(), 256);
    CHECK(colours[0] == kBlack);
    CHECK(std::count(colours.begin(), colours.end(), kBlack) == 1);
    CHECK(colours[512] == middle);
    CHECK(std::set(colours.begin(), colours.end()).size() > 200);
  }
}

TEST_CASE("the range can be given in pixels or metres") {
  const Colours across{kFar, kMiddle, kNear};
  CHECK(paint("resstaccolormap min-disparity=10 max-disparity=20", kDisparity, {160, 240, 320}) == across);
  CHECK(paint("resstaccolormap min-disparity=32", kDisparity, {512, 768, 1024}) == across);
  CHECK(paint("resstaccolormap min-distance=2.5", kDisparity + kRig, {160, 320}) == Colours{kMiddle, kNear});
  CHECK(paint("resstaccolormap max-distance=5 min-distance=3", kDisparity + kRig, {160, 200, 800}) == across);
  CHECK(paint("resstaccolormap", ",resstac-kind=depth", {10000, 5000, 0}) == Colours{kFar, kMiddle, kBlack});
}

TEST_CASE("depth gets the colour of the disparity that it came from") {
  Values values(1024);
  std::iota(values.begin(), values.end(), 16);
  values[0] = 0;
  for (const std::string colormap : {"resstaccolormap", "resstaccolormap max-distance=8"}) {
    CHECK(largest_difference(paint(colormap, kDisparity + kRig, values),
                             paint("resstacdepth ! " + colormap, kDisparity + kRig, values)) <= 1);
  }
}

TEST_CASE("confidence is coloured from doubtful to sure") {
  const Chain chain("resstaccolormap" + kToRgb);
  chain.set_caps("in", frame_caps(4, 1, ",resstac-kind=confidence", "GRAY8"));
  chain.push("in", make_buffer(Bytes{0, 1, 128, 255}, 1));
  CHECK(colours_of(chain.pull("out")) == Colours{kBlack, kFar, kMiddle, kNear});
}

/// By the standards' equations, since videoconvert's 8-bit arithmetic is off by up to 5.
Colours colours_of_yuv(const Frame& frame, double kr, double kb, bool full_range) {
  GstVideoInfo info = frame.video_info();
  GstVideoFrame mapped;
  REQUIRE(gst_video_frame_map(&mapped, &info, frame.buffer(), GST_MAP_READ));
  const auto sample = [&](int component, int x, int y) {
    return GST_VIDEO_FRAME_COMP_DATA(&mapped,
                                     component)[y * GST_VIDEO_FRAME_COMP_STRIDE(&mapped, component) +
                                                x * GST_VIDEO_FRAME_COMP_PSTRIDE(&mapped, component)];
  };
  const auto byte = [](double value) {
    return static_cast<std::uint32_t>(std::clamp(value * 255 + 0.5, 0.0, 255.0));
  };
  const double chroma_span = full_range ? 255 : 224;
  Colours colours;
  for (int y = 0; y < info.height; ++y) {
    for (int x = 0; x < info.width; ++x) {
      const double luma = full_range ? sample(0, x, y) / 255.0 : (sample(0, x, y) - 16) / 219.0;
      const double blue = luma + 2 * (1 - kb) * (sample(1, x / 2, y / 2) - 128) / chroma_span;
      const double red = luma + 2 * (1 - kr) * (sample(2, x / 2, y / 2) - 128) / chroma_span;
      colours.push_back(byte(red) << 16 | byte((luma - kr * red - kb * blue) / (1 - kr - kb)) << 8 |
                        byte(blue));
    }
  }
  gst_video_frame_unmap(&mapped);
  return colours;
}

TEST_CASE("every output format shows the same picture, at odd sizes too") {
  for (const int width : {1, 7, 32}) {
    // Even within each 2x2 block, so that halving the chroma loses nothing.
    const int height = 5;
    Values values;
    for (int y = 0; y < height; ++y) {
      for (int x = 0; x < width; ++x) values.push_back((x / 2 * 61 + y / 2 * 333) % 1024);
    }
    const Colours expected = paint("resstaccolormap", kDisparity, values, height);
    const std::string as = "resstaccolormap ! video/x-raw,format=";
    for (const char* format : {"BGRx", "RGBx", "BGRA", "RGBA", "xRGB", "xBGR", "ARGB", "ABGR", "BGR"}) {
      CHECK_MESSAGE(paint(as + format + " ! videoconvert", kDisparity, values, height) == expected, format);
    }
    const auto yuv_error = [&](const char* format, double kr, double kb, bool full_range) {
      const Frame frame = Chain(as + format).convert(kDisparity, values, height);
      return largest_difference(colours_of_yuv(frame, kr, kb, full_range), expected);
    };
    CHECK(yuv_error("I420", 0.299, 0.114, false) <= 2);
    CHECK(yuv_error("NV12,colorimetry=bt709", 0.2126, 0.0722, false) <= 2);
    CHECK(yuv_error("I420,colorimetry=1:4:0:0", 0.299, 0.114, true) <= 2);
  }
}

TEST_CASE("4:2:0 output has each pixel's luma and each block's mean chroma, and leaves padding alone") {
  std::mt19937 random(7);  // NOLINT(bugprone-random-generator-seed)
  const auto table = std::make_unique<colour::Table>();
  for (colour::Pixel& pixel : table->pixels) {
    for (std::uint8_t& byte : pixel) byte = random() % 4 == 0 ? 255 : random();
  }
  for (const int width : {1, 2, 127, 128, 129, 300}) {
    for (const int step : {1, 2}) {
      const int height = 3 + width % 2 + step, stride = width + 4;
      Values values(width * height);
      for (std::uint16_t& value : values) value = random();
      const auto entry = [&](int x, int y) {
        return table->pixels[values[std::min(y, height - 1) * width + std::min(x, width - 1)]];
      };
      const int starts[] = {0, height * stride, step == 1 ? 2 * height * stride : height * stride + 1};
      Bytes expected(3 * height * stride, 9), painted = expected;
      for (int y = 0; y < height; ++y) {
        for (int x = 0; x < width; ++x) {
          expected[y * stride + x] = entry(x, y)[0];
          if (x % 2 != 0 || y % 2 != 0) continue;
          for (const int c : {1, 2}) {
            expected[starts[c] + y / 2 * stride + x / 2 * step] =
                (entry(x, y)[c] + entry(x + 1, y)[c] + entry(x, y + 1)[c] + entry(x + 1, y + 1)[c] + 2) / 4;
          }
        }
      }
      const auto plane = [&](int c) {
        return Plane<std::uint8_t>{&painted[starts[c]], width, height, stride};
      };
      colour::paint_yuv420<std::uint16_t>(*table, {values.data(), width, height, 2 * width},
                                          {plane(0), plane(1), plane(2), step});
      CHECK_MESSAGE(painted == expected, width, " wide, step ", step);
    }
  }
}

TEST_CASE("alpha is opaque") {
  CHECK(Chain("resstaccolormap ! video/x-raw,format=ARGB")
            .convert(kDisparity, {0, 1024})
            .pixels<std::uint8_t>() == Bytes{255, 0, 0, 0, 255, 128, 0, 0});
}

TEST_CASE("properties, size and search range can change while playing") {
  const Chain chain("resstaccolormap name=c" + kToRgb);
  CHECK(colours_of(chain.convert(kDisparity, {512})) == Colours{kMiddle});
  CHECK(colours_of(chain.convert(",num-disparities=33", {512, 256})) == Colours{kNear, kMiddle});
  chain.set("c", "max-disparity", "16");
  chain.set("c", "colormap", "grey");
  CHECK(colours_of(chain.convert(",num-disparities=33", {256, 128})) == Colours{0xFFFFFF, 0x909090});
}

TEST_CASE("the input's stride and offset are honoured") {
  const Chain chain("resstaccolormap" + kToRgb);
  chain.set_caps("in", frame_caps(1, 2, kDisparity));
  const Owned<GstBuffer> buffer = make_buffer(Values{9, 512, 9, 9, 9, 1024, 9, 9, 9, 9}, 1);
  gsize offsets[GST_VIDEO_MAX_PLANES] = {2};
  gint strides[GST_VIDEO_MAX_PLANES] = {8};
  gst_buffer_add_video_meta_full(buffer.get(), GST_VIDEO_FRAME_FLAG_NONE, GST_VIDEO_FORMAT_GRAY16_LE, 1, 2, 1,
                                 offsets, strides);
  chain.push("in", buffer);
  CHECK(colours_of(chain.pull("out")) == Colours{kMiddle, kNear});
}

TEST_CASE("output frames come from a pool, and no longer claim to be disparity") {
  const Frame frame = Chain("resstaccolormap").convert(kDisparity + kRig, {512});
  CHECK(frame.buffer()->pool != nullptr);
  CHECK_FALSE(contains(gst::take_string(gst_caps_to_string(frame.caps())), "disparity"));
}

TEST_CASE("input that says nothing about itself is coloured, with one warning") {
  const Chain chain("resstaccolormap" + kToRgb);
  chain.convert("", {127 * 16});
  CHECK(colours_of(chain.convert("", {127 * 16, 0})) == Colours{kNear, kBlack});
  REQUIRE(chain.warnings().size() == 1);
  CHECK_MENTIONS(chain.warnings()[0], "disparity-scale");
}

TEST_CASE("resstaccolormap names what is wrong, and the remedy") {
  CHECK_MENTIONS(error_of("resstaccolormap min-disparity=30 max-disparity=20", kDisparity),
                 "from 30 to 20 px");
  CHECK_MENTIONS(error_of("resstaccolormap min-distance=5 max-distance=2", kDisparity + kRig),
                 "from 5 to 2 m");
  CHECK_MENTIONS(error_of("resstaccolormap max-distance=2", kDisparity), "no focal length");
  CHECK_MENTIONS(error_of("resstaccolormap", ",resstac-kind=rectified"), "Put resstacsgm before");
  CHECK_MENTIONS(error_of("resstaccolormap", kDisparity, "GRAY8"), "Remove the conversion");
  CHECK_MENTIONS(error_of("resstaccolormap", ",disparity-scale=0"), "disparity-scale is 0");
}

TEST_CASE("a buffer too short for its caps is an error") {
  const Chain chain("resstaccolormap");
  chain.set_caps("in", frame_caps(64, 64, kDisparity));
  chain.push("in", make_buffer(Values{1, 2}, 1));
  CHECK_MENTIONS(chain.run(), "64x64");
}

}  // namespace
}  // namespace resstac::test
