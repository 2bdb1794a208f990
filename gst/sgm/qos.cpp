#include "gst/sgm/qos.hpp"

#include <algorithm>

namespace resstac::gst::sgm {
namespace {

constexpr std::int64_t kLeastAllowance = 4'000'000;  // covers the scheduler's jitter
constexpr int kSmoothing = 8;                        // pairs

}  // namespace

std::int64_t Qos::overdue(const Arrival& arrival) {
  backlog_ = std::max<std::int64_t>(0, backlog_ - std::max<std::int64_t>(0, arrival.time - last_time_));
  last_time_ = arrival.time;
  if (backlog_ == 0 && !arrival.successor_waiting) return 0;

  // A sink that waits for the clock holds every pair up until the configured latency has passed.
  const std::int64_t latency = std::max(arrival.sink_latency, arrival.least_age + allowance_);
  const std::int64_t oldest = std::max(latency - match_time_, arrival.least_age + arrival.period);
  return std::max<std::int64_t>(0, arrival.now - arrival.time - oldest);
}

void Qos::add_pair(std::int64_t match_time, std::int64_t busy_time, std::int64_t period) {
  backlog_ += busy_time;
  match_time_ = allowance_ == 0 ? match_time : match_time_ + (match_time - match_time_) / kSmoothing;

  const std::int64_t queueing = period > 0 ? std::min(match_time_, period) : match_time_;
  const std::int64_t needed = std::max(kLeastAllowance, match_time_ + queueing);
  if (needed > allowance_ || needed * 2 < allowance_) allowance_ = needed + needed / 4;
}

void Qos::forget_backlog() { backlog_ = 0; }

}  // namespace resstac::gst::sgm
