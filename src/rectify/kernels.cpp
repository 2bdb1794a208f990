// Blends round the move between two rows down before their last rounding. That changes nothing, as
// floor(floor(n / 32) / 32) is floor(n / 1024), and it keeps every step within 16 bits.
#include "src/rectify/kernels.hpp"

#include "src/simd/simd.hpp"

namespace resstac::resample::RESSTAC_ISA {
namespace {

using namespace simd::RESSTAC_ISA;

constexpr int kToFraction = 9;  // the shift from 32nds to what multiply_fraction() takes

RESSTAC_INLINE Words rounded(Words sum) {
  return (sum + splat<std::uint16_t>(kMapOne / 2)) >> kMapFractionBits;
}

/// Each lane serves one window. It blends the three rows across, starts from the middle one, and moves
/// towards the upper or the lower; the other's weight is 0.
RESSTAC_STAGE void interpolate_windows(const WindowRow row) {
  static_assert(kWindowsTogether % kLanes == 0 && kServed * kLanes == kWordsPerVector);
  const Words centre = splat<std::uint16_t>(kMapOne << kToFraction);
  const Words to_right_tap = splat<std::uint16_t>(row.channels);
  const auto start_of = [&](int i) { return row.origins[i].y * row.stride + row.origins[i].x; };
  for (int i = 0; i < row.windows; i += kLanes) {
    const auto position = load<Words>(row.positions + i * kServed);
    const Words left_tap = position >> kByteShift;
    const Words fx = position >> kWeightShift & splat<std::uint16_t>(kMapOne - 1);
    const Bytes taps = pair_up(left_tap, left_tap + to_right_tap);  // one past the window has no weight
    const Bytes weights = pair_up(kMapOne - fx, fx);
    const Words depth = position << kToFraction;  // which drops the other two fields
    const std::ptrdiff_t first = start_of(i), last = start_of(i + kLanes - 1);
    const auto across = [&](int y) {
      return multiply_pairs(look_up(load_lanes(row.image + y * row.stride + first, last - first), taps),
                            weights);
    };
    const Words middle = across(1);
    const Words sum = middle + multiply_fraction(across(0) - middle, subtract_saturated(centre, depth)) +
                      multiply_fraction(across(2) - middle, subtract_saturated(depth, centre));
    store_narrowed(row.output + i * kServed, rounded(sum));
  }
}

template <typename T, int... Index>
RESSTAC_INLINE Lane gather_lane(const std::uint8_t* image, const std::uint32_t* offsets,
                                std::integer_sequence<int, Index...> /*indices*/) {
  return as<Lane>(Vector<T, kLaneBytes>{load<T>(image + offsets[Index])...});
}

/// A T from each offset. Each lane starts `lane_step` offsets after the one before.
template <typename T>
RESSTAC_INLINE Vector<T> gather(const std::uint8_t* image, const std::uint32_t* offsets,
                                int lane_step = kLaneBytes / sizeof(T)) {
  const auto lane = [&](int index) {
    return gather_lane<T>(image, offsets + index * lane_step,
                          std::make_integer_sequence<int, kLaneBytes / sizeof(T)>{});
  };
  Bytes lanes = every_lane(lane(kLanes - 1));
  unrolled<kLanes - 1>([&](int i) { lanes = push_first(lane(kLanes - 2 - i), lanes); });
  return as<Vector<T>>(lanes);
}

struct Weights {
  Words x;
  Words y;
};

RESSTAC_INLINE Weights split(Words fractions) { return {fractions & 255, fractions >> 8}; }

RESSTAC_INLINE Ints load_fractions(const MapFraction* fractions) {
  return load_ints(reinterpret_cast<const std::uint16_t*>(fractions));
}

/// Each pixel's weights in both halves of its 32 bits.
RESSTAC_INLINE Weights doubled_weights(const MapFraction* fractions) {
  const auto pairs = as<Longs>(load_fractions(fractions));
  return split(as<Words>(pairs | pairs << 16));
}

/// Each element holds one byte.
RESSTAC_INLINE Words blend(Words top_left, Words top_right, Words bottom_left, Words bottom_right,
                           const Weights& weights) {
  const Words rest = kMapOne - weights.x;
  const Words top = top_left * rest + top_right * weights.x;
  const Words bottom = bottom_left * rest + bottom_right * weights.x;
  return rounded(top + multiply_fraction(bottom - top, weights.y << kToFraction));
}

RESSTAC_STAGE int interpolate_single_bytes(InterpolatedRow row) {
  int i = 0;
  for (; i + kWordsPerVector <= row.count; i += kWordsPerVector) {
    const Words top = gather<std::uint16_t>(row.image, row.offsets + i);
    const Words bottom = gather<std::uint16_t>(row.image + row.stride, row.offsets + i);
    store_narrowed(row.output + i, blend(top & 255, top >> 8, bottom & 255, bottom >> 8,
                                         split(load<Words>(row.fractions + i))));
  }
  return i;
}

RESSTAC_STAGE int interpolate_byte_pairs(InterpolatedRow row) {
  const auto left = [](Longs pairs) { return as<Words>((pairs & 0xff) | (pairs & 0xff00) << 8); };
  int i = 0;
  for (; i + kIntsPerVector <= row.count; i += kIntsPerVector) {
    const Longs top = gather<std::uint32_t>(row.image, row.offsets + i);
    const Longs bottom = gather<std::uint32_t>(row.image + row.stride, row.offsets + i);
    store_narrowed(row.output + 2 * i, blend(left(top), left(top >> 16), left(bottom), left(bottom >> 16),
                                             doubled_weights(row.fractions + i)));
  }
  return i;
}

/// Pixels of three or four bytes, one in each 32 bits; even and odd bytes are blended apart.
template <int PixelBytes>
RESSTAC_STAGE int interpolate_colours(InterpolatedRow row) {
  using Pairs = Vector<std::uint64_t>;
  // Two pixels come in one load of eight bytes. The spare bytes of three-byte pixels are taken after the
  // upper pair but before the lower pair, where they are always inside the plane.
  constexpr int kSpare = 8 - 2 * PixelBytes;
  constexpr int kOverwritten = PixelBytes == 3 ? 2 : 0;  // pixels after the vector's that a store reaches
  int i = 0;
  for (; i + kIntsPerVector + kOverwritten <= row.count; i += kIntsPerVector) {
    const auto pairs = [&](const std::uint8_t* image, int first) {
      return gather<std::uint64_t>(image, row.offsets + i + first, 4);
    };
    const std::uint8_t* lower = row.image + row.stride - kSpare;
    const Pairs top[2] = {pairs(row.image, 0), pairs(row.image, 2)};
    const Pairs bottom[2] = {pairs(lower, 0), pairs(lower, 2)};
    const auto pixels = [](const Pairs* from, int byte) {
      return as<Words>(unzip_even(as<Longs>(from[0] >> 8 * byte), as<Longs>(from[1] >> 8 * byte)));
    };
    const Words a = pixels(top, 0), b = pixels(top, PixelBytes);
    const Words c = pixels(bottom, kSpare), d = pixels(bottom, kSpare + PixelBytes);
    const Weights weights = doubled_weights(row.fractions + i);
    auto result = as<Bytes>(blend(a & 255, b & 255, c & 255, d & 255, weights) |
                            blend(a >> 8, b >> 8, c >> 8, d >> 8, weights) << 8);
    if (PixelBytes == 3) result = look_up(result, every_lane(Lane{0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14}));
    store_lanes(row.output + i * PixelBytes, 4 * PixelBytes, result);
  }
  return i;
}

template <bool BigEndian>
RESSTAC_STAGE int interpolate_words(InterpolatedRow row) {
  const auto ordered = [](Words words) { return BigEndian ? words << 8 | words >> 8 : words; };
  int i = 0;
  for (; i + kIntsPerVector <= row.count; i += kIntsPerVector) {
    const Ints fractions = load_fractions(row.fractions + i);
    const auto across = [&](const std::uint8_t* image) {
      const auto pairs = as<Longs>(ordered(as<Words>(gather<std::uint32_t>(image, row.offsets + i))));
      const auto left = as<Ints>(pairs & 0xffff);
      return (left << kMapFractionBits) + (as<Ints>(pairs >> 16) - left) * (fractions & 255);
    };
    const Ints top = across(row.image);
    const Ints sum = (top << kMapFractionBits) + (across(row.image + row.stride) - top) * (fractions >> 8);
    const Ints result = (sum + kMapOne * kMapOne / 2) >> 2 * kMapFractionBits;
    std::uint16_t words[kIntsPerVector];  // the output need not be aligned
    store_narrowed(words, as<Ints>(ordered(as<Words>(result))));
    __builtin_memcpy(row.output + 2 * i, words, sizeof words);
  }
  return i;
}

int interpolate(InterpolatedRow row) {
  if (row.type == SampleType::word_le) return interpolate_words<false>(row);
  if (row.type == SampleType::word_be) return interpolate_words<true>(row);
  if (row.channels == 1) return interpolate_single_bytes(row);
  if (row.channels == 2) return interpolate_byte_pairs(row);
  return row.channels == 3 ? interpolate_colours<3>(row) : interpolate_colours<4>(row);
}

RESSTAC_STAGE int halve(const std::uint8_t* top, const std::uint8_t* bottom, int step, std::uint8_t* output,
                        int width) {
  int x = 0;
  if (step == 1) {
    for (; x + kWordsPerVector <= width; x += kWordsPerVector) {
      store_narrowed(output + x,
                     (add_pairs(load<Bytes>(top + 2 * x)) + add_pairs(load<Bytes>(bottom + 2 * x)) + 2) >> 2);
    }
    return x;
  }
  for (; x + kIntsPerVector < width; x += kIntsPerVector) {  // the byte after the last sample may not exist
    const auto columns = as<Ints>((load<Words>(top + 4 * x) & 255) + (load<Words>(bottom + 4 * x) & 255));
    store_narrowed(output + x, ((columns & 0xffff) + (columns >> 16) + 2) >> 2);
  }
  return x;
}

constexpr Kernels kTable{interpolate_windows, interpolate, halve};

}  // namespace
}  // namespace resstac::resample::RESSTAC_ISA

RESSTAC_EXPORT_KERNELS(resstac::resample::Kernels, resstac::resample::RESSTAC_ISA::kTable)
