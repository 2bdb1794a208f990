// Hamming distances between census bytes.
#pragma once

namespace resstac::cpu::RESSTAC_ISA {

#ifdef RESSTAC_BITALG

struct Hamming {
  static constexpr int kDigitsPerByte = 1;

  static RESSTAC_INLINE Bytes digit(Bytes bits, int /*which*/) { return bits; }
  static RESSTAC_INLINE Bytes probe(Bytes left) { return left; }
  static RESSTAC_INLINE Bytes count(Bytes left_probe, Bytes right) {
    return as<Bytes>(_mm512_popcnt_epi8(raw(left_probe ^ right)));
  }
};

#else

/// By half bytes: a left pixel becomes a table of its distance from each of the 16 values.
struct Hamming {
  static constexpr int kDigitsPerByte = 2;

  static RESSTAC_INLINE Bytes digit(Bytes bits, int which) {
    return (which == 0 ? bits : as<Bytes>(as<Words>(bits) >> 4)) & 15;
  }

  static RESSTAC_INLINE Bytes probe(Bytes left) {
    return look_up(every_lane(Lane{0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4}),
                   left ^ every_lane(Lane{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15}));
  }

  static RESSTAC_INLINE Bytes count(Bytes left_probe, Bytes right) { return look_up(left_probe, right); }
};

#endif

}  // namespace resstac::cpu::RESSTAC_ISA
