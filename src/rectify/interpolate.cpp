// This serves any map; windows.hpp is faster for smooth ones. Fetching the taps one by one costs more than
// blending them, so vectors wider than the 128 bits of every x86-64 and AArch64 CPU would gain little.
#include "src/rectify/interpolate.hpp"

#include <cstring>

#if defined(__SSE2__)
#include <emmintrin.h>
#define RESSTAC_RESAMPLE_VECTORS
#elif defined(__aarch64__) && defined(__AARCH64EL__)
#include <arm_neon.h>
#define RESSTAC_RESAMPLE_VECTORS
#endif

#include "src/rectify/samples.hpp"

namespace resstac {
namespace {

template <SampleType kType, int kChannels>
void interpolate_plainly(const InterpolatedRow& given, int first) {
  constexpr int kSampleBytes = sample_bytes(kType);
  constexpr int kPixelBytes = kChannels * kSampleBytes;
  const InterpolatedRow row = given;  // a copy, which stores to bytes cannot alias
  for (int i = first; i < row.count; ++i) {
    const int fx = row.fractions[i].x, fy = row.fractions[i].y;
    const auto across = [fx](const std::uint8_t* left) {
      const int near = read_sample(left, kType);
      return near * kMapOne + (read_sample(left + kPixelBytes, kType) - near) * fx;
    };
    for (int byte = 0; byte < kPixelBytes; byte += kSampleBytes) {
      const std::uint8_t* corner = row.image + row.offsets[i] + byte;
      const int top = across(corner), bottom = across(corner + row.stride);
      write_sample(row.output + i * kPixelBytes + byte, kType,
                   (top * kMapOne + (bottom - top) * fy + kMapOne * kMapOne / 2) >> (2 * kMapFractionBits));
    }
  }
}

#ifdef RESSTAC_RESAMPLE_VECTORS

using U16x8 = std::uint16_t __attribute__((vector_size(16)));
using U32x4 = std::uint32_t __attribute__((vector_size(16)));
using U64x2 = std::uint64_t __attribute__((vector_size(16)));

#if defined(__SSE2__)

/// floor(a * b / 32) for a signed `a` within 8160 of zero and `b` from 0 to 32.
inline U16x8 scale(U16x8 a, U16x8 b) { return U16x8(_mm_mulhi_epi16(__m128i(a << 2), __m128i(b << 9))); }
inline U32x4 low_halves(U64x2 a, U64x2 b) { return U32x4(_mm_shuffle_ps(__m128(a), __m128(b), 0x88)); }
inline U32x4 load_four_widened(const void* words) {
  return U32x4(_mm_unpacklo_epi16(_mm_loadl_epi64(static_cast<const __m128i*>(words)), __m128i{}));
}
inline void store_narrowed(void* bytes, U16x8 a) {
  _mm_storel_epi64(static_cast<__m128i*>(bytes), _mm_packus_epi16(__m128i(a), __m128i(a)));
}

#else

inline U16x8 scale(U16x8 a, U16x8 b) { return U16x8(vqdmulhq_s16(int16x8_t(a << 1), int16x8_t(b << 9))); }
inline U32x4 low_halves(U64x2 a, U64x2 b) { return U32x4(vuzp1q_u32(uint32x4_t(a), uint32x4_t(b))); }
inline U32x4 load_four_widened(const void* words) {
  return U32x4(vmovl_u16(vreinterpret_u16_u8(vld1_u8(static_cast<const std::uint8_t*>(words)))));
}
inline void store_narrowed(void* bytes, U16x8 a) {
  vst1_u8(static_cast<std::uint8_t*>(bytes), vmovn_u16(uint16x8_t(a)));
}

#endif

template <typename Value>
inline Value load(const void* bytes) {
  Value value;
  std::memcpy(&value, bytes, sizeof value);
  return value;
}

/// Each lane holds one byte. Dropping the low five bits before the last rounding changes nothing, as
/// floor(floor(n / 32) / 32) is floor(n / 1024), and it keeps every step within 16 bits.
inline U16x8 blend(U16x8 top_left, U16x8 top_right, U16x8 bottom_left, U16x8 bottom_right, U16x8 fx,
                   U16x8 fy) {
  const U16x8 rest = kMapOne - fx;
  const U16x8 top = top_left * rest + top_right * fx;
  const U16x8 bottom = bottom_left * rest + bottom_right * fx;
  return (top + scale(bottom - top, fy) + kMapOne / 2) >> kMapFractionBits;
}

/// The weights of four pixels, each in both halves of its 32-bit lane.
struct DoubledWeights {
  explicit DoubledWeights(const MapFraction* fractions) {
    const U32x4 pairs = load_four_widened(fractions);
    const auto doubled = U16x8(pairs | pairs << 16);
    x = doubled & 0xff;
    y = doubled >> 8;
  }
  U16x8 x, y;
};

int interpolate_single_bytes(InterpolatedRow row) {
  int i = 0;
  for (; i + 8 <= row.count; i += 8) {
    const std::uint32_t* at = row.offsets + i;
    const auto pairs = [at](const std::uint8_t* image) {
      const auto pair = [&](int lane) { return load<std::uint16_t>(image + at[lane]); };
      return U16x8{pair(0), pair(1), pair(2), pair(3), pair(4), pair(5), pair(6), pair(7)};
    };
    const U16x8 top = pairs(row.image), bottom = pairs(row.image + row.stride);
    const auto weights = load<U16x8>(row.fractions + i);
    store_narrowed(row.output + i,
                   blend(top & 0xff, top >> 8, bottom & 0xff, bottom >> 8, weights & 0xff, weights >> 8));
  }
  return i;
}

int interpolate_byte_pairs(InterpolatedRow row) {
  const auto left = [](U32x4 pairs) { return U16x8((pairs & 0xff) | (pairs & 0xff00) << 8); };
  int i = 0;
  for (; i + 4 <= row.count; i += 4) {
    const std::uint32_t* at = row.offsets + i;
    const auto pairs = [at](const std::uint8_t* image) {
      const auto pair = [&](int lane) { return load<std::uint32_t>(image + at[lane]); };
      return U32x4{pair(0), pair(1), pair(2), pair(3)};
    };
    const U32x4 top = pairs(row.image), bottom = pairs(row.image + row.stride);
    const DoubledWeights weights(row.fractions + i);
    store_narrowed(row.output + 2 * i,
                   blend(left(top), left(top >> 16), left(bottom), left(bottom >> 16), weights.x, weights.y));
  }
  return i;
}

/// Pixels of three or four bytes, one in each 32-bit lane; even and odd bytes are blended apart.
template <int kBytes>
int interpolate_colours(InterpolatedRow row) {
  // Two pixels come in one load of eight bytes. The spare bytes of three-byte pixels are taken after the
  // upper pair but before the lower pair, where they are always inside the plane.
  constexpr int kSpare = 8 - 2 * kBytes;
  constexpr int kAhead = kBytes == 3 ? 5 : 4;  // three-byte pixels are stored with a byte of the next one
  int i = 0;
  for (; i + kAhead <= row.count; i += 4) {
    const std::uint32_t* at = row.offsets + i;
    const auto pairs = [at](const std::uint8_t* image, int lane) {
      return U64x2{load<std::uint64_t>(image + at[lane]), load<std::uint64_t>(image + at[lane + 1])};
    };
    const std::uint8_t* lower = row.image + row.stride - kSpare;
    const U64x2 top[2] = {pairs(row.image, 0), pairs(row.image, 2)};
    const U64x2 bottom[2] = {pairs(lower, 0), pairs(lower, 2)};
    const auto pixels = [](const U64x2* from, int byte) {
      return U16x8(low_halves(from[0] >> 8 * byte, from[1] >> 8 * byte));
    };
    const U16x8 a = pixels(top, 0), b = pixels(top, kBytes);
    const U16x8 c = pixels(bottom, kSpare), d = pixels(bottom, kSpare + kBytes);
    const DoubledWeights weights(row.fractions + i);
    const auto result = U32x4(blend(a & 0xff, b & 0xff, c & 0xff, d & 0xff, weights.x, weights.y) |
                              blend(a >> 8, b >> 8, c >> 8, d >> 8, weights.x, weights.y) << 8);
    std::uint8_t* output = row.output + i * kBytes;
    if constexpr (kBytes == 4) {
      std::memcpy(output, &result, sizeof result);
    } else {
      const auto store = [&](int lane, std::uint32_t pixel) {
        std::memcpy(output + lane * kBytes, &pixel, 4);
      };
      store(0, result[0]);
      store(1, result[1]);
      store(2, result[2]);
      store(3, result[3]);
    }
  }
  return i;
}

/// Returns how many pixels it did.
template <int kChannels>
int interpolate_vectors(const InterpolatedRow& row) {
  if constexpr (kChannels == 1) {
    return interpolate_single_bytes(row);
  } else if constexpr (kChannels == 2) {
    return interpolate_byte_pairs(row);
  } else {
    return interpolate_colours<kChannels>(row);
  }
}

#else

template <int kChannels>
int interpolate_vectors(const InterpolatedRow&) {
  return 0;
}

#endif

template <int kChannels>
void interpolate_bytes(const InterpolatedRow& row) {
  interpolate_plainly<SampleType::byte, kChannels>(row, interpolate_vectors<kChannels>(row));
}

template <SampleType kType>
void interpolate_words(const InterpolatedRow& row) {
  interpolate_plainly<kType, 1>(row, 0);
}

}  // namespace

InterpolateRow interpolator_for(SampleType type, int channels) {
  if (type == SampleType::word_le) return interpolate_words<SampleType::word_le>;
  if (type == SampleType::word_be) return interpolate_words<SampleType::word_be>;
  constexpr InterpolateRow kByChannels[] = {interpolate_bytes<1>, interpolate_bytes<2>, interpolate_bytes<3>,
                                            interpolate_bytes<4>};
  return kByChannels[channels - 1];
}

}  // namespace resstac
