// Kernels that hold one of two threads back, as a small or busy core would.
#pragma once

#include <chrono>
#include <condition_variable>
#include <mutex>
#include <optional>
#include <thread>

#include "src/matcher/cpu/kernels.hpp"

namespace resstac::test {

/// The first thread to sweep downwards with `kernel` pauses before each such sweep, for twice as long as the
/// last time, until another thread sweeps downwards too. Only one may exist at a time.
class SlowCore {
 public:
  using Kernel = void (*)(const cpu::Frame&, const cpu::Sweep&);

  SlowCore(const cpu::Kernels& kernels, Kernel cpu::Kernels::*kernel);
  ~SlowCore();
  SlowCore(const SlowCore&) = delete;
  SlowCore& operator=(const SlowCore&) = delete;

  const cpu::Kernels& kernels() const { return kernels_; }

  bool was_helped() const { return was_helped_; }

 private:
  void hold_back();

  cpu::Kernels kernels_;
  Kernel real_;
  std::mutex mutex_;
  std::condition_variable joined_;
  std::optional<std::thread::id> slow_thread_;
  std::chrono::milliseconds pause_{1};
  bool was_helped_ = false;
};

}  // namespace resstac::test
