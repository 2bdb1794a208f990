// What to say to the autopilot and when, and what it has said. It has no port and no clock of its own.
#pragma once

#include <chrono>
#include <cstdint>
#include <optional>

#include "src/mavlink/attitude_history.hpp"
#include "src/mavlink/messages.hpp"

namespace resstac::mavlink {

struct SessionSettings {
  int system_id = 0;  // 0: the autopilot's, and 1 until that is heard
  int component_id = kAvoidanceComponent;
  int max_rate = 20;                   // scans a second; 0 is no limit
  std::int64_t max_age = 300'000'000;  // nanoseconds from capture, after which a scan is not sent
  int attitude_rate = 50;              // reports a second to ask for; 0 asks for none
};

struct Counts {
  std::uint64_t sent = 0;
  std::uint64_t dropped_stale = 0;
  std::uint64_t dropped_replaced = 0;  // by a newer scan, before the rate or the port let them go
  std::uint64_t attitudes = 0;
};

class Session {
 public:
  explicit Session(const SessionSettings& settings) : settings_(settings) {}

  /// The scan takes the place of any that still waits. Returns false if it is stale already.
  bool offer(const Distances& distances, Time captured, Time now);

  void hear(const Packet& packet, Time now);

  /// Appends what is due. Call it only when the port can send at once. `wall_clock` is `now`, counted from
  /// 1970.
  void speak(Time now, std::chrono::microseconds wall_clock, Bytes& out);

  /// When speak() will have a scan to send; nothing while none waits. Everything else goes out with a scan,
  /// so the link is silent when frames stop.
  std::optional<Time> due() const;

  std::optional<obstacles::Attitude> attitude_at(Time time) const { return attitudes_.at(time); }
  std::optional<Sender> autopilot() const { return autopilot_; }
  const Counts& counts() const { return counts_; }

 private:
  struct Waiting {
    Distances distances;
    Time captured;
  };

  bool is_stale(Time captured, Time now) const {
    return now - captured > std::chrono::nanoseconds(settings_.max_age);
  }
  void send(const Message& message, Bytes& out);
  void keep_attitudes_coming(Time now, Bytes& out);

  SessionSettings settings_;
  std::optional<Waiting> waiting_;
  Time next_scan_ = Time::min();
  Time next_heartbeat_ = Time::min();
  std::uint8_t sequence_ = 0;

  std::optional<Sender> autopilot_;
  Time last_heard_{};
  Time counting_since_{};  // the attitudes' rate is judged from here
  std::uint64_t counted_before_ = 0;
  AttitudeHistory attitudes_;
  Counts counts_;
};

}  // namespace resstac::mavlink
