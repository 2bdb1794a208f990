// Speaks up while the streaming thread cannot: it sleeps until both views have a frame.
#pragma once

#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <mutex>
#include <thread>

#include "gst/sgm/shared_state.hpp"

namespace resstac::gst::sgm {

/// A thread that reports a stalled or unlinked input and posts the periodic statistics.
class Watchdog {
 public:
  explicit Watchdog(SharedState& state);
  ~Watchdog();
  Watchdog(const Watchdog&) = delete;
  Watchdog& operator=(const Watchdog&) = delete;

 private:
  using Clock = std::chrono::steady_clock;

  struct Wait {
    Clock::time_point since = Clock::now();
    std::uint64_t arrivals = 0;
  };

  void run();
  void check_input(Side side, std::chrono::nanoseconds timeout);
  bool is_awaited(Side side) const;

  SharedState& state_;
  BothSides<Wait> waits_;
  std::mutex mutex_;
  std::condition_variable wake_;
  bool stopping_ = false;
  std::thread thread_;
};

}  // namespace resstac::gst::sgm
