// The median and the smoothing. Both keep the border of zeros, since a pixel without an estimate stays
// without.
#pragma once

namespace resstac::cpu::RESSTAC_ISA {

/// Tells the estimates that lie within a tolerance of a value from other estimates and from holes.
class Vicinity {
 public:
  RESSTAC_INLINE Vicinity(Words centre, std::uint16_t tolerance)
      : lowest_(max(centre, splat<std::uint16_t>(tolerance + 1)) - tolerance),
        span_(centre + tolerance - lowest_) {}

  RESSTAC_INLINE Words holds(Words value) const {
    return as<Words>(min(value - lowest_, span_) == value - lowest_);
  }

 private:
  Words lowest_;  // at least 1
  Words span_;
};

struct Sorted {
  Words low;
  Words middle;
  Words high;
};

RESSTAC_INLINE Words middle_of(Words a, Words b, Words c) { return max(min(a, b), min(max(a, b), c)); }

RESSTAC_STAGE void median(const Estimates& input, const Estimates& output, int width, int top, int bottom) {
  const std::ptrdiff_t pitch = input.pitch;
  for (int y = top; y < bottom; ++y) {
    const std::uint16_t* from = input.row(y);
    std::uint16_t* to = output.row(y);
    for (int x = 0; x < width; x += kWordsPerVector) {
      // Holes count as lowest and highest in turn, which leaves the lower median of the rest in the middle.
      Words goes_high{};
      const auto take = [&](std::ptrdiff_t offset) {
        const auto value = load<Words>(from + x + offset);
        const auto hole = as<Words>(value == 0);
        const Words taken = value | (hole & goes_high);
        goes_high ^= hole;
        return taken;
      };
      const auto sort = [](Words a, Words b, Words c) {
        return Sorted{min(min(a, b), c), middle_of(a, b, c), max(max(a, b), c)};
      };
      const auto centre = load<Words>(from + x);
      const Sorted a = sort(take(-pitch - 1), take(-pitch), take(1 - pitch));
      const Sorted b = sort(take(-1), centre, take(1));
      const Sorted c = sort(take(pitch - 1), take(pitch), take(pitch + 1));
      const Words middle = middle_of(max(max(a.low, b.low), c.low), middle_of(a.middle, b.middle, c.middle),
                                     min(min(a.high, b.high), c.high));
      const Vicinity vicinity(middle, formulas::kMedianTolerance);
      Words support{};
      unrolled<9>(
          [&](int i) { support -= vicinity.holds(load<Words>(from + x + (i / 3 - 1) * pitch + i % 3 - 1)); });
      const auto stands = as<Words>(as<Vector<std::int16_t>>(support) >= formulas::kMedianSupport);
      store(to + x, middle & stands & ~as<Words>(centre == 0));
    }
  }
}

RESSTAC_STAGE void smooth(const SmoothingLine& line, std::uint16_t* output, int width) {
  const auto [input, step, tolerance, confidence] = line;
  for (int x = 0; x < width; x += kWordsPerVector) {
    const auto centre = load<Words>(input + x);
    const Vicinity vicinity(centre, tolerance);
    Words total = splat<std::uint16_t>(4);
#pragma GCC unroll 8
    for (int i = -formulas::kSmoothingTaps; i <= formulas::kSmoothingTaps; ++i) {
      if (i == 0) continue;
      const auto other = load<Words>(input + x + i * step);
      total += (other - centre) & vicinity.holds(other);
    }
    if (confidence != nullptr)
      total &= as<Words>(load<Vector<std::int16_t>>(confidence + x) <= formulas::kWideSmoothingConfidence);
    store(output + x, (centre + as<Words>(as<Vector<std::int16_t>>(total) >> 3)) & ~as<Words>(centre == 0));
  }
}

}  // namespace resstac::cpu::RESSTAC_ISA
