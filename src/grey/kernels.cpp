#include "src/grey/kernels.hpp"

#include "src/simd/simd.hpp"

namespace resstac::grey::RESSTAC_ISA {
namespace {

using namespace simd::RESSTAC_ISA;

/// Calls body(x) for every `Step` pixels. Loads of three-byte pixels reach into the next two.
template <int Step, int PixelBytes, typename Body>
RESSTAC_INLINE int for_each_step(int width, Body body) {
  int x = 0;
  for (; x + Step + (PixelBytes == 3 ? 2 : 0) <= width; x += Step) body(x);
  return x;
}

RESSTAC_INLINE Words load_samples(const std::uint8_t* bytes, bool big_endian) {
  const auto words = load<Words>(bytes);
  return big_endian ? words << 8 | words >> 8 : words;
}

int luma_of_pairs(const std::uint8_t* row, int width, int offset, std::uint8_t* grey) {
  return for_each_step<kWordsPerVector, 2>(width, [=](int x) {
    const auto pixels = load<Words>(row + 2 * x);
    store_narrowed(grey + x, offset == 0 ? pixels & 255 : pixels >> 8);
  });
}

template <int PixelBytes>
int luma_of_colours(const std::uint8_t* row, int width, int offset, std::uint8_t* grey) {
  Lane places{};
  for (int i = 0; i < 4; ++i) places[4 * i] = i * PixelBytes + offset;
  return for_each_step<kIntsPerVector, PixelBytes>(width, [=](int x) {
    const Bytes pixels = load_lanes(row + x * PixelBytes, 4 * PixelBytes);
    store_narrowed(grey + x, as<Ints>(look_up(pixels, every_lane(places))) & 255);
  });
}

template <int PixelBytes>
int weigh_colours(const std::uint8_t* row, int width, const Format& format, std::uint8_t* grey) {
  const auto weight = [](std::uint32_t value, int offset) { return value << 8 * offset; };
  const auto weights =
      as<Bytes>(splat(weight(kRedWeight, format.red_offset) | weight(kGreenWeight, format.green_offset) |
                      weight(kBlueWeight, format.blue_offset)));
  return for_each_step<kWordsPerVector, PixelBytes>(width, [=](int x) {
    store_narrowed(grey + x, (weigh_channels<PixelBytes>(row + x * PixelBytes, weights) + 128) >> 8);
  });
}

template <bool BigEndian>
int top_of_words(const std::uint8_t* row, int width, int bits, std::uint8_t* grey) {
  return for_each_step<kWordsPerVector, 2>(width, [=](int x) {
    store_narrowed(grey + x,
                   min(load_samples(row + 2 * x, BigEndian) >> (bits - 8), splat<std::uint16_t>(255)));
  });
}

int convert(const std::uint8_t* row, int width, const Format& format, std::uint8_t* grey) {
  switch (format.kind) {
    case Format::Kind::word_le:
      return top_of_words<false>(row, width, format.bits, grey);
    case Format::Kind::word_be:
      return top_of_words<true>(row, width, format.bits, grey);
    case Format::Kind::rgb:
      return (format.pixel_bytes == 3 ? weigh_colours<3> : weigh_colours<4>)(row, width, format, grey);
    case Format::Kind::luma:
      break;
  }
  if (format.pixel_bytes == 2) return luma_of_pairs(row, width, format.luma_offset, grey);
  if (format.pixel_bytes == 3) return luma_of_colours<3>(row, width, format.luma_offset, grey);
  if (format.pixel_bytes == 4) return luma_of_colours<4>(row, width, format.luma_offset, grey);
  __builtin_memcpy(grey, row, width);
  return width;
}

int count_overflows(const std::uint8_t* row, int width, bool big_endian, std::uint32_t* counts) {
  static_assert(kMaxFrameSide <= UINT16_MAX, "a row's count must fit a word");
  Words fitting[kTriedDepths]{};
  const int done = for_each_step<kWordsPerVector, 2>(width, [&](int x) {
    const Words samples = load_samples(row + 2 * x, big_endian);
    unrolled<kTriedDepths>([&](auto i) {
      constexpr int kBits = tried_depth(decltype(i)::value);
      fitting[i] -= as<Words>(samples >> kBits == 0);
    });
  });
  unrolled<kTriedDepths>([&](int i) {
    std::uint16_t total = 0;
    for (int element = 0; element < kWordsPerVector; ++element) total += fitting[i][element];
    counts[i] += done - total;
  });
  return done;
}

constexpr Kernels kTable{convert, count_overflows};

}  // namespace
}  // namespace resstac::grey::RESSTAC_ISA

RESSTAC_EXPORT_KERNELS(resstac::grey::Kernels, resstac::grey::RESSTAC_ISA::kTable)
