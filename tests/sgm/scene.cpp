#include "tests/sgm/scene.hpp"

#include <algorithm>
#include <random>
#include <utility>

namespace resstac::test {
namespace {

std::string camera(const std::string& name, const std::string& properties) {
  return " appsrc format=time max-bytes=0 name=" + name + " " + properties + " ! ";
}

}  // namespace

Scene::Scene(int texture, int view_width, int view_height) : width(view_width), height(view_height) {
  std::mt19937 random(texture);
  Bytes row(width + kShift);
  for (int y = 0; y < height; ++y) {
    for (std::uint8_t& pixel : row) pixel = static_cast<std::uint8_t>(random());
    left.insert(left.end(), row.begin(), row.end() - kShift);
    right.insert(right.end(), row.begin() + kShift, row.end());
  }
}

Bytes Scene::side_by_side() const {
  Bytes frame;
  for (int y = 0; y < height; ++y) {
    for (const Bytes* view : {&left, &right}) {
      frame.insert(frame.end(), view->begin() + y * width, view->begin() + (y + 1) * width);
    }
  }
  return frame;
}

Bytes Scene::top_bottom() const {
  Bytes frame = left;
  frame.insert(frame.end(), right.begin(), right.end());
  return frame;
}

Scene Scene::swapped() const {
  Scene result = *this;
  std::swap(result.left, result.right);
  return result;
}

Settings test_settings() {
  Settings settings;
  settings.num_disparities = kRange;
  settings.threads = 1;
  return settings;
}

Expected::Expected(const Scene& scene, const Settings& settings, const Bytes& left_mask,
                   const Bytes& right_mask)
    : disparity(scene.left.size()), confidence(scene.left.size()) {
  const int width = scene.width;
  const int height = scene.height;
  const auto plane = [&](const Bytes& pixels) {
    return Plane<const std::uint8_t>{pixels.empty() ? nullptr : pixels.data(), width, height, width};
  };
  Matcher(settings, width, height)
      .match({plane(scene.left), plane(scene.right), plane(left_mask), plane(right_mask)},
             {{disparity.data(), width, height, 2 * width}, {confidence.data(), width, height, width}});
}

bool shows_wall(const Frame& frame) {
  const Disparities values = frame.pixels<std::uint16_t>();
  const auto right = std::count_if(values.begin(), values.end(), [](int value) {
    return std::abs(value - kShift * kDisparityScale) <= kDisparityScale / 4;
  });
  return 10 * static_cast<std::size_t>(right) > 7 * values.size();
}

std::string raw_caps(int width, int height, const std::string& rate, const std::string& format) {
  return "video/x-raw,format=" + format + ",width=" + std::to_string(width) +
         ",height=" + std::to_string(height) + ",framerate=" + rate;
}

std::string matcher_and_sink(const std::string& properties) {
  // On a busy machine, any test may look like a stall.
  return "resstacsgm name=s stall-timeout=0 threads=1 num-disparities=" + std::to_string(kRange) + " " +
         properties + " ! appsink name=out sync=false ";
}

Owned<GstStructure> MatcherPipeline::stats() const {
  GstStructure* structure = nullptr;
  g_object_get(element("s"), "stats", &structure, nullptr);
  return Owned<GstStructure>(structure);
}

std::uint64_t MatcherPipeline::count(const char* field) const {
  guint64 value = 0;
  if (!gst_structure_get_uint64(stats().get(), field, &value)) {
    throw std::runtime_error(std::string("stats lacks ") + field);
  }
  return value;
}

std::string MatcherPipeline::first_error() const {
  wait_for(GST_MESSAGE_ERROR);
  return errors().front();
}

std::string MatcherPipeline::first_warning() const {
  wait_for(GST_MESSAGE_WARNING);
  return warnings().front();
}

TwoCameras::TwoCameras(const std::string& properties, const std::string& source_properties,
                       const std::string& more)
    : MatcherPipeline(matcher_and_sink(properties) + camera("left", source_properties) + "s.sink_left" +
                      camera("right", source_properties) + "s.sink_right " + more) {
  set_both_caps(raw_caps());
  play();
}

void TwoCameras::set_both_caps(const std::string& caps) const {
  set_caps("left", caps);
  set_caps("right", caps);
}

void TwoCameras::push_left(const Scene& scene, GstClockTime pts) const {
  push("left", make_buffer(scene.left, scene.height, pts));
}

void TwoCameras::push_right(const Scene& scene, GstClockTime pts) const {
  push("right", make_buffer(scene.right, scene.height, pts));
}

void TwoCameras::push_pair(const Scene& scene, GstClockTime pts) const {
  push_left(scene, pts);
  push_right(scene, pts);
}

Frame TwoCameras::match(const Scene& scene, GstClockTime pts) const {
  push_pair(scene, pts);
  return pull("out");
}

std::vector<Frame> TwoCameras::finish() const {
  end("left");
  end("right");
  return pull_all("out");
}

OneCamera::OneCamera(const std::string& properties, const std::string& caps,
                     const std::string& source_properties)
    : MatcherPipeline(camera("in", source_properties) + matcher_and_sink(properties)) {
  set_caps("in", caps);
  play();
}

}  // namespace resstac::test
