// Waiting for another thread: awake at first, and asleep if it takes long.
#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <mutex>
#include <thread>

namespace resstac::cpu {

class Signal {
 public:
  /// The condition may read only atomics, and whoever makes it true must call notify().
  template <typename Condition>
  void wait(Condition condition) {
    if (condition()) return;
    const auto deadline = std::chrono::steady_clock::now() + kSpinTime;
    while (std::chrono::steady_clock::now() < deadline) {
      // Lets the thread that is waited for run, when there are more threads than cores.
      std::this_thread::yield();
      if (condition()) return;
    }
    std::unique_lock lock(mutex_);
    ++sleepers_;
    woken_.wait(lock, condition);
    --sleepers_;
  }

  /// Whether a thread had to be woken.
  bool notify() {
    if (sleepers_ == 0) return false;
    const std::lock_guard lock(mutex_);
    woken_.notify_all();
    return true;
  }

 private:
  // Longer than the usual wait within a frame, since waking a thread costs about as much.
  static constexpr std::chrono::microseconds kSpinTime{200};

  std::atomic<int> sleepers_{0};
  std::mutex mutex_;
  std::condition_variable woken_;
};

}  // namespace resstac::cpu
