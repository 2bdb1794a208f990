// Synthetic stereo pairs, and pipelines that feed them to resstacsgm.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "resstac/resstac.hpp"
#include "tests/support/pipeline.hpp"

namespace resstac::test {

constexpr int kWidth = 32;
constexpr int kHeight = 12;
constexpr int kShift = 3;  // the true disparity of every pair
constexpr int kRange = 8;

using Bytes = std::vector<std::uint8_t>;
using Disparities = std::vector<std::uint16_t>;

/// A wall of noise. Views of different `texture` have nothing in common, so a wrong pair cannot match.
struct Scene {
  explicit Scene(int texture, int view_width = kWidth, int view_height = kHeight);

  /// Both views in one frame.
  Bytes side_by_side() const;
  Bytes top_bottom() const;
  Scene swapped() const;

  int width;
  int height;
  Bytes left;
  Bytes right;
};

/// What the pipelines below set; everything else is the default.
Settings test_settings();

/// The core library's answer, which the element must pass on unchanged.
struct Expected {
  explicit Expected(const Scene& scene, const Settings& settings = test_settings(),
                    const Bytes& left_mask = {}, const Bytes& right_mask = {});

  Disparities disparity;
  Bytes confidence;
};

/// True if most pixels hold the true disparity, which only two views of one texture bring about.
bool shows_wall(const Frame& frame);

std::string raw_caps(int width = kWidth, int height = kHeight, const std::string& rate = "30/1",
                     const std::string& format = "GRAY8");

/// Its pages are never touched, so its size costs nothing.
inline Owned<GstBuffer> blank_buffer(gsize bytes) {
  return Owned<GstBuffer>(gst_buffer_new_allocate(nullptr, bytes, nullptr));
}

/// The time of a frame at 30 frames a second.
constexpr GstClockTime at(int frame) { return frame * GST_SECOND / 30; }

/// The element as "s" with test_settings(), then the appsink "out".
std::string matcher_and_sink(const std::string& properties);

/// A pipeline with an element "s".
class MatcherPipeline : public Pipeline {
 public:
  using Pipeline::Pipeline;

  /// A field of the stats property.
  std::uint64_t count(const char* field) const;
  Owned<GstStructure> stats() const;

  /// Waits for the first error or warning, and returns its text.
  std::string first_error() const;
  std::string first_warning() const;
};

/// Fed by the appsrcs "left" and "right", which start with raw_caps(). `more` is added to the description.
class TwoCameras : public MatcherPipeline {
 public:
  explicit TwoCameras(const std::string& properties = "", const std::string& source_properties = "",
                      const std::string& more = "");

  void set_both_caps(const std::string& caps) const;
  void push_left(const Scene& scene, GstClockTime pts) const;
  void push_right(const Scene& scene, GstClockTime pts) const;
  void push_pair(const Scene& scene, GstClockTime pts) const;

  /// Pushes one pair and waits for its disparity.
  Frame match(const Scene& scene, GstClockTime pts = 0) const;
  /// Ends both streams, and returns the frames that have not been pulled yet.
  std::vector<Frame> finish() const;
};

/// Fed by the appsrc "in" through a plain link.
class OneCamera : public MatcherPipeline {
 public:
  OneCamera(const std::string& properties, const std::string& caps,
            const std::string& source_properties = "");
};

}  // namespace resstac::test

/// Checks that a message holds a phrase, and shows the message if not.
#define CHECK_SAYS(message, phrase)                                                 \
  [](const std::string& said, const std::string& wanted) {                          \
    CHECK_MESSAGE(resstac::test::contains(said, wanted), said, " lacks: ", wanted); \
  }(message, phrase)
