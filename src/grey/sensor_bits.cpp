#include "src/grey/sensor_bits.hpp"

#include <algorithm>

#include "src/grey/kernels.hpp"
#include "src/simd/cpu.hpp"

namespace resstac::grey {
namespace {

constexpr int kByteBits = 8;

bool is_unknown(const Image& image) { return image.format.is_word() && image.format.bits == 0; }

int measure(const Image& image, const DepthProbe& probe) { return probe ? probe(image) : sensor_bits(image); }

void settle(Image& image, int found) {
  if (image.format.is_word())
    image.format.bits = std::max(is_unknown(image) ? found : image.format.bits, kByteBits);
}

}  // namespace

int sensor_bits(const Image& source) {
  if (!source.format.is_word()) return kByteBits;
  const bool big_endian = source.format.kind == Format::Kind::word_be;
  const auto* kernels = source.width <= kMaxFrameSide ? simd::base_kernels<Kernels>() : nullptr;
  Overflows overflows{};
  for (int y = 0; y < source.height; ++y) {
    const std::uint8_t* row = source.data + y * source.stride;
    int x =
        kernels != nullptr ? kernels->count_overflows(row, source.width, big_endian, overflows.data()) : 0;
    for (; x < source.width; ++x) {
      const int word = read_word(row + 2 * x, big_endian);
      for (int i = 0; i < kTriedDepths; ++i) overflows[i] += word >> tried_depth(i) != 0 ? 1 : 0;
    }
  }
  return sensor_bits(overflows, std::int64_t{source.width} * source.height);
}

void set_sensor_bits(Image& left, Image& right, const DepthProbe& probe) {
  int found = 0;
  for (const Image* view : {&left, &right}) {
    if (is_unknown(*view) && found < kMaxSensorBits) found = std::max(found, measure(*view, probe));
  }
  settle(left, found);
  settle(right, found);
}

void SteadySensorBits::set(Image& frame, const DepthProbe& probe) {
  int found = settled_;
  if (is_unknown(frame) && settled_ < kMaxSensorBits) {
    found = std::max(found, measure(frame, probe));
    recent_[next_] = found;
    next_ = (next_ + 1) % kSettlingFrames;
    settled_ = *std::min_element(recent_.begin(), recent_.end());
  }
  settle(frame, found);
}

}  // namespace resstac::grey
