#include "src/cloud/cloud.hpp"

#include <algorithm>
#include <cstdio>
#include <cstring>
#include <limits>

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "Floats are written as they lie in memory.");

namespace resstac::cloud {
namespace {

// A PLY header gives the number of points, which is known last. So every header has this length, and a
// comment takes up the slack.
constexpr std::size_t kHeaderBytes = 288;
constexpr const char* kComment = "resstac: metres; x right, y down, z ahead";

constexpr std::size_t point_bytes(Format format, bool coloured) {
  return 3 * sizeof(float) + (!coloured ? 0 : format == Format::ply ? 3 : 4);
}

int points_along(int pixels, int stride) { return (pixels + stride - 1) / stride; }

/// The pixel of a picture of another size that holds this one's centre.
int nearest_pixel(int pixel, int from_size, int to_size) {
  return static_cast<int>((2 * std::int64_t{pixel} + 1) * to_size / (2 * from_size));
}

void write_header(Format format, bool coloured, int columns, int rows, std::size_t points,
                  std::uint8_t* file) {
  char fields[kHeaderBytes];
  const int length =
      format == Format::ply
          ? std::snprintf(fields, sizeof fields,
                          "\nelement vertex %zu\nproperty float x\nproperty float y\nproperty float z\n%s"
                          "end_header\n",
                          points,
                          coloured ? "property uchar red\nproperty uchar green\nproperty uchar blue\n" : "")
          : std::snprintf(
                fields, sizeof fields,
                "\nVERSION 0.7\n%sWIDTH %d\nHEIGHT %d\nVIEWPOINT 0 0 0 1 0 0 0\nPOINTS %zu\nDATA binary\n",
                coloured ? "FIELDS x y z rgb\nSIZE 4 4 4 4\nTYPE F F F F\nCOUNT 1 1 1 1\n"
                         : "FIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nCOUNT 1 1 1\n",
                columns, rows, points);
  const char* opening =
      format == Format::ply ? "ply\nformat binary_little_endian 1.0\ncomment " : "# .PCD v0.7 ";
  std::memset(file, ' ', kHeaderBytes);
  std::copy_n(kComment, std::strlen(kComment), std::copy_n(opening, std::strlen(opening), file));
  std::copy_n(fields, length, file + kHeaderBytes - length);
}

}  // namespace

std::size_t capacity(int width, int height, const CloudSettings& settings, bool coloured) {
  return kHeaderBytes + point_bytes(settings.format, coloured) * points_along(width, settings.stride) *
                            points_along(height, settings.stride);
}

template <Format kFormat, bool kColoured>
std::uint8_t* Writer::write_points(const Plane<const std::uint16_t>& frame, const depth::Metric& metric,
                                   const CloudSettings& settings, const grey::Image& colours,
                                   std::uint8_t* out) const {
  const float* metres = metric.metres();
  const auto nearest = static_cast<float>(settings.min_distance);
  const float farthest = settings.max_distance > 0 ? static_cast<float>(settings.max_distance)
                                                   : std::numeric_limits<float>::max();
  const int stride = settings.stride;
  const grey::Format& layout = colours.format;
  const bool is_rgb = layout.kind == grey::Format::Kind::rgb;
  const int red = is_rgb ? layout.red_offset : layout.luma_offset;
  const int green = is_rgb ? layout.green_offset : layout.luma_offset;
  const int blue = is_rgb ? layout.blue_offset : layout.luma_offset;

  for (int y = 0; y < frame.height; y += stride) {
    const std::uint16_t* values = frame.row(y);
    const std::uint8_t* colour_row =
        colours.data + nearest_pixel(y, frame.height, colours.height) * colours.stride;
    const auto slope_y = static_cast<float>(metric.slope_y(y));
    int x = 0;
    for (const Column column : columns_) {
      float z = metres[values[x]];
      x += stride;
      const bool kept = (z >= nearest) & (z <= farthest);
      if constexpr (kFormat == Format::pcd) z = kept ? z : std::numeric_limits<float>::quiet_NaN();
      const float right = z * column.slope;
      const float down = z * slope_y;
      std::memcpy(out, &right, 4);
      std::memcpy(out + 4, &down, 4);
      std::memcpy(out + 8, &z, 4);
      if constexpr (kColoured) {
        const std::uint8_t* pixel = colour_row + column.colour_offset;
        if constexpr (kFormat == Format::ply) {
          const std::uint8_t bytes[] = {pixel[red], pixel[green], pixel[blue]};
          std::memcpy(out + 12, bytes, sizeof bytes);
        } else {
          const std::uint32_t packed = pixel[red] << 16 | pixel[green] << 8 | pixel[blue];
          std::memcpy(out + 12, &packed, sizeof packed);
        }
      }
      // Holes come too irregularly for a branch, so the next point overwrites one that is not kept.
      out += point_bytes(kFormat, kColoured) * (kFormat == Format::pcd || kept);
    }
  }
  return out;
}

std::size_t Writer::write(const Plane<const std::uint16_t>& frame, const depth::Metric& metric,
                          const CloudSettings& settings, const grey::Image* colours, std::uint8_t* file) {
  const bool coloured = colours != nullptr;
  const grey::Image picture = coloured ? *colours : grey::Image{};
  columns_.clear();
  for (int x = 0; x < frame.width; x += settings.stride) {
    columns_.push_back({static_cast<float>(metric.slope_x(x)),
                        nearest_pixel(x, frame.width, picture.width) * picture.format.pixel_bytes});
  }

  const auto writer =
      settings.format == Format::ply
          ? (coloured ? &Writer::write_points<Format::ply, true> : &Writer::write_points<Format::ply, false>)
          : (coloured ? &Writer::write_points<Format::pcd, true> : &Writer::write_points<Format::pcd, false>);
  const std::size_t length = (this->*writer)(frame, metric, settings, picture, file + kHeaderBytes) - file;
  write_header(settings.format, coloured, static_cast<int>(columns_.size()),
               points_along(frame.height, settings.stride),
               (length - kHeaderBytes) / point_bytes(settings.format, coloured), file);
  return length;
}

}  // namespace resstac::cloud
