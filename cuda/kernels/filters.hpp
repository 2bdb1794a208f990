// Kernels that turn winners into a disparity frame. All but the hole filler give each pixel a thread.
#pragma once

#include "cuda/kernels/paths.hpp"

namespace resstac {
namespace cuda {

struct Frame {
  Rows<std::uint16_t> disparity;
  int width;
  int height;
};

/// Either may be absent.
struct Masks {
  Rows<const std::uint8_t> left;
  Rows<const std::uint8_t> right;
};

struct EstimateArguments {
  Frame frame;
  Rows<std::uint8_t> confidence;  // may be absent
  Rows<const WinnerRecord> winners;
  Rows<const Key> right_keys;  // absent: no left-right check
  Masks masks;
  int min_disparity;
  int num_disparities;
  int sum_ceiling;
  int lr_threshold;
  int uniqueness;
  int min_confidence;
  bool subpixel;
  bool equiangular;
};
Kernel<EstimateArguments> estimate_kernel();

struct MedianArguments {
  Frame frame;
  Rows<const std::uint16_t> input;
};
Kernel<MedianArguments> median_kernel();

/// Islands are the sets of a union-find forest over the pixels, numbered row after row.
struct SpeckleArguments {
  Frame frame;
  int* parents;
  int* sizes;
  int largest;
};
enum class SpeckleStep { start, join, count, erase };
Kernel<SpeckleArguments> speckle_kernel(SpeckleStep step);

/// One pass of the smoothing, along (dx, dy).
struct SmoothingArguments {
  Frame frame;
  Rows<const std::uint16_t> input;
  int dx;
  int dy;
};
Kernel<SmoothingArguments> smoothing_kernel();

/// Sets the confidence to 0 where there is no estimate.
struct ConfidenceArguments {
  Frame frame;
  Rows<std::uint8_t> confidence;
};
Kernel<ConfidenceArguments> confidence_kernel();

/// A warp for each row.
struct FillArguments {
  Frame frame;
  Masks masks;
  int min_disparity;
};
Kernel<FillArguments> fill_kernel();

}  // namespace cuda
}  // namespace resstac
