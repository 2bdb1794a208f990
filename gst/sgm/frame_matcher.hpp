// From two input buffers to disparity and confidence. The only part of the element that touches pixels.
#pragma once

#include <gst/video/video.h>

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "gst/sgm/input_format.hpp"
#include "resstac/resstac.hpp"

namespace resstac::gst::sgm {

/// A buffer to fill, and what its caps say. A null buffer is not wanted.
struct OutputFrame {
  GstBuffer* buffer = nullptr;
  const GstVideoInfo* info = nullptr;
};

class FrameMatcher {
 public:
  /// Throws Error for impossible settings, a frame past the limits, or a back end that cannot run.
  FrameMatcher(const Settings& settings, std::shared_ptr<const PairFormat> format);

  /// `inputs` go by sink pad; a packed frame is given twice. Returns the share of pixels that got an
  /// estimate. Throws Error if a buffer does not hold what its caps say.
  double match(const BothSides<GstBuffer*>& inputs, int sensor_bits, const OutputFrame& disparity,
               const OutputFrame& confidence);

  const Settings& settings() const { return settings_; }
  Backend backend() const { return matcher_.backend(); }
  int threads() const { return matcher_.threads(); }
  std::uint64_t working_bytes() const { return matcher_.working_bytes(); }

 private:
  Plane<const std::uint8_t> as_grey(const grey::Image& image, Side view);
  Plane<std::uint8_t> plane_of(std::vector<std::uint8_t>& pixels) const;

  Settings settings_;
  std::shared_ptr<const PairFormat> format_;
  Matcher matcher_;
  BothSides<std::vector<std::uint8_t>> grey_;   // empty where the input is read in place
  BothSides<std::vector<std::uint8_t>> masks_;  // empty where the camera saw the whole view
};

}  // namespace resstac::gst::sgm
