#include "src/grey/grey.hpp"

#include <array>
#include <cstring>
#include <string>

#include "resstac/resstac.hpp"

#ifdef __x86_64__
#include <immintrin.h>
#endif

namespace resstac::grey {
namespace {

// The loops are plain, with the pixel size known at compile time, so that the compiler vectorises them.
using Input = const std::uint8_t* __restrict;
using Output = std::uint8_t* __restrict;

template <int kBytes>
void luma_row(Input luma, Output grey, int width) {
  for (int x = 0; x < width; ++x) grey[x] = luma[x * kBytes];
}

// One weight for each byte of the pixel lets a single loop serve every channel order.
using Weights = std::array<std::uint8_t, 4>;

#ifdef __x86_64__
// x86 has no load that separates channels, and compilers make slow work of it. Returns the pixels done.
template <int kBytes>
__attribute__((target("avx2"))) int rgb_row_avx2(Input pixels, Output grey, int width, Weights weights) {
  std::int32_t weight_bytes = 0;
  std::memcpy(&weight_bytes, weights.data(), sizeof weight_bytes);
  const __m256i widen =
      _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 1, 2, 0, 3, 4, 5, 0, 6, 7, 8, 0, 9, 10, 11, 0));
  int x = 0;
  for (; (x + 12) * kBytes + 16 <= width * kBytes; x += 16) {  // while the last load lies within the row
    __m256i pair_sums[2];
    for (int half = 0; half < 2; ++half) {
      const auto* low = reinterpret_cast<const __m128i*>(pixels + (x + 4 * half) * kBytes);
      const auto* high = reinterpret_cast<const __m128i*>(pixels + (x + 4 * half + 8) * kBytes);
      __m256i bytes =
          _mm256_inserti128_si256(_mm256_castsi128_si256(_mm_loadu_si128(low)), _mm_loadu_si128(high), 1);
      if (kBytes == 3) bytes = _mm256_shuffle_epi8(bytes, widen);
      // The product takes one signed side: the pixels less 128, which lowers each sum by 128 * 256.
      pair_sums[half] = _mm256_maddubs_epi16(_mm256_set1_epi32(weight_bytes),
                                             _mm256_xor_si256(bytes, _mm256_set1_epi8(-128)));
    }
    const __m256i sums = _mm256_hadd_epi16(pair_sums[0], pair_sums[1]);
    const __m256i words = _mm256_srli_epi16(_mm256_add_epi16(sums, _mm256_set1_epi16(128 - 128 * 256)), 8);
    _mm_storeu_si128(reinterpret_cast<__m128i*>(grey + x),
                     _mm_packus_epi16(_mm256_castsi256_si128(words), _mm256_extracti128_si256(words, 1)));
  }
  return x;
}
#endif

template <int kBytes>
void rgb_row(Input pixels, Output grey, int width, Weights weights) {
  int x = 0;
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx2")) x = rgb_row_avx2<kBytes>(pixels, grey, width, weights);
#endif
  for (; x < width; ++x) {
    std::uint16_t sum = 128;  // at most 255 * 256 + 128
    for (int byte = 0; byte < kBytes; ++byte) sum += weights[byte] * pixels[x * kBytes + byte];
    grey[x] = static_cast<std::uint8_t>(sum >> 8);
  }
}

template <bool kBigEndian>
std::uint16_t load_word(Input bytes) {
  constexpr bool kSwap = kBigEndian != (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__);
  std::uint16_t word = 0;
  std::memcpy(&word, bytes, sizeof word);
  return kSwap ? static_cast<std::uint16_t>(word << 8 | word >> 8) : word;
}

template <bool kBigEndian>
void word_row(Input words, Output grey, int width, int bits) {
  for (int x = 0; x < width; ++x) grey[x] = from_word(load_word<kBigEndian>(words + 2 * x), bits);
}

void convert_rows(const Image& source, const Plane<std::uint8_t>& destination) {
  const Format format = source.format;
  const int width = source.width;
  Weights weights{};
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
  convert_rows(source, destination);
}

int sensor_bits(const Image& source) {
  if (!source.format.is_word()) return 8;
  return sensor_bits_for(source.format.kind == Format::Kind::word_be ? bits_in_use<true>(source)
                                                                     : bits_in_use<false>(source));
}

}  // namespace resstac::grey
