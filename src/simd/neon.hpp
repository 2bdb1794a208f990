// The vector operations for AArch64, with the contracts that every instruction set keeps. Nothing moves
// between lanes unless it says so; here a vector is a single lane.
#pragma once

#include <arm_neon.h>

#define RESSTAC_LANES 1
#include "src/simd/types.hpp"

namespace resstac::simd::RESSTAC_ISA {

RESSTAC_INLINE Bytes min(Bytes a, Bytes b) { return vminq_u8(a, b); }
RESSTAC_INLINE Words min(Words a, Words b) { return vminq_u16(a, b); }
RESSTAC_INLINE Longs min(Longs a, Longs b) { return vminq_u32(a, b); }
RESSTAC_INLINE Words max(Words a, Words b) { return vmaxq_u16(a, b); }

RESSTAC_INLINE Bytes add_saturated(Bytes a, Bytes b) { return vqaddq_u8(a, b); }
RESSTAC_INLINE Words add_saturated(Words a, Words b) { return vqaddq_u16(a, b); }
RESSTAC_INLINE Words subtract_saturated(Words a, Words b) { return vqsubq_u16(a, b); }

RESSTAC_INLINE Words add_low_halves(Bytes a, Bytes b) { return vaddl_u8(vget_low_u8(a), vget_low_u8(b)); }
RESSTAC_INLINE Words add_high_halves(Bytes a, Bytes b) { return vaddl_high_u8(a, b); }

RESSTAC_INLINE Bytes distance(Bytes a, Bytes b) { return vabdq_u8(a, b); }
RESSTAC_INLINE Words distance(Words a, Words b) { return vabdq_u16(a, b); }

/// For values that differ by less than 128.
RESSTAC_INLINE Bytes short_distance(Bytes a, Bytes b) { return vabdq_u8(a, b); }

/// Each byte of the mask is all ones or all zeros.
RESSTAC_INLINE Bytes select(Bytes mask, Bytes yes, Bytes no) { return vbslq_u8(mask, yes, no); }

/// Indices are below 16.
RESSTAC_INLINE Bytes look_up(Bytes table, Bytes index) { return vqtbl1q_u8(table, index); }

/// Drops the first `Count` bytes of `low`, and appends as many from the start of `high`.
template <int Count, typename V>
RESSTAC_INLINE V slide(V low, V high) {
  return as<V>(vextq_u8(as<uint8x16_t>(low), as<uint8x16_t>(high), Count));
}

/// Elements of a and b in turn, from their first or their second halves.
RESSTAC_INLINE Bytes zip_low(Bytes a, Bytes b) { return vzip1q_u8(a, b); }
RESSTAC_INLINE Bytes zip_high(Bytes a, Bytes b) { return vzip2q_u8(a, b); }
RESSTAC_INLINE Words zip_low(Words a, Words b) { return vzip1q_u16(a, b); }
RESSTAC_INLINE Words zip_high(Words a, Words b) { return vzip2q_u16(a, b); }
RESSTAC_INLINE Longs zip_low(Longs a, Longs b) { return vzip1q_u32(a, b); }
RESSTAC_INLINE Longs zip_high(Longs a, Longs b) { return vzip2q_u32(a, b); }

/// Elements 0 and 2 of a, then those of b.
RESSTAC_INLINE Longs unzip_even(Longs a, Longs b) { return vuzp1q_u32(a, b); }

/// The elements of a, then those of b. Each must fit a byte.
RESSTAC_INLINE Bytes narrow(Words a, Words b) { return vuzp1q_u8(as<Bytes>(a), as<Bytes>(b)); }

/// The sum of each two neighbours.
RESSTAC_INLINE Words add_pairs(Bytes pairs) { return vpaddlq_u8(pairs); }

/// A pair of bytes for each element, in the order that suits multiply_pairs(). Each must fit a byte.
RESSTAC_INLINE Bytes pair_up(Words first, Words second) { return narrow(first, second); }

/// The sum of each pair's two products, which must be below 32768. Weights are below 128.
RESSTAC_INLINE Words multiply_pairs(Bytes values, Bytes weights) {
  return vmlal_high_u8(vmull_u8(vget_low_u8(values), vget_low_u8(weights)), values, weights);
}

/// floor(value * fraction / 16384), for a signed value within 8191 of zero and a fraction up to 16384.
RESSTAC_INLINE Words multiply_fraction(Words value, Words fraction) {
  return as<Words>(vqdmulhq_s16(as<int16x8_t>(value << 1), as<int16x8_t>(fraction)));
}

/// The weighted sum of each of kWordsPerVector pixels of 3 or 4 bytes. Every four bytes of `weights` are the
/// same, add up to 256, and end in 0 for 3 channels. It may read 4 bytes past the last pixel.
template <int Channels>
RESSTAC_INLINE Words weigh_channels(const std::uint8_t* pixels, Bytes weights) {
  const auto weigh = [&](const uint8x8_t* channels) {
    uint16x8_t sum = vmull_u8(channels[0], vdup_n_u8(weights[0]));
    unrolled<Channels - 1>([&](int i) { sum = vmlal_u8(sum, channels[i + 1], vdup_n_u8(weights[i + 1])); });
    return sum;
  };
  if constexpr (Channels == 3) return weigh(vld3_u8(pixels).val);
  return weigh(vld4_u8(pixels).val);
}

/// A lane's least element, in each of its elements.
RESSTAC_INLINE Bytes least_in_lane(Bytes value) { return vdupq_n_u8(vminvq_u8(value)); }
RESSTAC_INLINE Words least_in_lane(Words value) { return vdupq_n_u16(vminvq_u16(value)); }
RESSTAC_INLINE Longs least_in_lane(Longs value) { return vdupq_n_u32(vminvq_u32(value)); }

RESSTAC_INLINE Bytes every_lane(Lane lane) { return lane; }

template <int Index>
RESSTAC_INLINE Lane lane_of(Bytes value) {
  return value;
}

/// Makes `lane` the first, or the last, moving the others along; one falls off the far end.
RESSTAC_INLINE Bytes push_first(Lane lane, Bytes /*value*/) { return lane; }
RESSTAC_INLINE Bytes push_last(Lane lane, Bytes /*value*/) { return lane; }

RESSTAC_INLINE Bytes load_lanes(const std::uint8_t* first, std::ptrdiff_t /*stride*/) {
  return vld1q_u8(first);
}

/// One bit for each element, which is all ones or all zeros.
RESSTAC_INLINE std::uint64_t bits_of(Words mask) {
  return vaddvq_u16(mask & Words{1, 2, 4, 8, 16, 32, 64, 128});
}

/// As many narrower values as fill a vector, in order across the lanes. They need no alignment.
RESSTAC_INLINE Words load_words(const std::uint8_t* from) { return vmovl_u8(vld1_u8(from)); }
RESSTAC_INLINE Ints load_ints(const std::uint16_t* from) {
  return as<Ints>(vmovl_u16(load<uint16x4_t>(from)));
}
RESSTAC_INLINE Ints load_ints(const std::uint8_t* from) {
  const uint16x8_t words = vmovl_u8(as<uint8x8_t>(vdup_n_u32(load<std::uint32_t>(from))));
  return as<Ints>(vmovl_u16(vget_low_u16(words)));
}

/// The reverse. What is stored for a value that does not fit differs between instruction sets.
RESSTAC_INLINE void store_narrowed(std::uint8_t* to, Words values) { vst1_u8(to, vmovn_u16(values)); }
RESSTAC_INLINE void store_narrowed(std::uint16_t* to, Ints values) { store(to, vmovn_s32(values)); }
RESSTAC_INLINE void store_narrowed(std::uint8_t* to, Ints values) {
  const Words words = vuzp1q_u16(as<Words>(values), as<Words>(values));
  store(to, vget_lane_u32(as<uint32x2_t>(vmovn_u16(words)), 0));
}

RESSTAC_INLINE Floats to_floats(Ints values) { return vcvtq_f32_s32(values); }

/// Rounds towards zero. The result must fit.
RESSTAC_INLINE Ints to_ints(Floats values) { return vcvtq_s32_f32(values); }

RESSTAC_INLINE Floats square_root(Floats value) { return vsqrtq_f32(value); }

/// a * b + c, rounded once.
RESSTAC_INLINE Floats multiply_add(Floats a, Floats b, Floats c) { return vfmaq_f32(c, a, b); }

RESSTAC_INLINE Lane clamp_to_bytes(const Ints (&values)[kFloatVectorsPerLane]) {
  const int16x8_t low = vqmovn_high_s32(vqmovn_s32(values[0]), values[1]);
  const int16x8_t high = vqmovn_high_s32(vqmovn_s32(values[2]), values[3]);
  return vqmovun_high_s16(vqmovun_s16(low), high);
}

/// Counts differing bits, digit by digit. A left pixel's digit, in every byte, first becomes a probe.
struct Hamming {
  static constexpr int kDigitsPerByte = 1;

  static RESSTAC_INLINE Bytes digit(Bytes bits, int /*which*/) { return bits; }
  static RESSTAC_INLINE Bytes probe(Bytes left) { return left; }
  static RESSTAC_INLINE Bytes count(Bytes left_probe, Bytes right) { return vcntq_u8(left_probe ^ right); }
};

}  // namespace resstac::simd::RESSTAC_ISA
