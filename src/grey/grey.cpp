#include "src/grey/grey.hpp"

#include <string>

#include "resstac/resstac.hpp"
#include "src/grey/kernels.hpp"
#include "src/simd/cpu.hpp"

namespace resstac::grey {
namespace {

std::uint8_t grey_of(const std::uint8_t* pixel, const Format& format) {
  if (format.is_word()) return from_word(read_word(pixel, format.kind == Format::Kind::word_be), format.bits);
  if (format.kind == Format::Kind::luma) return pixel[format.luma_offset];
  return from_rgb(pixel[format.red_offset], pixel[format.green_offset], pixel[format.blue_offset]);
}

bool is_valid(const Format& format) {
  const auto inside = [&](int offset) { return offset >= 0 && offset < format.pixel_bytes; };
  if (format.is_word()) return format.pixel_bytes == 2 && format.bits >= 8 && format.bits <= 16;
  if (format.pixel_bytes > 4) return false;
  if (format.kind == Format::Kind::luma) return inside(format.luma_offset);
  return inside(format.red_offset) && inside(format.green_offset) && inside(format.blue_offset) &&
         format.red_offset != format.green_offset && format.green_offset != format.blue_offset &&
         format.blue_offset != format.red_offset;
}

}  // namespace

void convert(const Image& source, const Plane<std::uint8_t>& destination) {
  if (!is_valid(source.format)) {
    throw Error(Error::Kind::input,
                "This pixel format cannot become grey. Use 8-bit luma, 8-bit RGB or words of 8 to 16 bits.");
  }
  if (source.width != destination.width || source.height != destination.height) {
    throw Error(Error::Kind::input,
                "A " + std::to_string(source.width) + "x" + std::to_string(source.height) +
                    " image needs a grey plane of that size, not " + std::to_string(destination.width) + "x" +
                    std::to_string(destination.height) + ".");
  }
  const auto* kernels = simd::base_kernels<Kernels>();
  const Format format = source.format;
  for (int y = 0; y < source.height; ++y) {
    const std::uint8_t* row = source.data + y * source.stride;
    std::uint8_t* grey = destination.row(y);
    int x = kernels != nullptr ? kernels->convert(row, source.width, format, grey) : 0;
    for (; x < source.width; ++x) grey[x] = grey_of(row + x * format.pixel_bytes, format);
  }
}

}  // namespace resstac::grey
