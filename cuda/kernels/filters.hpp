// The kernels that finish a disparity frame.
#pragma once

#include "cuda/kernels/frame.hpp"
#include "src/matcher/lookout_formulas.hpp"

namespace resstac {
namespace cuda {

/// Along the rows and then along the columns, with a thread for each node.
struct SmoothingArguments {
  Frame input;
  Rows<std::uint16_t> output;
  Rows<std::uint8_t> confidence;  // read by Smoothing::doubtful_nodes only
};
enum class Smoothing { pixels, nodes, doubtful_nodes };
Kernel<SmoothingArguments> smoothing_kernel(Smoothing kind);

/// From nodes to pixels, with a thread for each pixel.
struct EnlargingArguments {
  Output output;
  Rows<const std::uint8_t> left;
  Frame nodes;
  Rows<const std::uint8_t> node_greys;
  Rows<std::uint8_t> node_confidence;
  bool blends;
};
Kernel<EnlargingArguments> enlarging_kernel();

/// Sets the confidence to 0 where there is no estimate, with a thread for each pixel.
Kernel<Output> confidence_kernel();

/// A warp for each row.
Kernel<Output> fill_kernel();

/// A thread for each of the lookout's spots.
struct TooNearArguments {
  Output output;
  ViewPair views;
  Frame spots;
  Rows<std::uint8_t> witnesses;  // for formulas::is_overruled()
  formulas::Lookout lookout;
  std::uint32_t* pixels;   // raised by the number that are too near
  std::uint32_t* nearest;  // raised to their largest disparity less lookout.origin
};
Kernel<TooNearArguments> witness_kernel();

/// Once all witnesses are found, overwrites what is too near.
Kernel<TooNearArguments> too_near_kernel();

}  // namespace cuda
}  // namespace resstac
