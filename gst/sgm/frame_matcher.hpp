// From two input buffers to disparity and confidence. The only part of the element that touches pixels.
#pragma once

#include <gst/video/video.h>

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "gst/gpu/pair.hpp"
#include "gst/sgm/formats.hpp"
#include "gst/sgm/options.hpp"

namespace resstac::gst::sgm {

/// A buffer to fill, and what its caps say. A null buffer is not wanted.
struct OutputFrame {
  GstBuffer* buffer = nullptr;
  const GstVideoInfo* info = nullptr;
};

class FrameMatcher {
 public:
  /// Throws Error for impossible settings, a frame past the limits, or a back end that cannot run.
  FrameMatcher(GstElement* element, const Options& options, std::shared_ptr<const PairFormat> format);

  /// On the GPU, the buffers that match() must be given. Null on the CPU, where any will do.
  Owned<GstBuffer> own_disparity_buffer() { return device_ ? device_->acquire_disparity() : nullptr; }
  Owned<GstBuffer> own_confidence_buffer() { return device_ ? device_->acquire_confidence() : nullptr; }

  /// `inputs` go by sink pad; a packed frame is given twice. With `assess`, the CPU back ends also find
  /// Measurements::reliable. Throws Error if a buffer does not hold what its caps say.
  Measurements match(const BothSides<GstBuffer*>& inputs, const OutputFrame& disparity,
                     const OutputFrame& confidence, bool assess);

  /// The next pair is measured as a first one.
  void reset_alignment() { device_ ? device_->reset_alignment() : host_->reset_alignment(); }

  const Options& options() const { return options_; }
  Backend backend() const { return host_ ? host_->backend() : Backend::cuda; }
  int threads() const { return host_ ? host_->threads() : 1; }
  std::uint64_t working_bytes() const { return host_ ? host_->working_bytes() : device_->working_bytes(); }

 private:
  void try_device(GstElement* element);
  Plane<const std::uint8_t> mask_of(Side view) const;
  Plane<const std::uint8_t> as_grey(const grey::Image& image, Side view);
  Plane<std::uint8_t> plane_of(std::vector<std::uint8_t>& pixels) const;

  Options options_;
  std::shared_ptr<const PairFormat> format_;
  BothSides<grey::Format> pixels_;
  std::unique_ptr<gpu::PairMatcher> device_;  // either this or host_
  std::optional<Matcher> host_;
  BothSides<std::unique_ptr<gpu::Download>> downloads_;  // by sink pad; null where buffers can be mapped
  BothSides<std::vector<std::uint8_t>> grey_;            // empty where the input is read in place
  BothSides<std::vector<std::uint8_t>> masks_;           // empty where the camera saw the whole view
  std::vector<std::uint8_t> assessed_;  // confidence that no pad wants; empty unless assessing
};

}  // namespace resstac::gst::sgm
