// The autopilot's recent attitudes, on this computer's clock.
#pragma once

#include <array>
#include <chrono>
#include <cstddef>
#include <optional>

#include "src/mavlink/messages.hpp"

namespace resstac::mavlink {

using Clock = std::chrono::steady_clock;
using Time = Clock::time_point;

class AttitudeHistory {
 public:
  /// A report stands for this long before and after its time.
  static constexpr std::chrono::milliseconds kValidity{250};

  /// Arrivals must not go back in time.
  void add(const AttitudeReport& report, Time arrival);

  /// Between two reports, it is interpolated. Nothing if no report is valid then.
  std::optional<obstacles::Attitude> at(Time time) const;

 private:
  struct Entry {
    AttitudeReport report;
    Time arrival;
    Time measured;
  };

  /// 0 is the newest.
  const Entry& back(std::size_t age) const { return entries_[(added_ - 1 - age) % entries_.size()]; }
  std::size_t size() const { return added_ < entries_.size() ? added_ : entries_.size(); }

  std::array<Entry, 1024> entries_{};
  std::size_t added_ = 0;
};

}  // namespace resstac::mavlink
