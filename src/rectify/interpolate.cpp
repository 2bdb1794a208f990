#include "src/rectify/interpolate.hpp"

#include "src/rectify/kernels.hpp"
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

}  // namespace

void interpolate_row(const InterpolatedRow& row, const resample::Kernels* kernels) {
  constexpr auto kByte = SampleType::byte;
  const auto rest = row.type == SampleType::word_le   ? interpolate_plainly<SampleType::word_le, 1>
                    : row.type == SampleType::word_be ? interpolate_plainly<SampleType::word_be, 1>
                    : row.channels == 1               ? interpolate_plainly<kByte, 1>
                    : row.channels == 2               ? interpolate_plainly<kByte, 2>
                    : row.channels == 3               ? interpolate_plainly<kByte, 3>
                                                      : interpolate_plainly<kByte, 4>;
  rest(row, kernels != nullptr ? kernels->interpolate(row) : 0);
}

}  // namespace resstac
