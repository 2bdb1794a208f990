#include "src/grey/grey.hpp"

#include <array>
#include <cstring>
#include <string>

namespace resstac::grey {
namespace {

// The loops are plain, with the pixel size known at compile time, so that the compiler vectorises them. They
// are forced inline so that each caller below compiles them for its own instruction set.
#define RESSTAC_INLINE __attribute__((always_inline)) inline

using Input = const std::uint8_t* __restrict;
using Output = std::uint8_t* __restrict;

template <int kBytes>
RESSTAC_INLINE void luma_row(Input luma, Output grey, int width) {
  for (int x = 0; x < width; ++x) grey[x] = luma[x * kBytes];
}

// One weight for each byte of the pixel lets a single loop serve every channel order.
template <int kBytes>
RESSTAC_INLINE void rgb_row(Input pixels, Output grey, int width, std::array<std::uint8_t, 4> weights) {
  for (int x = 0; x < width; ++x) {
    std::uint16_t sum = 128;  // at most 255 * 256 + 128
    for (int byte = 0; byte < kBytes; ++byte) sum += weights[byte] * pixels[x * kBytes + byte];
    grey[x] = static_cast<std::uint8_t>(sum >> 8);
  }
}

template <bool kBigEndian>
RESSTAC_INLINE std::uint16_t load_word(Input bytes) {
  constexpr bool kSwap = kBigEndian != (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__);
  std::uint16_t word = 0;
  std::memcpy(&word, bytes, sizeof word);
  return kSwap ? static_cast<std::uint16_t>(word << 8 | word >> 8) : word;
}

template <bool kBigEndian>
RESSTAC_INLINE void word_row(Input words, Output grey, int width, int bits) {
  for (int x = 0; x < width; ++x) grey[x] = from_word(load_word<kBigEndian>(words + 2 * x), bits);
}

RESSTAC_INLINE void convert_rows(const Image& source, const Plane<std::uint8_t>& destination) {
  const Format format = source.format;
  const int width = source.width;
  std::array<std::uint8_t, 4> weights{};
  if (format.kind == Format::Kind::rgb) {
    weights[format.red_offset] = kRedWeight;
    weights[format.green_offset] = kGreenWeight;
    weights[format.blue_offset] = kBlueWeight;
  }
  for (int y = 0; y < source.height; ++y) {
    const std::uint8_t* row = source.data + y * source.stride;
    std::uint8_t* grey = destination.row(y);
    switch (format.kind) {
      case Format::Kind::luma:
        if (format.pixel_bytes == 1) luma_row<1>(row, grey, width);
        if (format.pixel_bytes == 2) luma_row<2>(row + format.luma_offset, grey, width);
        if (format.pixel_bytes == 3) luma_row<3>(row + format.luma_offset, grey, width);
        if (format.pixel_bytes == 4) luma_row<4>(row + format.luma_offset, grey, width);
        break;
      case Format::Kind::rgb:
        if (format.pixel_bytes == 3) rgb_row<3>(row, grey, width, weights);
        if (format.pixel_bytes == 4) rgb_row<4>(row, grey, width, weights);
        break;
      case Format::Kind::word_le:
        word_row<false>(row, grey, width, format.bits);
        break;
      case Format::Kind::word_be:
        word_row<true>(row, grey, width, format.bits);
        break;
    }
  }
}

#ifdef __x86_64__
// The x86 baseline has no byte shuffle, without which three-byte pixels stay scalar.
__attribute__((target("avx2"))) void convert_rows_avx2(const Image& source,
                                                       const Plane<std::uint8_t>& destination) {
  convert_rows(source, destination);
}
#endif

template <bool kBigEndian>
std::uint16_t bits_in_use(const Image& source) {
  std::uint16_t used = 0;
  for (int y = 0; y < source.height && sensor_bits_for(used) < 16; ++y) {
    const std::uint8_t* row = source.data + y * source.stride;
    for (int x = 0; x < source.width; ++x) used |= load_word<kBigEndian>(row + 2 * x);
  }
  return used;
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
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx2")) return convert_rows_avx2(source, destination);
#endif
  convert_rows(source, destination);
}

int sensor_bits(const Image& source) {
  if (!source.format.is_word()) return 8;
  return sensor_bits_for(source.format.kind == Format::Kind::word_be ? bits_in_use<true>(source)
                                                                     : bits_in_use<false>(source));
}

}  // namespace resstac::grey
