#include "cuda/kernels/common.cuh"
#include "cuda/kernels/pixels.hpp"

namespace resstac {
namespace cuda {
namespace {

/// Byte by byte, since words need no alignment.
RESSTAC_DEVICE int read_word(const std::uint8_t* word, bool big_endian) {
  const int first = __ldg(word);
  const int second = __ldg(word + 1);
  return big_endian ? first << 8 | second : second << 8 | first;
}

RESSTAC_DEVICE const std::uint8_t* pixel_of(const grey::Image& image, int x, int y) {
  return image.data + y * image.stride + x * image.format.pixel_bytes;
}

__global__ void convert_to_grey(GreyArguments job) {
  const int x = pixel_x();
  const int y = pixel_y();
  if (x >= job.source.width || y >= job.source.height) return;

  using Kind = grey::Format::Kind;
  const grey::Format& format = job.source.format;
  const std::uint8_t* pixel = pixel_of(job.source, x, y);
  std::uint8_t value = 0;
  if (format.kind == Kind::luma) {
    value = __ldg(pixel + format.luma_offset);
  } else if (format.kind == Kind::rgb) {
    value = grey::from_rgb(__ldg(pixel + format.red_offset), __ldg(pixel + format.green_offset),
                           __ldg(pixel + format.blue_offset));
  } else {
    value = grey::from_word(read_word(pixel, format.kind == Kind::word_be), format.bits);
  }
  store(job.destination, x, y, value);
}

__global__ void count_overflows(OverflowArguments job) {
  const int y = pixel_y();
  if (y >= job.source.height) return;
  const bool big_endian = job.source.format.kind == grey::Format::Kind::word_be;
  unsigned counts[grey::kTriedDepths] = {};
  for (int x = pixel_x(); x < job.source.width; x += kWarp) {
    const int word = read_word(pixel_of(job.source, x, y), big_endian);
#pragma unroll
    for (int i = 0; i < grey::kTriedDepths; ++i) counts[i] += word >> grey::tried_depth(i) != 0 ? 1 : 0;
  }
#pragma unroll
  for (int i = 0; i < grey::kTriedDepths; ++i) add_counts(job.overflows + i, counts[i]);
}

__global__ void count_estimates(DensityArguments job) {
  const int y = pixel_y();
  if (y >= job.height) return;
  unsigned count = 0;
  for (int x = pixel_x(); x < job.width; x += kWarp) count += load(job.disparity, x, y) != 0 ? 1 : 0;
  add_counts(job.estimates, count);
}

RESSTAC_DEVICE int read_sample(const ResampleArguments& job, int offset, int x, int y) {
  const std::uint8_t* sample = address(job.input, x * job.input_step + offset, y);
  return job.type == SampleType::byte ? __ldg(sample) : read_word(sample, job.type == SampleType::word_be);
}

template <bool kShrinks>
RESSTAC_DEVICE int read_shrunk(const ResampleArguments& job, int offset, int x, int y) {
  if (!kShrinks) return read_sample(job, offset, x, y);
  int sum = 0;
  for (int row = 0; row < job.shrink_y; ++row) {
#pragma unroll 1
    for (int column = 0; column < job.shrink_x; ++column) {
      sum += read_sample(job, offset, x * job.shrink_x + column, y * job.shrink_y + row);
    }
  }
  const int count = job.shrink_x * job.shrink_y;
  return (sum + count / 2) / count;
}

template <bool kShrinks>
__global__ void resample(ResampleArguments job) {
  const int x = pixel_x();
  const int y = pixel_y();
  if (x >= job.width || y >= job.height) return;

  const unsigned corner = load(job.corners, x, y);
  const int fractions = load(job.fractions, x, y);
  const int fraction_x = fractions & 0xff;
  const int fraction_y = fractions >> 8;
  const int sample_bytes = job.type == SampleType::byte ? 1 : 2;
#pragma unroll 1
  for (int offset = 0; offset < job.channels * sample_bytes; offset += sample_bytes) {
    const auto blend_row = [&](int row) {
      const int column = corner & 0xffff;
      return read_shrunk<kShrinks>(job, offset, column, row) * (kMapOne - fraction_x) +
             read_shrunk<kShrinks>(job, offset, column + 1, row) * fraction_x;
    };
    int value = job.black;
    if (fractions != kBlank) {
      const int top = corner >> 16;
      const int sum = blend_row(top) * (kMapOne - fraction_y) + blend_row(top + 1) * fraction_y;
      value = (sum + kMapOne * kMapOne / 2) >> (2 * kMapFractionBits);
    }
    const int first = x * job.output_step + offset;
    const bool big_endian = job.type == SampleType::word_be;
    store(job.output, first, y, big_endian ? value >> 8 : value);
    if (sample_bytes == 2) store(job.output, first + 1, y, big_endian ? value : value >> 8);
  }
}

__global__ void convert_to_depth(DepthArguments job) {
  const int x = pixel_x();
  const int y = pixel_y();
  if (x < job.width && y < job.height) store(job.depth, x, y, __ldg(job.table + load(job.disparity, x, y)));
}

RESSTAC_DEVICE unsigned colour_at(const Colours& colours, int x, int y) {
  const std::uint8_t* value = address(colours.values, x * colours.value_bytes, y);
  return __ldg(colours.table + (colours.value_bytes == 1
                                    ? __ldg(value)
                                    : __ldg(reinterpret_cast<const std::uint16_t*>(value))));
}

__global__ void paint_packed(PackedArguments job) {
  const int x = pixel_x();
  const int y = pixel_y();
  if (x >= job.colours.width || y >= job.colours.height) return;

  const unsigned colour = colour_at(job.colours, x, y);
  std::uint8_t* pixel = address(job.picture, x * job.pixel_bytes, y);
  if (job.pixel_bytes == 4 && reinterpret_cast<std::uintptr_t>(pixel) % 4 == 0) {
    __stwb(reinterpret_cast<unsigned*>(pixel), colour);
    return;
  }
  for (int i = 0; i < job.pixel_bytes; ++i) __stwb(pixel + i, static_cast<std::uint8_t>(colour >> 8 * i));
}

__global__ void paint_yuv420(Yuv420Arguments job) {
  const int x = pixel_x();
  const int y = pixel_y();
  if (2 * x >= job.colours.width || 2 * y >= job.colours.height) return;

  unsigned u_sum = 2;
  unsigned v_sum = 2;
#pragma unroll
  for (int i = 0; i < 4; ++i) {
    const int column = min(2 * x + i % 2, job.colours.width - 1);
    const int row = min(2 * y + i / 2, job.colours.height - 1);
    const unsigned colour = colour_at(job.colours, column, row);
    store(job.y, column, row, colour);
    u_sum += colour >> 8 & 0xff;
    v_sum += colour >> 16 & 0xff;
  }
  store(job.u, x * job.chroma_step, y, u_sum / 4);
  store(job.v, x * job.chroma_step, y, v_sum / 4);
}

}  // namespace

Kernel<GreyArguments> grey_kernel() { return convert_to_grey; }
Kernel<OverflowArguments> overflow_kernel() { return count_overflows; }
Kernel<DensityArguments> density_kernel() { return count_estimates; }
Kernel<ResampleArguments> resample_kernel(bool shrinks) { return shrinks ? resample<true> : resample<false>; }
Kernel<DepthArguments> depth_kernel() { return convert_to_depth; }
Kernel<PackedArguments> packed_kernel() { return paint_packed; }
Kernel<Yuv420Arguments> yuv420_kernel() { return paint_yuv420; }

}  // namespace cuda
}  // namespace resstac
