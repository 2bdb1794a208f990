#include <array>
#include <cmath>

#include "tests/stream/support.hpp"

namespace resstac::test {
namespace {

// Pixel (x, y) at z metres is the point (z * (x - 1) / 500, z * y / 250, z).
const std::string kFields =
    kDisparity + kRig + ",focal-y=250.0,principal-x=1.0,principal-y=0.0,disparity-offset=-1";

/// Three by two: 1 m, a hole, 2 m; infinitely far, 5 m, 10 m.
const Values kFrame = {816, 0, 416, 16, 176, 96};

struct Point {
  float x, y, z;
  std::array<std::uint8_t, 4> colour;
};

struct Cloud {
  explicit Cloud(const Frame& frame) {
    std::string bytes(gst_buffer_get_size(frame.buffer()), '\0');
    gst_buffer_extract(frame.buffer(), 0, bytes.data(), bytes.size());
    const bool is_ply = bytes.rfind("ply\n", 0) == 0;
    const std::string last_line = is_ply ? "end_header\n" : "DATA binary\n";
    header = bytes.substr(0, bytes.find(last_line) + last_line.size());
    const std::size_t size = contains(header, "uchar red") ? 15 : contains(header, " rgb") ? 16 : 12;
    REQUIRE((bytes.size() - header.size()) % size == 0);
    for (std::size_t at = header.size(); at < bytes.size(); at += size)
      std::memcpy(&points.emplace_back(), &bytes[at], size);
  }

  /// Holes read -1.
  std::vector<float> distances() const {
    std::vector<float> all;
    all.reserve(points.size());
    for (const Point& point : points) all.push_back(std::isnan(point.x + point.y + point.z) ? -1 : point.z);
    return all;
  }

  std::string header;
  std::vector<Point> points;
};

using Floats = std::vector<float>;
using Colour = std::array<std::uint8_t, 4>;
using Bytes = std::vector<std::uint8_t>;

std::string media_type(const Frame& frame) {
  return gst_structure_get_name(gst_caps_get_structure(frame.caps(), 0));
}

class Coloured : public Pipeline {
 public:
  Coloured(const std::string& properties, const std::string& view_caps, const std::string& sources = "")
      : Pipeline("appsrc name=in format=time " + sources + " ! resstacpointcloud name=c " + properties +
                 " ! appsink name=out sync=false appsrc name=view format=time " + sources +
                 " ! c.sink_colour") {
    set_caps("in", frame_caps(3, 2, kFields));
    set_caps("view", view_caps);
    play();
  }

