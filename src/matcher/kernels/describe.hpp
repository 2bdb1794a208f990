// Census bits and gradients, as planes of bytes.
#pragma once

namespace resstac::cpu::RESSTAC_ISA {

template <Cost Kind>
constexpr int kCensusBits = Kind == Cost::census_gradient ? formulas::kSparseCensusBits
                                                          : formulas::model_of(Kind).largest;

template <Cost Kind>
constexpr formulas::Offset census_neighbour(int bit) {
  if (Kind == Cost::census_gradient) return formulas::sparse_neighbour(bit);
  const int width = Kind == Cost::census_5x5 ? 5 : 9;
  const int height = Kind == Cost::census_5x5 ? 5 : 7;
  const int square = bit < kCensusBits<Kind> / 2 ? bit : bit + 1;
  return {square % width - width / 2, square / width - height / 2};
}

/// formulas::gradient() for the pixels in the low or the high bytes of words.
template <bool High>
RESSTAC_INLINE Words alternate_gradients(const std::uint8_t* pixel, std::ptrdiff_t pitch) {
  const auto at = [&](std::ptrdiff_t offset) {
    const auto pair = load<Words>(pixel + offset);
    return High ? pair >> 8 : pair & 255;
  };
  const Words left = at(-pitch - 1) + 2 * at(-1) + at(pitch - 1);
  const Words right = at(1 - pitch) + 2 * at(1) + at(pitch + 1);
  const Words size = min(distance(left, right), splat<std::uint16_t>(255));
  const Words compressed = min(min(size + (size >> 1), (size >> 2) + 12), (size >> 4) + 23);
  const auto negative = as<Words>(as<Vector<std::int16_t>>(right - left) >> 15);
  return (compressed ^ negative) - negative + formulas::kGradientZero;
}

template <Cost Kind>
RESSTAC_STAGE void describe_row(const Frame& frame, int view, int y) {
  const std::ptrdiff_t pitch = frame.grey[view].pitch;
  const int width = frame.parameters.width;
  std::uint8_t* planes[descriptor_bytes(Kind)];
  unrolled<descriptor_bytes(Kind)>([&](int byte) {
    planes[byte] = frame.descriptors.row(y) + (view * descriptor_bytes(Kind) + byte) * pitch;
  });
  const std::uint8_t* pixel = frame.grey[view].row(y);
  for (int x = 0; x < width; x += kVectorBytes, pixel += kVectorBytes) {
    const auto centre = load<Bytes>(pixel);
    Bytes bits{};
    unrolled<kCensusBits<Kind>>([&](auto bit) {
      constexpr formulas::Offset kOffset = census_neighbour<Kind>(bit);
      // The opposite of the reference's bit: distances are the same, and x86 has this comparison.
      const Bytes set =
          as<Bytes>(min(load<Bytes>(pixel + kOffset.dy * pitch + kOffset.dx), centre) == centre);
      bits = bit % 8 == 0 ? -set : bits + bits - set;
      if (bit % 8 == 7 || bit + 1 == kCensusBits<Kind>) store(planes[bit / 8] + x, bits);
    });
    if constexpr (Kind == Cost::census_gradient) {
      store(planes[2] + x, alternate_gradients<false>(pixel, pitch) | alternate_gradients<true>(pixel, pitch)
                                                                          << 8);
    }
  }
}

inline void describe(const Frame& frame, int top, int bottom) {
  const Cost cost = frame.parameters.settings.cost;
  const auto describe_one = cost == Cost::census_gradient ? describe_row<Cost::census_gradient>
                            : cost == Cost::census_5x5    ? describe_row<Cost::census_5x5>
                                                          : describe_row<Cost::census_9x7>;
  for (int view = kLeft; view <= kRight; ++view) {
    for (int y = top; y < bottom; ++y) describe_one(frame, view, y);
  }
}

}  // namespace resstac::cpu::RESSTAC_ISA
