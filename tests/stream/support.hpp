// What the tests of resstaccolormap, resstacdepth and recording share.
#pragma once

#include <doctest/doctest.h>

#include <numeric>

#include "tests/support/pipeline.hpp"

namespace resstac::test {

using Values = std::vector<std::uint16_t>;

/// 65 disparities, so that 32 px is the middle of the range.
inline const std::string kDisparity = ",resstac-kind=disparity,num-disparities=65";
/// A disparity of d px is 50 / d metres.
inline const std::string kRig = ",focal-x=500.0,baseline=0.1";

inline std::string frame_caps(std::size_t width, int height, const std::string& fields,
                              const std::string& format = "GRAY16_LE") {
  return "video/x-raw,framerate=25/1,format=" + format + ",width=" + std::to_string(width) +
         ",height=" + std::to_string(height) + fields;
}

inline Values every_value() {
  Values values(65536);
  std::iota(values.begin(), values.end(), 0);
  return values;
}

/// A running chain of elements between an appsrc and an appsink.
class Chain : public Pipeline {
 public:
  explicit Chain(const std::string& elements)
      : Pipeline("appsrc name=in format=time ! " + elements + " ! appsink name=out sync=false") {
    play();
  }

  Frame convert(const std::string& fields, const Values& values, int height = 1) const {
    set_caps("in", frame_caps(values.size() / height, height, fields));
    push("in", make_buffer(values, height));
    return pull("out");
  }

  Values values(const std::string& fields, const Values& input, int height = 1) const {
    return convert(fields, input, height).pixels<std::uint16_t>();
  }
};

/// The error that one frame with these caps fields causes; "" if there is none.
inline std::string error_of(const std::string& elements, const std::string& fields,
                            const std::string& format = "GRAY16_LE") {
  const Pipeline pipeline("appsrc name=in format=time ! " + elements + " ! fakesink");
  pipeline.set_caps("in", frame_caps(2, 1, fields, format));
  pipeline.play();
  pipeline.push("in", make_buffer(Values{1, 1}, 1));
  pipeline.end("in");
  return pipeline.run();
}

}  // namespace resstac::test

#define CHECK_MENTIONS(text, part) \
  [&](const std::string& found) { CHECK_MESSAGE(contains(found, (part)), found); }(text)
