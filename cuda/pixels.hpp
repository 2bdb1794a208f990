// The stages around the matcher, on planes in device memory. Each call queues its work on a stream.
//
// Planes may have any stride, and may be parts of larger ones. Widths count pixels, not bytes. Sizes that
// disagree, and rows of std::uint16_t at odd addresses, throw Error.
#pragma once

#include <cstdint>

#include "cuda/device.hpp"
#include "src/colour/paint.hpp"
#include "src/depth/depth.hpp"
#include "src/grey/grey.hpp"
#include "src/rectify/map.hpp"

namespace resstac::cuda {

/// As grey::convert().
void to_grey(const grey::Image& source, const Plane<std::uint8_t>& destination, const Stream& stream);

/// As grey::sensor_bits().
class SensorProbe {
 public:
  /// Waits for the stream.
  int sensor_bits(const grey::Image& source, const Stream& stream) const;

 private:
  ResultCounts counts_{grey::kTriedDepths};
};

/// Counts the pixels of a disparity frame that have an estimate.
class DensityProbe {
 public:
  /// Does not wait.
  void queue(const Plane<const std::uint16_t>& disparity, const Stream& stream) const;
  /// The count, once the stream has got past queue().
  std::uint64_t estimates() const { return *counts_.values(); }

 private:
  ResultCounts counts_{1};
};

/// A ResampleMap on the device.
class Resampler {
 public:
  /// Waits for the stream.
  Resampler(const ResampleMap& map, const Stream& stream);

  /// As resample_reference(), for `channels` channels that follow one another in each pixel of both images.
  void resample(const Channel<const std::uint8_t>& input, const Channel<std::uint8_t>& output,
                SampleType type, int black, const Stream& stream, int channels = 1) const;

 private:
  ResampleMap sizes_;  // without its tables
  Buffer corners_;
  Buffer fractions_;
};

/// A depth::Table on the device.
class DepthTable {
 public:
  /// Waits for the stream.
  DepthTable(const depth::Table& table, const Stream& stream);

  /// As depth::convert().
  void convert(const Plane<const std::uint16_t>& disparity, const Plane<std::uint16_t>& depth,
               const Stream& stream) const;

 private:
  Buffer table_;
};

/// A colour::Table on the device. `Value` is std::uint8_t or std::uint16_t.
class ColourTable {
 public:
  /// Waits for the stream.
  ColourTable(const colour::Table& table, const Stream& stream);

  /// As colour::paint_packed().
  template <typename Value>
  void paint_packed(const Plane<const Value>& values, const Plane<std::uint8_t>& picture, int pixel_bytes,
                    const Stream& stream) const;

  /// As colour::paint_yuv420().
  template <typename Value>
  void paint_yuv420(const Plane<const Value>& values, const colour::Yuv420& picture,
                    const Stream& stream) const;

 private:
  Buffer table_;
};

}  // namespace resstac::cuda
