// MAVLink's framing. Version 2 is written; versions 1 and 2 are read.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

namespace resstac::mavlink {

using Bytes = std::vector<std::uint8_t>;

enum class MessageId : std::uint32_t {
  heartbeat = 0,
  attitude = 30,
  command_long = 76,
  obstacle_distance = 330
};

struct Sender {
  std::uint8_t system = 0;
  std::uint8_t component = 0;

  bool operator==(Sender other) const { return system == other.system && component == other.component; }
};

struct Message {
  MessageId id{};
  std::array<std::uint8_t, 255> payload{};  // zero past the last field, since zeros at the end are not sent
};

struct Packet {
  Sender sender;
  std::uint8_t sequence = 0;
  Message message;
};

void append(const Packet& packet, Bytes& out);

/// Finds the packets that MessageId names in a stream that may be damaged or cut anywhere. A signature
/// is passed over, not checked.
class Parser {
 public:
  /// Calls `take(packet)` for each packet that these bytes complete.
  template <typename Take>
  void feed(const std::uint8_t* bytes, std::size_t count, Take&& take) {
    for (std::size_t i = 0; i < count; ++i) {
      held_[size_++] = bytes[i];
      while (const std::optional<Packet> packet = next()) take(*packet);
    }
  }

 private:
  std::optional<Packet> next();
  void drop(std::size_t count);

  std::array<std::uint8_t, 280> held_{};  // the longest packet
  std::size_t size_ = 0;
};

}  // namespace resstac::mavlink
