// The four MAVLink messages that obstacle avoidance needs.
#pragma once

#include <array>
#include <chrono>
#include <cstdint>
#include <optional>

#include "src/mavlink/packet.hpp"
#include "src/obstacles/scan.hpp"

namespace resstac::mavlink {

constexpr std::uint8_t kAutopilotComponent = 1;
constexpr std::uint8_t kAvoidanceComponent = 196;

/// A scan in the one form that PX4 and ArduPilot read alike; docs/resstacmavlinksink.md gives the reasons.
struct Distances {
  static constexpr int kEntries = 36;
  static constexpr std::uint16_t kUnknown = 65535;

  explicit Distances(const obstacles::Scan& scan);

  std::uint16_t least = 0;  // centimetres, like the rest
  std::uint16_t most = 0;   // one more than this is clear
  std::array<std::uint16_t, kEntries> entries{};
};

/// That of a companion computer at work.
Message heartbeat();

/// `captured` counts from 1970.
Message obstacle_distance(const Distances& distances, std::chrono::microseconds captured);

Message request_attitude(Sender autopilot, int per_second);

/// Ground stations, cameras and gimbals have heartbeats too.
bool is_autopilot_heartbeat(const Message& message);

struct AttitudeReport {
  std::chrono::milliseconds since_boot;
  obstacles::Attitude attitude;
};

/// Nothing for another message, or for angles that no vehicle has.
std::optional<AttitudeReport> read_attitude(const Message& message);

}  // namespace resstac::mavlink
