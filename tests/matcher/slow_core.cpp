#include "tests/matcher/slow_core.hpp"

#include <algorithm>

namespace resstac::test {
namespace {

// Kernels are plain functions, and carry no context.
SlowCore* current = nullptr;

}  // namespace

SlowCore::SlowCore(const cpu::Kernels& kernels, Kernel cpu::Kernels::*kernel)
    : kernels_(kernels), real_(kernels.*kernel) {
  current = this;
  kernels_.*kernel = [](const cpu::Frame& frame, const cpu::Sweep& sweep) {
    const bool is_lookout = frame.parameters.node_side > 1 && !frame.parameters.has_lookout;
    if (sweep.dy > 0 && !is_lookout) current->hold_back();
    current->real_(frame, sweep);
  };
}

SlowCore::~SlowCore() { current = nullptr; }

void SlowCore::hold_back() {
  constexpr std::chrono::milliseconds kLongestPause{1000};
  std::unique_lock lock(mutex_);
  if (!slow_thread_) slow_thread_ = std::this_thread::get_id();
  if (slow_thread_ != std::this_thread::get_id()) {
    was_helped_ = true;
    joined_.notify_all();
  }
  joined_.wait_for(lock, pause_, [this] { return was_helped_; });
  pause_ = std::min(2 * pause_, kLongestPause);
}

}  // namespace resstac::test
