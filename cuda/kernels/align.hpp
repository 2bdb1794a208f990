// Kernels that measure and correct the row error.
#pragma once

#include "cuda/kernels/kernel.hpp"
#include "src/align/formulas.hpp"

namespace resstac {
namespace cuda {

/// The left patch that a probe has chosen.
struct Choice {
  int rank;
  std::uint32_t signature[align::kSamplesPerSide];
};

/// The three steps of a batch of probes. Each array has an entry for each of them, and `keys` a row.
struct ProbeArguments {
  align::Batch batch;
  Plane<const std::uint8_t> left;
  Plane<const std::uint8_t> right;
  Plane<const std::uint8_t> left_mask;
  Plane<const std::uint8_t> right_mask;
  Choice* choices;
  Rows<std::uint32_t> keys;
  align::Finding* findings;
};

/// A block of one warp for each probe.
Kernel<ProbeArguments> choose_kernel();

/// A tile of threads for each probe (x) and each kSearchedRows rows of its window (y).
constexpr int kSearchedRows = 3 * kTileHeight;
Kernel<ProbeArguments> search_kernel();

/// A block of one warp for each probe.
Kernel<ProbeArguments> gather_kernel();

/// A thread for each pixel. The masks may be absent.
struct ShiftArguments {
  align::Correction correction;
  Rows<const std::uint8_t> view;
  Rows<const std::uint8_t> mask;
  Rows<std::uint8_t> shifted_view;
  Rows<std::uint8_t> shifted_mask;
};
Kernel<ShiftArguments> shift_kernel();

/// A thread for each pixel of the edge rows. The confidence may be absent.
struct DropArguments {
  align::Correction correction;
  Rows<std::uint16_t> disparity;
  Rows<std::uint8_t> confidence;
  int disparity_offset;
};
Kernel<DropArguments> drop_kernel();

}  // namespace cuda
}  // namespace resstac
