// What resstacsgm does on the GPU. Everything throws Error.
#pragma once

#include <gst/gst.h>

#include <cstdint>
#include <memory>

#include "gst/common/owned.hpp"
#include "resstac/resstac.hpp"
#include "src/grey/grey.hpp"
#include "src/views.hpp"

namespace resstac::gpu {

/// Where a view lies among the input buffers.
struct ViewSource {
  Side input = Side::left;  // which of the two buffers; packed views name the same one
  const GstCaps* caps = nullptr;
  grey::Format pixels;  // its `bits` are a setting, as in sensor_bits.hpp
  int x = 0;
  int y = 0;
  Plane<const std::uint8_t> mask{};  // in host memory, and read only while the matcher is made
};

/// Matches buffers of any kind of memory, and leaves the results on the GPU under plain caps.
class PairMatcher {
 public:
  virtual ~PairMatcher() = default;

  virtual gst::Owned<GstBuffer> acquire_disparity() = 0;
  virtual gst::Owned<GstBuffer> acquire_confidence() = 0;

  /// `confidence` may be null. Returns the share of pixels that got an estimate.
  virtual double match(const BothSides<GstBuffer*>& inputs, GstBuffer* disparity, GstBuffer* confidence) = 0;

  /// For the last pair matched.
  virtual TooNear too_near() const = 0;

  /// As in Matcher.
  virtual Alignment alignment() const = 0;
  virtual void reset_alignment() = 0;

  virtual std::uint64_t working_bytes() const = 0;
};

/// Null if the kernels cannot run here.
std::unique_ptr<PairMatcher> make_pair_matcher(GstElement* element, const Settings& settings, int width,
                                               int height, const BothSides<ViewSource>& views);

/// Brings the first plane of each frame to host memory, for a CPU back end.
class Download {
 public:
  virtual ~Download() = default;

  /// Valid until the next call. The width counts bytes.
  virtual Plane<const std::uint8_t> first_plane(GstBuffer* buffer) = 0;
};

/// Null if mapping a buffer of these caps gives its pixels, which is so for all but NVMM.
std::unique_ptr<Download> make_download(GstElement* element, const GstCaps* caps);

}  // namespace resstac::gpu