  void push_depth(int frame) const { push("in", make_buffer(kFrame, 2, frame * 40 * GST_MSECOND)); }
  void push_view(int frame) const { push("view", make_buffer(Bytes(6, frame), 2, frame * 40 * GST_MSECOND)); }
  int next_shade() const { return Cloud(pull("out")).points.at(0).colour[0]; }
};

TEST_CASE("PLY holds the points that exist, in metres, from disparity or depth") {
  for (const char* elements : {"resstacpointcloud", "resstacdepth ! resstacpointcloud"}) {
    const Frame frame = Chain(elements).convert(kFields, kFrame, 2);
    const Cloud cloud(frame);
    CHECK(media_type(frame) == "application/x-ply");
    CHECK_MENTIONS(cloud.header, "ply\nformat binary_little_endian 1.0\n");
    CHECK_MENTIONS(cloud.header,
                   "\nelement vertex 4\nproperty float x\nproperty float y\nproperty float z\nend_header\n");
    REQUIRE(cloud.distances() == Floats{1, 2, 5, 10});
    CHECK(cloud.points[0].x == doctest::Approx(-0.002));
    CHECK(cloud.points[3].x == doctest::Approx(0.02));
    CHECK(cloud.points[3].y == doctest::Approx(0.04));
  }
}

TEST_CASE("PCD keeps the rows, and the properties change while playing") {
  const Chain chain("resstacpointcloud name=c");
  CHECK(Cloud(chain.convert(kFields, Values(6), 2)).points.empty());
  CHECK(Cloud(chain.convert(kFields, kFrame, 2)).points.size() == 4);
  chain.set("c", "format", "pcd");
  const Frame frame = chain.convert(kFields, kFrame, 2);
  CHECK(media_type(frame) == "application/x-pcd");
  CHECK_MENTIONS(Cloud(frame).header,
                 "\nVERSION 0.7\nFIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nCOUNT 1 1 1\nWIDTH 3\nHEIGHT 2\n"
                 "VIEWPOINT 0 0 0 1 0 0 0\nPOINTS 6\nDATA binary\n");
  CHECK(Cloud(frame).distances() == Floats{1, -1, 2, -1, 5, 10});

  g_object_set(chain.element("c"), "min-distance", 2.0, "max-distance", 5.0, nullptr);
  CHECK(Cloud(chain.convert(kFields, kFrame, 2)).distances() == Floats{-1, -1, 2, -1, 5, -1});
  chain.set("c", "stride", "2");
  const Cloud thinned(chain.convert(kFields, kFrame, 2));
  CHECK_MENTIONS(thinned.header, "WIDTH 2\nHEIGHT 1\n");
  REQUIRE(thinned.distances() == Floats{-1, 2});
  CHECK(thinned.points[1].x == doctest::Approx(0.004));
}

TEST_CASE("each point has the colour of its pixel") {
  const auto last_colour = [](const std::string& format, const std::string& caps, int bytes, int rows) {
    const Coloured pipeline("format=" + format, caps);
    Bytes view(bytes);
    std::iota(view.begin(), view.end(), 0);
    pipeline.push("view", make_buffer(view, rows));
    pipeline.push_depth(0);
    return Cloud(pipeline.pull("out")).points.back().colour;
  };
  CHECK(last_colour("ply", frame_caps(3, 2, "", "RGB"), 18, 2) == Colour{15, 16, 17, 0});
  CHECK(last_colour("ply", frame_caps(3, 2, "", "xBGR"), 24, 2) == Colour{23, 22, 21, 0});
  CHECK(last_colour("pcd", frame_caps(3, 2, "", "RGB"), 18, 2) == Colour{17, 16, 15, 0});
  CHECK(last_colour("ply", frame_caps(9, 6, "", "GRAY8"), 54, 6) == Colour{43, 43, 43, 0});
  CHECK(last_colour("ply", frame_caps(6, 2, ",multiview-mode=side-by-side", "GRAY8"), 12, 2) ==
        Colour{8, 8, 8, 0});
}

TEST_CASE("views are paired by time, and a frame without one is grey") {
  const Coloured pipeline("", frame_caps(3, 2, "", "GRAY8"));
  for (const int frame : {2, 3, 4, 6}) pipeline.push_depth(frame);
  for (const int frame : {0, 1, 2, 4, 5}) pipeline.push_view(frame);
  pipeline.end("view");
  for (const int shade : {2, 128, 4, 128}) CHECK(pipeline.next_shade() == shade);
  REQUIRE(pipeline.warnings().size() == 1);
  CHECK_MENTIONS(pipeline.warnings()[0], "no view with its timestamp");
}

TEST_CASE("live streams do not wait for each other") {
  const Coloured pipeline("", frame_caps(3, 2, "", "GRAY8"), "is-live=true");
  pipeline.push_depth(0);
  CHECK(pipeline.next_shade() == 128);
  for (int frame = 1; frame <= 100; ++frame) pipeline.push_view(frame);
  Pipeline::wait_until([&] {
    guint64 queued = 0;
    g_object_get(pipeline.element("view"), "current-level-bytes", &queued, nullptr);
    return queued == 0;
  });
  pipeline.push_depth(1);
  pipeline.push_depth(99);
  CHECK(pipeline.next_shade() == 128);
  CHECK(pipeline.next_shade() == 99);
}

TEST_CASE("a frame that waits for its view does not keep the pipeline from stopping and starting") {
  Coloured pipeline("", frame_caps(3, 2, "", "GRAY8"));
  pipeline.push_view(0);
  pipeline.push_depth(0);
  pipeline.push_depth(1);
  CHECK(pipeline.next_shade() == 0);
  pipeline.stop();
  pipeline.set_caps("in", frame_caps(3, 2, kFields));
  pipeline.set_caps("view", frame_caps(3, 2, "", "GRAY8"));
  pipeline.play();
  pipeline.push_depth(7);
  pipeline.push_view(7);
  CHECK(pipeline.next_shade() == 7);
}

TEST_CASE("mistakes are named") {
  CHECK_MENTIONS(error_of("resstacpointcloud", kDisparity), "set both focal-length");
  CHECK_MENTIONS(error_of("resstacpointcloud min-distance=3 max-distance=2", kFields),
                 "no point would be kept");
  const auto error_with_view = [](int width, const std::string& fields) {
    const Coloured pipeline("", frame_caps(width, 2, fields, "GRAY8"));
    pipeline.push("view", make_buffer(Bytes(2 * width), 2));
    pipeline.push_depth(0);
    return pipeline.run();
  };
  CHECK_MENTIONS(error_with_view(6, ""), "is 6x2 and the depth is 3x2");
  CHECK_MENTIONS(error_with_view(3, ",resstac-kind=rectified,stereo-side=right"), "Link the left view");
}

}  // namespace
}  // namespace resstac::test
