#include "src/mavlink/messages.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <cstring>

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "Fields are sent as they lie in memory.");

namespace resstac::mavlink {
namespace {

using obstacles::State;

constexpr std::uint8_t kGroundStationType = 6;
constexpr std::uint8_t kOnboardControllerType = 18;
constexpr std::uint8_t kNoAutopilot = 8;

/// The fields are in MAVLink's order on the wire: by size, largest first, and then the extensions.
template <typename... Fields>
Message message_of(MessageId id, const Fields&... fields) {
  Message message{id, {}};
  std::uint8_t* next = message.payload.data();
  ((std::memcpy(next, &fields, sizeof fields), next += sizeof fields), ...);
  return message;
}

template <typename Field>
Field field_at(const Message& message, std::size_t offset) {
  Field field{};
  std::memcpy(&field, &message.payload[offset], sizeof field);
  return field;
}

std::uint16_t centimetres(float metres, int least, int most) {
  return static_cast<std::uint16_t>(std::clamp<long>(std::lround(metres * 100), least, most));
}

/// Whether a sector and an entry share any direction. Angles are in 1 / (sectors * kEntries) of a turn.
bool overlap(int sector, int sectors, int entry) {
  const int apart = std::abs(sector * Distances::kEntries - entry * sectors);
  return 2 * std::min(apart, sectors * Distances::kEntries - apart) < sectors + Distances::kEntries;
}

}  // namespace

Distances::Distances(const obstacles::Scan& scan) : most(centimetres(scan.max_range, 2, kUnknown - 2)) {
  // ArduPilot drops 0, and PX4 takes `most` itself for clear.
  const auto as_obstacle = [&](float metres) { return centimetres(metres, 1, most - 1); };
  least = as_obstacle(scan.min_range);
  for (int entry = 0; entry < kEntries; ++entry) {
    std::uint16_t nearest = kUnknown;
    bool all_clear = true;
    for (int index = 0; index < scan.count; ++index) {
      if (!overlap(index, scan.count, entry)) continue;
      const obstacles::Sector& sector = scan.sectors[index];
      if (sector.state == State::obstacle) nearest = std::min(nearest, as_obstacle(sector.range));
      all_clear = all_clear && sector.state == State::clear;
    }
    entries[entry] = all_clear ? most + 1 : nearest;
    least = std::min(least, nearest);  // ArduPilot drops what is nearer
  }
}

Message heartbeat() {
  constexpr std::uint32_t kCustomMode = 0;
  constexpr std::uint8_t kBaseMode = 0;
  constexpr std::uint8_t kActive = 4;
  constexpr std::uint8_t kDialectVersion = 3;
  return message_of(MessageId::heartbeat, kCustomMode, kOnboardControllerType, kNoAutopilot, kBaseMode,
                    kActive, kDialectVersion);
}

Message obstacle_distance(const Distances& distances, std::chrono::microseconds captured) {
  constexpr std::uint8_t kOtherSensor = 4;
  constexpr std::uint8_t kDegrees = 360 / Distances::kEntries;
  constexpr float kFirstBearing = 0;
  constexpr std::uint8_t kBodyFrame = 12;  // forward, right, down
  std::array<std::uint16_t, 72 - Distances::kEntries> unused{};
  unused.fill(Distances::kUnknown);
  return message_of(MessageId::obstacle_distance, static_cast<std::uint64_t>(captured.count()),
                    distances.entries, unused, distances.least, distances.most, kOtherSensor, kDegrees,
                    float{kDegrees}, kFirstBearing, kBodyFrame);
}

Message request_attitude(Sender autopilot, int per_second) {
  constexpr std::uint16_t kSetMessageInterval = 511;
  const int microseconds = 1'000'000 / per_second;
  const std::array<float, 7> parameters{static_cast<float>(static_cast<int>(MessageId::attitude)),
                                        static_cast<float>(microseconds)};
  return message_of(MessageId::command_long, parameters, kSetMessageInterval, autopilot.system,
                    autopilot.component);
}

bool is_autopilot_heartbeat(const Message& message) {
  const auto type = field_at<std::uint8_t>(message, 4);
  const auto autopilot = field_at<std::uint8_t>(message, 5);
  return message.id == MessageId::heartbeat && autopilot != kNoAutopilot && type != kGroundStationType &&
         type != kOnboardControllerType;
}

std::optional<AttitudeReport> read_attitude(const Message& message) {
  if (message.id != MessageId::attitude) return std::nullopt;
  const double roll = field_at<float>(message, 4) / obstacles::kRadiansPerDegree;
  const double pitch = field_at<float>(message, 8) / obstacles::kRadiansPerDegree;
  if (!(std::abs(roll) <= 360 && std::abs(pitch) <= 180)) return std::nullopt;
  return AttitudeReport{std::chrono::milliseconds(field_at<std::uint32_t>(message, 0)), {pitch, roll}};
}

}  // namespace resstac::mavlink
