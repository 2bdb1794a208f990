#include "src/mavlink/attitude_history.hpp"

#include <algorithm>
#include <cmath>

namespace resstac::mavlink {

using namespace std::chrono_literals;

// Reports wait in queues and arrive in bursts. The autopilot's own clock says how much longer this one took
// than the quickest of the last second. The limit is for a simulator, whose clock runs at another speed.
void AttitudeHistory::add(const AttitudeReport& report, Time arrival) {
  constexpr auto kLongestDelay = 100ms;
  Time measured = arrival;
  auto later = report.since_boot;
  for (std::size_t age = 0; age < size() && arrival - back(age).arrival < 1s; ++age) {
    const Entry& earlier = back(age);
    if (earlier.report.since_boot >= later) break;  // a reboot, or a clock that stands still
    later = earlier.report.since_boot;
    measured = std::min<Time>(measured, earlier.arrival + (report.since_boot - later));
  }
  measured = std::max<Time>(measured, arrival - kLongestDelay);
  if (size() > 0) measured = std::max(measured, back(0).measured);
  entries_[added_++ % entries_.size()] = {report, arrival, measured};
}

std::optional<obstacles::Attitude> AttitudeHistory::at(Time time) const {
  std::size_t age = 0;
  while (age < size() && back(age).measured > time) ++age;
  const Entry* before = age < size() && time - back(age).measured <= kValidity ? &back(age) : nullptr;
  const Entry* after = age > 0 && back(age - 1).measured - time <= kValidity ? &back(age - 1) : nullptr;
  if (before == nullptr && after == nullptr) return std::nullopt;
  if (before == nullptr || after == nullptr) return (before != nullptr ? before : after)->report.attitude;

  const double share =
      std::chrono::duration<double>(time - before->measured) / (after->measured - before->measured);
  const auto between = [share](double from, double to) {
    return std::remainder(from + share * std::remainder(to - from, 360), 360);
  };
  const obstacles::Attitude& from = before->report.attitude;
  const obstacles::Attitude& to = after->report.attitude;
  return obstacles::Attitude{between(from.pitch, to.pitch), between(from.roll, to.roll)};
}

}  // namespace resstac::mavlink
