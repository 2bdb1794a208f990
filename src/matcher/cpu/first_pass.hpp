// Carries the paths inwards from the top and the bottom, and keeps them only at the checkpoints.
//
// Each thread starts with an equal strip. One that runs out of work gets half of the columns of another.
#pragma once

#include <array>
#include <atomic>
#include <mutex>
#include <optional>
#include <vector>

#include "src/matcher/cpu/bands.hpp"
#include "src/matcher/cpu/signal.hpp"

namespace resstac::cpu {

class FirstPass {
 public:
  FirstPass(const Frame& frame, const Kernels& kernels, const Bands& bands, Memory& memory);

  /// With scratch for each thread.
  void run(const std::vector<SweepScratch>& scratch, ThreadPool& pool);

 private:
  /// A strip, and how far it has come.
  struct Job {
    Strip strip;
    int bands_crossed = 0;
    PathRows rows = nullptr;
  };

  void cut_strips();
  void post(const Job& job);
  /// Waits for a job. Nothing, once all are finished.
  std::optional<Job> take();
  void share_if_wanted(Job& job);
  void cross_band(const SweepScratch& scratch, Job& job) const;

  const Frame& frame_;
  const Kernels& kernels_;
  const Bands& bands_;
  std::array<PathBuffer, 2> buffers_;  // for each direction; strips use their own parts
  std::vector<Strip> strips_;
  std::mutex mutex_;
  std::vector<Job> jobs_;           // under the mutex
  std::atomic<int> posted_{0};      // their number
  std::atomic<int> unfinished_{0};  // posted or taken
  std::atomic<int> idle_threads_{0};
  Signal changed_;
};

}  // namespace resstac::cpu
