// What is made from the grey views: census bits and gradients as planes of bytes, and smaller pictures.
#pragma once

namespace resstac::cpu::RESSTAC_ISA {

template <Cost Kind>
constexpr int kCensusBits = gradient_bytes(Kind) > 0 ? 8 * (descriptor_bytes(Kind) - gradient_bytes(Kind))
                                                     : formulas::model_of(Kind).largest;

template <Cost Kind>
constexpr formulas::Offset census_neighbour(int bit) {
  if (Kind == Cost::census_gradient) return formulas::sparse_neighbour(bit);
  if (Kind == Cost::census_block) return formulas::sample_neighbour(bit / 8, bit % 8);
  const int width = Kind == Cost::census_5x5 ? 5 : 9;
  const int height = Kind == Cost::census_5x5 ? 5 : 7;
  const int square = bit < kCensusBits<Kind> / 2 ? bit : bit + 1;
  return {square % width - width / 2, square / width - height / 2};
}

/// formulas::gradient() or formulas::sample_gradient(), for a vector of pixels.
template <Cost Kind>
RESSTAC_INLINE Bytes gradients(const std::uint8_t* pixel, std::ptrdiff_t pitch) {
  Words halves[2];
  unrolled<2>([&](int high) {
    const auto at = [&](std::ptrdiff_t offset) {
      const auto pair = load<Words>(pixel + offset);
      return high != 0 ? pair >> 8 : pair & 255;
    };
    const Words left = at(-pitch - 1) + 2 * at(-1) + at(pitch - 1);
    const Words right = at(1 - pitch) + 2 * at(1) + at(pitch + 1);
    const Words size = min(distance(left, right), splat<std::uint16_t>(255));
    Words compressed = min(min(size + (size >> 1), (size >> 2) + 12), (size >> 4) + 23);
    if (Kind == Cost::census_block) compressed = 3 * compressed >> 2;
    const auto negative = as<Words>(as<Vector<std::int16_t>>(right - left) >> 15);
    halves[high] = (compressed ^ negative) - negative + formulas::kGradientZero;
  });
  return as<Bytes>(halves[0] | halves[1] << 8);
}

template <Cost Kind>
RESSTAC_STAGE void describe_row(const Frame& frame, int view, int y) {
  const std::ptrdiff_t pitch = frame.grey[view].pitch;
  // From each of a node's samples to the next.
  const std::ptrdiff_t diagonal = Kind == Cost::census_block ? pitch + 1 : 0;
  const int width = frame.parameters.width;
  std::uint8_t* planes[descriptor_bytes(Kind)];
  unrolled<descriptor_bytes(Kind)>([&](int byte) {
    planes[byte] = frame.descriptors.row(y) + (view * descriptor_bytes(Kind) + byte) * pitch;
  });
  const std::uint8_t* pixel = frame.grey[view].row(y * formulas::node_side_of(Kind));
  for (int x = 0; x < width; x += kVectorBytes, pixel += kVectorBytes) {
    Bytes centre{};
    Bytes bits{};
    unrolled<kCensusBits<Kind>>([&](auto bit) {
      constexpr formulas::Offset kOffset = census_neighbour<Kind>(bit);
      const std::uint8_t* sample = pixel + bit / 8 * diagonal;
      if (bit % 8 == 0) centre = load<Bytes>(sample);
      // The opposite of the reference's bit: distances are the same, and x86 has this comparison.
      const Bytes set =
          as<Bytes>(min(load<Bytes>(sample + kOffset.dy * pitch + kOffset.dx), centre) == centre);
      bits = bit % 8 == 0 ? -set : bits + bits - set;
      if (bit % 8 == 7 || bit + 1 == kCensusBits<Kind>) store(planes[bit / 8] + x, bits);
    });
    unrolled<gradient_bytes(Kind)>([&](int sample) {
      store(planes[kCensusBits<Kind> / 8 + sample] + x, gradients<Kind>(pixel + sample * diagonal, pitch));
    });
  }
}

/// The sums of each two columns over `Rows` rows.
template <int Rows>
RESSTAC_INLINE Words add_column_pairs(const std::uint8_t* pixel, std::ptrdiff_t pitch) {
  Words sum{};
  unrolled<Rows>([&](int row) { sum += add_pairs(load<Bytes>(pixel + row * pitch)); });
  return sum;
}

RESSTAC_STAGE void fill_guide(const Frame& frame, int y) {
  const std::ptrdiff_t pitch = frame.grey[kLeft].pitch;
  const std::uint8_t* pixels = frame.grey[kLeft].row(2 * y);
  std::uint8_t* guide = frame.guide.row(y);
  for (int x = 0, columns = frame.parameters.columns; x < columns; x += kWordsPerVector)
    store_narrowed(guide + x, (add_column_pairs<2>(pixels + 2 * x, pitch) + 2) >> 2);
}

RESSTAC_STAGE void shrink_to_spots(const Padded<std::uint8_t>& pixels, const Padded<std::uint8_t>& spots,
                                   int width, int top, int bottom) {
  static_assert(formulas::kSpotSide == 4);
  const std::ptrdiff_t pitch = pixels.pitch;
  for (int y = top; y < bottom; ++y) {
    const std::uint8_t* from = pixels.row(4 * y);
    std::uint8_t* to = spots.row(y);
    for (int x = 0; x < width; x += kIntsPerVector) {
      const auto halves = as<Ints>(add_column_pairs<4>(from + 4 * x, pitch));
      store_narrowed(to + x, ((halves & 0xFFFF) + (halves >> 16) + 8) >> 4);
    }
  }
}

inline void describe(const Frame& frame, int top, int bottom) {
  const Cost cost = frame.parameters.settings.cost;
  const auto describe_one = cost == Cost::census_block      ? describe_row<Cost::census_block>
                            : cost == Cost::census_gradient ? describe_row<Cost::census_gradient>
                            : cost == Cost::census_5x5      ? describe_row<Cost::census_5x5>
                                                            : describe_row<Cost::census_9x7>;
  for (int view = kLeft; view <= kRight; ++view) {
    for (int y = top; y < bottom; ++y) describe_one(frame, view, y);
  }
  if (cost != Cost::census_block) return;
  for (int y = top; y < bottom; ++y) fill_guide(frame, y);
}

}  // namespace resstac::cpu::RESSTAC_ISA
