// Quality of service: keeps the delay behind a live source bounded. Knows only times, in nanoseconds.
#pragma once

#include <cstdint>

namespace resstac::gst::sgm {

class Qos {
 public:
  /// A pair that is about to be matched.
  struct Arrival {
    std::int64_t time = 0;
    std::int64_t now = 0;
    std::int64_t period = 0;         // 0: unknown
    std::int64_t least_age = 0;      // the upstream latency and the wait for a partner
    std::int64_t sink_latency = 0;   // what the pipeline has configured, or 0
    bool successor_waiting = false;  // the next frames have arrived already
  };

  /// How far past its deadline the pair is if it should be dropped, else 0. A pair is never dropped for
  /// being late alone: if the source is to blame, the next would be no fresher.
  std::int64_t overdue(const Arrival& arrival);

  /// A pair was matched in `match_time`. With pushing it, that kept the thread for `busy_time`.
  void add_pair(std::int64_t match_time, std::int64_t busy_time, std::int64_t period);

  /// The frames or the settings have changed, so earlier pairs say nothing about the next.
  void forget_speed() { allowance_ = 0; }

  /// The timeline starts again, as after a seek.
  void forget_backlog();

  /// The smoothed time that matching takes.
  std::int64_t match_time() const { return match_time_; }

  /// The latency to report for waiting behind the previous pair and matching; 0 before the first pair.
  /// It changes rarely, because each change makes the pipeline recompute its latency.
  std::int64_t allowance() const { return allowance_; }

 private:
  std::int64_t match_time_ = 0;
  std::int64_t allowance_ = 0;
  std::int64_t backlog_ = 0;  // how long the current pair waited because the thread was busy
  std::int64_t last_time_ = 0;
};

}  // namespace resstac::gst::sgm
