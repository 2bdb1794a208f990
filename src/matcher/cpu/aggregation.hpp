// Runs the sweeps over the image in two passes, without ever holding all its sums.
#pragma once

#include <vector>

#include "src/matcher/cpu/first_pass.hpp"
#include "src/matcher/cpu/second_pass.hpp"

namespace resstac::cpu {

class Aggregation {
 public:
  Aggregation(const Frame& frame, const Kernels& kernels, int most_threads, Memory& memory)
      : bands_(frame, kernels.lanes, most_threads, memory),
        scratch_(threads()),
        first_pass_(frame, kernels, bands_, memory),
        second_pass_(frame, kernels, bands_, memory) {
    for (SweepScratch& scratch : scratch_) bands_.reserve(scratch, memory);
  }

  /// The rows of nodes, rounded up to whole bands.
  int rows() const { return bands_.count() * bands_.rows_in_each(); }
  int threads() const { return bands_.segments().count(); }

  /// How much scratch run() needs. Its contents before and after do not matter.
  std::uint64_t checkpoint_bytes() const { return bands_.checkpoint_bytes(); }

  void run(std::uint8_t* checkpoints, bool finds_runners_up, WinnerSink& sink, ThreadPool& pool) {
    bands_.place_checkpoints(checkpoints);
    first_pass_.run(scratch_, pool);
    second_pass_.run(scratch_, finds_runners_up, sink, pool);
  }

 private:
  Bands bands_;
  std::vector<SweepScratch> scratch_;
  FirstPass first_pass_;
  SecondPass second_pass_;
};

}  // namespace resstac::cpu
