// Kernels for the stages around the matcher. Unless noted, each output pixel has a thread.
#pragma once

#include "cuda/kernels/kernel.hpp"
#include "src/grey/grey.hpp"
#include "src/rectify/map.hpp"

namespace resstac {
namespace cuda {

struct GreyArguments {
  grey::Image source;
  Rows<std::uint8_t> destination;
};
Kernel<GreyArguments> grey_kernel();

/// A warp for each row.
struct OverflowArguments {
  grey::Image source;
  std::uint32_t* overflows;  // grey::Overflows, which the counts are added to
};
Kernel<OverflowArguments> overflow_kernel();

/// A warp for each row.
struct DensityArguments {
  Rows<const std::uint16_t> disparity;
  std::uint32_t* estimates;  // the count is added to this
  int width;
  int height;
};
Kernel<DensityArguments> density_kernel();

/// In place of a pair of fractions: this sample is black.
constexpr std::uint16_t kBlank = 0xffff;

struct ResampleArguments {
  Rows<const std::uint8_t> input;
  Rows<std::uint8_t> output;
  Rows<const std::uint32_t> corners;    // x in the low half
  Rows<const std::uint16_t> fractions;  // x in the low byte
  int width;
  int height;
  int input_step;
  int output_step;
  int shrink_x;
  int shrink_y;
  int channels;
  int black;
  SampleType type;
};
Kernel<ResampleArguments> resample_kernel(bool shrinks);

struct DepthArguments {
  Rows<const std::uint16_t> disparity;
  Rows<std::uint16_t> depth;
  const std::uint16_t* table;
  int width;
  int height;
};
Kernel<DepthArguments> depth_kernel();

/// A frame of values, and the colour of each with its first byte lowest.
struct Colours {
  Rows<const std::uint8_t> values;
  int value_bytes;
  const std::uint32_t* table;
  int width;
  int height;
};

struct PackedArguments {
  Colours colours;
  Rows<std::uint8_t> picture;
  int pixel_bytes;
};
Kernel<PackedArguments> packed_kernel();

/// A thread for each chroma sample.
struct Yuv420Arguments {
  Colours colours;
  Rows<std::uint8_t> y;
  Rows<std::uint8_t> u;
  Rows<std::uint8_t> v;
  int chroma_step;
};
Kernel<Yuv420Arguments> yuv420_kernel();

}  // namespace cuda
}  // namespace resstac
