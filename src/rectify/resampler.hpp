// Resampling at speed, with the result that map.hpp defines.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "resstac/resstac.hpp"
#include "src/rectify/map.hpp"
#include "src/rectify/windows.hpp"

namespace resstac {

/// The adjacent samples of each pixel that are resampled together.
struct PixelLayout {
  SampleType type = SampleType::byte;
  int channels = 1;  // 1 to 4 bytes, or one word
  // Bytes from pixel to pixel. It exceeds the channels' own only for a single byte, and is then 2 or 4.
  int input_step = 1;
  int output_step = 1;
  std::array<std::uint8_t, 4> black{};  // a pixel's bytes
};

/// Owns its working memory, so run() allocates nothing. The map must outlive it.
class Resampler {
 public:
  /// Throws Error for a layout that PixelLayout does not describe.
  Resampler(const ResampleMap& map, const PixelLayout& layout);

  /// The planes have the map's sizes and start at their first sample. Throws Error if they do not, or if
  /// the input's rows overlap, run upwards or span more than 4 GB.
  void run(const Plane<const std::uint8_t>& input, const Plane<std::uint8_t>& output);

  /// How many output pixels miss the fastest path, that of windows.hpp. Nothing if it is not in use.
  std::optional<std::size_t> pixels_outside_windows() const;

 private:
  void interpolate(const std::uint8_t* image, std::ptrdiff_t stride, const Plane<std::uint8_t>& output);
  void locate_corners(std::ptrdiff_t stride);
  void fill_blanks(const Plane<std::uint8_t>& output) const;

  const ResampleMap* map_;
  const resample::Kernels* kernels_;  // null if the CPU can run none
  PixelLayout layout_;
  int pixel_bytes_;
  std::optional<WindowedMap> windows_;
  std::vector<std::uint32_t> offsets_;  // the map's corners, in bytes
  std::ptrdiff_t offsets_stride_ = 0;
  std::vector<std::uint8_t> shrunk_;  // empty if the input can be read in place
  std::vector<std::uint16_t> column_sums_;
  std::vector<std::uint8_t> packed_row_;  // empty if the output can be written in place
};

}  // namespace resstac
