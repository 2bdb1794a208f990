// Reading and writing one sample of any type.
#pragma once

#include <cstdint>

#include "src/rectify/map.hpp"

namespace resstac {

constexpr int sample_bytes(SampleType type) { return type == SampleType::byte ? 1 : 2; }

inline int read_sample(const std::uint8_t* sample, SampleType type) {
  if (type == SampleType::byte) return sample[0];
  return type == SampleType::word_le ? sample[0] | sample[1] << 8 : sample[0] << 8 | sample[1];
}

inline void write_sample(std::uint8_t* sample, SampleType type, int value) {
  sample[type == SampleType::word_be ? 1 : 0] = value & 0xff;
  if (type != SampleType::byte) sample[type == SampleType::word_be ? 0 : 1] = value >> 8;
}

}  // namespace resstac
