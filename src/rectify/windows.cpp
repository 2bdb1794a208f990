#include "src/rectify/windows.hpp"

#include <algorithm>
#include <array>

#if defined(__x86_64__)
#include <immintrin.h>
#elif defined(__aarch64__) && defined(__AARCH64EL__)
#include <arm_neon.h>
#define RESSTAC_WINDOWS_NEON
#endif

namespace resstac {
namespace {

constexpr int kServed = 8;  // output bytes from one window
constexpr int kWindowBytes = 16;
constexpr int kWindowRows = 3;

// A position holds, from its top bit down: the left tap's byte in the window (4 bits), the right tap's
// weight (5 bits), and the distance from the window's top row in 32nds of a row (7 bits, 0 to 64).
constexpr int kByteShift = 12;
constexpr int kWeightShift = 7;

struct WindowRow {
  const std::uint8_t* image;
  std::ptrdiff_t stride;
  const MapCorner* origins;
  const std::uint16_t* positions;
  std::uint8_t* output;
  int windows;  // even
  int channels;

  const std::uint8_t* window(int i) const { return image + origins[i].y * stride + origins[i].x; }
};

// Both kernels blend each of the three rows across, start from the middle one, and move towards the upper or
// the lower; the other's weight is 0. Rounding that move down changes nothing, as floor(floor(n / 32) / 32)
// is floor(n / 1024), and it keeps every step within 16 bits.

#if defined(__x86_64__)

bool has_byte_shuffle() { return __builtin_cpu_supports("avx2"); }

#define RESSTAC_AVX2 __attribute__((target("avx2")))

using U16x16 = std::uint16_t __attribute__((vector_size(32)));

RESSTAC_AVX2 inline U16x16 blend_across(const std::uint8_t* first, const std::uint8_t* second, U16x16 taps,
                                        U16x16 weights) {
  const __m256i bytes = _mm256_inserti128_si256(
      _mm256_castsi128_si256(_mm_loadu_si128(reinterpret_cast<const __m128i*>(first))),
      _mm_loadu_si128(reinterpret_cast<const __m128i*>(second)), 1);
  return U16x16(_mm256_maddubs_epi16(_mm256_shuffle_epi8(bytes, __m256i(taps)), __m256i(weights)));
}

/// floor(difference * max(0, a - b) / 32), for `a` and `b` that come multiplied by 512.
RESSTAC_AVX2 inline U16x16 move(U16x16 difference, U16x16 a, U16x16 b) {
  return U16x16(_mm256_mulhi_epi16(__m256i(difference << 2), _mm256_subs_epu16(__m256i(a), __m256i(b))));
}

RESSTAC_AVX2 void interpolate_windows(const WindowRow row) {
  const U16x16 centre = U16x16{} + (kMapOne << 9);
  const auto to_right_tap = U16x16(_mm256_set1_epi16(static_cast<std::int16_t>(row.channels << 8)));
  for (int i = 0; i < row.windows; i += 2) {
    const auto position =
        U16x16(_mm256_loadu_si256(reinterpret_cast<const __m256i*>(row.positions + i * kServed)));
    const U16x16 taps = (position >> kByteShift) * 0x0101 + to_right_tap;
    const U16x16 weights = (position >> kWeightShift & (kMapOne - 1)) * 0x00ff + kMapOne;  // 32 - fx, fx
    const U16x16 depth = position << 9;  // which drops the other two fields
    const std::uint8_t *first = row.window(i), *second = row.window(i + 1);
    const U16x16 upper = blend_across(first, second, taps, weights);
    const U16x16 middle = blend_across(first + row.stride, second + row.stride, taps, weights);
    const U16x16 lower = blend_across(first + 2 * row.stride, second + 2 * row.stride, taps, weights);
    const U16x16 sum = middle + move(upper - middle, centre, depth) + move(lower - middle, depth, centre);
    const auto result = __m256i((sum + kMapOne / 2) >> kMapFractionBits);
    _mm_storeu_si128(reinterpret_cast<__m128i*>(row.output + i * kServed),
                     _mm_packus_epi16(_mm256_castsi256_si128(result), _mm256_extracti128_si256(result, 1)));
  }
}

#elif defined(RESSTAC_WINDOWS_NEON)

bool has_byte_shuffle() { return true; }

/// floor(difference * max(0, a - b) / 32), for `a` and `b` that come multiplied by 512.
inline uint16x8_t move(uint16x8_t difference, uint16x8_t a, uint16x8_t b) {
  return vreinterpretq_u16_s16(
      vqdmulhq_s16(vreinterpretq_s16_u16(difference << 1), vreinterpretq_s16_u16(vqsubq_u16(a, b))));
}

void interpolate_windows(const WindowRow row) {
  const uint16x8_t centre = vdupq_n_u16(kMapOne << 9);
  const uint8x8_t to_right_tap = vdup_n_u8(row.channels);
  for (int i = 0; i < row.windows; ++i) {
    const uint16x8_t position = vld1q_u16(row.positions + i * kServed);
    const uint8x8_t left = vmovn_u16(position >> kByteShift);
    const uint8x8_t fx = vshrn_n_u16(position, kWeightShift) & (kMapOne - 1);
    const uint8x16_t taps = vcombine_u8(left, left + to_right_tap);
    const uint8x16_t weights = vcombine_u8(kMapOne - fx, fx);
    const auto blend_across = [&](const std::uint8_t* bytes) {
      const uint8x16_t sorted = vqtbl1q_u8(vld1q_u8(bytes), taps);
      return vmlal_high_u8(vmull_u8(vget_low_u8(sorted), vget_low_u8(weights)), sorted, weights);
    };
    const uint16x8_t depth = position << 9;  // which drops the other two fields
    const std::uint8_t* window = row.window(i);
    const uint16x8_t upper = blend_across(window), middle = blend_across(window + row.stride),
                     lower = blend_across(window + 2 * row.stride);
    const uint16x8_t sum = middle + move(upper - middle, centre, depth) + move(lower - middle, depth, centre);
    vst1_u8(row.output + i * kServed, vrshrn_n_u16(sum, kMapFractionBits));
  }
}

#else

bool has_byte_shuffle() { return false; }
void interpolate_windows(const WindowRow&) {}

#endif

}  // namespace

std::optional<WindowedMap> WindowedMap::make(const ResampleMap& map, int channels) {
  if (!has_byte_shuffle() || map.shrunk_width() * channels < kWindowBytes ||
      map.shrunk_height() < kWindowRows)
    return std::nullopt;
  WindowedMap result;
  result.channels_ = channels;
  result.windows_in_row_ = map.width * channels / (2 * kServed) * 2;
  result.origins_.resize(static_cast<std::size_t>(result.windows_in_row_) * map.height);
  result.positions_.resize(result.origins_.size() * kServed);
  for (int row = 0; row < map.height; ++row) {
    for (int window = 0; window < result.windows_in_row_; ++window) {
      if (!result.place_window(map, row, window))
        result.add_misfit(row, window * kServed, (window + 1) * kServed);
    }
    result.add_misfit(row, result.windows_in_row_ * kServed, map.width * channels);
  }
  std::size_t missed = 0;
  for (const MapRun& run : result.misfits_) missed += run.end - run.begin;
  if (2 * missed > map.corners.size()) return std::nullopt;
  return result;
}

bool WindowedMap::place_window(const ResampleMap& map, int row, int window) {
  std::array<int, kServed> bytes{}, weights{}, depths{};
  int left = map.shrunk_width() * channels_ - kWindowBytes, top = map.shrunk_height() - kWindowRows;
  int pixel = row * map.width + window * kServed / channels_, channel = window * kServed % channels_;
  for (int i = 0; i < kServed; ++i) {
    const MapCorner corner = map.corners[pixel];
    const MapFraction fraction = map.fractions[pixel];
    // A right tap with the whole weight becomes the left tap, so that a weight needs five bits.
    bytes[i] = (corner.x + fraction.x / kMapOne) * channels_ + channel;
    weights[i] = fraction.x % kMapOne;
    depths[i] = corner.y * kMapOne + fraction.y;
    left = std::min(left, bytes[i]);
    top = std::min(top, depths[i] / kMapOne);
    if (++channel < channels_) continue;
    channel = 0;
    ++pixel;
  }
  const std::size_t index = static_cast<std::size_t>(row) * windows_in_row_ + window;
  origins_[index] = {static_cast<std::uint16_t>(left), static_cast<std::uint16_t>(top)};
  for (int i = 0; i < kServed; ++i) {
    const int byte = bytes[i] - left, depth = depths[i] - top * kMapOne;
    const int last_byte = weights[i] > 0 ? byte + channels_ : byte;
    if (last_byte >= kWindowBytes || depth > (kWindowRows - 1) * kMapOne) return false;
    positions_[index * kServed + i] = byte << kByteShift | weights[i] << kWeightShift | depth;
  }
  return true;
}

/// `begin` and `end` count bytes.
void WindowedMap::add_misfit(int row, int begin, int end) {
  if (begin == end) return;
  const auto first = static_cast<std::uint16_t>(begin / channels_);
  if (misfits_.empty() || misfits_.back().row != row || misfits_.back().end < first)
    misfits_.push_back({static_cast<std::uint16_t>(row), first, first});
  misfits_.back().end = (end + channels_ - 1) / channels_;
}

void WindowedMap::interpolate(const std::uint8_t* image, std::ptrdiff_t stride, int row,
                              std::uint8_t* output) const {
  const std::size_t first = static_cast<std::size_t>(row) * windows_in_row_;
  interpolate_windows({image, stride, origins_.data() + first, positions_.data() + first * kServed, output,
                       windows_in_row_, channels_});
}

}  // namespace resstac
