// From the checked estimates of census-block's nodes to the caller's planes.
#pragma once

#include <vector>

#include "src/matcher/cpu/speckles.hpp"

namespace resstac::cpu {

class NodeFiltering {
 public:
  NodeFiltering(const Frame& frame, const Kernels& kernels, int threads, Memory& memory);

  /// Where run() expects the estimates, and the winners' indices and leads.
  const Estimates& input() const { return first_; }
  const Evidence& evidence() const { return evidence_; }

  /// How much scratch run() needs. Its contents before and after do not matter.
  std::uint64_t scratch_bytes() const { return speckles_.scratch_bytes(); }

  void run(std::uint8_t* scratch, const Views& views, const Results& results, ThreadPool& pool);

 private:
  /// One stripe's padded rows of pixels.
  struct PixelRows {
    std::uint16_t* values = nullptr;
    std::uint8_t* confidence = nullptr;
  };

  /// Threads meet after each call, so `task` may read any row that an earlier one wrote.
  template <typename Task>
  void for_each_row(ThreadPool& pool, const Task& task) const;

  void bridge(int longest, const Estimates& input, const Estimates& output, int y) const;
  /// Bridges the long gaps and smooths. The result is in `spare`.
  void smooth(const Estimates& current, const Estimates& spare, ThreadPool& pool) const;
  void enlarge(const Estimates& nodes, const Views& views, const Results& results, ThreadPool& pool) const;

  const Frame& frame_;
  const Parameters& parameters_ = frame_.parameters;
  const Kernels& kernels_;
  Stripes stripes_;
  Speckles speckles_;
  Estimates first_;
  Estimates second_;
  Evidence evidence_;
  std::vector<PixelRows> pixel_rows_;
};

}  // namespace resstac::cpu
