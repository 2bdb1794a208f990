// Writes a disparity or depth frame as a point cloud file, in metres, with x right, y down and z ahead.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "resstac/types.hpp"
#include "src/depth/metric.hpp"
#include "src/grey/grey.hpp"

namespace resstac::cloud {

/// Both are binary. PLY holds only the points that exist; PCD keeps the rows, with NaN for the others.
enum class Format { ply, pcd };

struct CloudSettings {
  Format format = Format::ply;
  int stride = 1;           // pixels from one point to the next, each way
  double min_distance = 0;  // along the optical axis
  double max_distance = 0;  // 0: any that is finite
};

/// The most bytes that a frame of this size needs.
std::size_t capacity(int width, int height, const CloudSettings& settings, bool coloured);

/// It keeps its working memory, and allocates only if that must grow.
class Writer {
 public:
  /// Fills `file`, which has room for capacity(), and returns its length. `colours` is null for none, or a
  /// picture of any size in luma or RGB that shows what the frame shows.
  std::size_t write(const Plane<const std::uint16_t>& frame, const depth::Metric& metric,
                    const CloudSettings& settings, const grey::Image* colours, std::uint8_t* file);

 private:
  struct Column {
    float slope;
    int colour_offset;  // bytes into a row of the picture
  };

  template <Format kFormat, bool kColoured>
  std::uint8_t* write_points(const Plane<const std::uint16_t>& frame, const depth::Metric& metric,
                             const CloudSettings& settings, const grey::Image& colours,
                             std::uint8_t* out) const;

  std::vector<Column> columns_;
};

}  // namespace resstac::cloud
