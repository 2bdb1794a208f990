// resstacsgm, fed with pictures.
#pragma once

#include <cstdint>
#include <opencv2/core.hpp>
#include <string>

#include "tools/measure/driver.hpp"
#include "tools/measure/images.hpp"

namespace resstac::measure {

class SgmElement {
 public:
  SgmElement(const Properties& properties, cv::Size size, bool with_confidence);

  void match(const Pair& pair);

  // These describe the last match.
  cv::Mat1f disparity() const;  // in pixels; NaN where there is no estimate
  cv::Mat1b confidence() const;
  GstBuffer* frame() const { return outputs_.at(0).get(); }
  gst::Owned<GstCaps> caps() const { return driver_.output_caps(); }
  std::string backend() const;
  std::uint64_t working_bytes() const;
  double row_error() const;  // NaN if the views do not show it

 private:
  gst::Owned<GstStructure> stats() const;

  Driver driver_;
  Buffers outputs_;
};

/// Every property of a resstacsgm that has been given `properties`. Throws UsageError if one is wrong.
Properties all_settings(const Properties& properties);

/// The properties that change the disparity.
Properties matching_settings(Properties settings);

}  // namespace resstac::measure
