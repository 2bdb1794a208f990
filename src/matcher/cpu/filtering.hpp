// From pixels' checked estimates to the caller's planes: median, speckles, smoothing and holes.
#pragma once

#include "src/matcher/cpu/speckles.hpp"

namespace resstac::cpu {

class Filtering {
 public:
  Filtering(const Parameters& parameters, const Kernels& kernels, int threads, Memory& memory);

  /// Where run() expects the estimates.
  const Estimates& input() const { return first_; }

  /// How much scratch run() needs. Its contents before and after do not matter.
  std::uint64_t scratch_bytes() const;

  void run(std::uint8_t* scratch, const Views& views, const Results& results, ThreadPool& pool);

 private:
  std::uint64_t plane_bytes() const;
  Estimates place_plane(std::uint8_t* scratch) const;
  void smooth(const std::uint16_t* row, std::ptrdiff_t step, std::uint16_t* output) const;

  const Parameters& parameters_;
  const Kernels& kernels_;
  Stripes stripes_;
  Speckles speckles_;
  Estimates first_;
};

}  // namespace resstac::cpu
