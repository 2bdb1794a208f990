#include "src/mavlink/packet.hpp"

#include <algorithm>

namespace resstac::mavlink {
namespace {

constexpr std::uint8_t kStartV1 = 0xFE;
constexpr std::uint8_t kStartV2 = 0xFD;
constexpr std::size_t kHeaderV1 = 6;
constexpr std::size_t kHeaderV2 = 10;
constexpr std::size_t kChecksumBytes = 2;
constexpr std::size_t kSignatureBytes = 13;
constexpr std::uint8_t kSignedFlag = 1;

/// The byte that ends a message's checksum. MAVLink derives it from the names and types of the fields.
std::optional<std::uint8_t> seal_of(MessageId id) {
  switch (id) {
    case MessageId::heartbeat:
      return 50;
    case MessageId::attitude:
      return 39;
    case MessageId::command_long:
      return 152;
    case MessageId::obstacle_distance:
      return 23;
  }
  return std::nullopt;
}

/// CRC-16/MCRF4XX.
std::uint16_t extended(std::uint16_t checksum, std::uint8_t byte) {
  checksum ^= byte;
  for (int bit = 0; bit < 8; ++bit) checksum = (checksum >> 1) ^ ((checksum & 1) != 0 ? 0x8408 : 0);
  return checksum;
}

std::uint16_t unsealed_checksum(const std::uint8_t* packet, std::size_t end) {
  std::uint16_t checksum = 0xFFFF;
  for (std::size_t i = 1; i < end; ++i) checksum = extended(checksum, packet[i]);
  return checksum;
}

/// An unknown message passes if any seal fits, as one run of noise in 256 does. That lets it be passed over
/// whole, with any packet that it carries inside.
bool is_intact(const std::uint8_t* packet, std::size_t end, std::optional<std::uint8_t> seal) {
  const std::uint16_t unsealed = unsealed_checksum(packet, end);
  const int stated = packet[end] | packet[end + 1] << 8;
  if (seal) return extended(unsealed, *seal) == stated;
  for (int any = 0; any < 256; ++any) {
    if (extended(unsealed, static_cast<std::uint8_t>(any)) == stated) return true;
  }
  return false;
}

constexpr std::uint8_t byte_of(std::size_t value, int index) {
  return static_cast<std::uint8_t>(value >> 8 * index);
}

}  // namespace

void append(const Packet& packet, Bytes& out) {
  const auto& payload = packet.message.payload;
  std::size_t length = payload.size();
  while (length > 1 && payload[length - 1] == 0) --length;
  const auto id = static_cast<std::uint32_t>(packet.message.id);
  const std::uint8_t header[kHeaderV2] = {kStartV2,
                                          byte_of(length, 0),
                                          0,
                                          0,
                                          packet.sequence,
                                          packet.sender.system,
                                          packet.sender.component,
                                          byte_of(id, 0),
                                          byte_of(id, 1),
                                          byte_of(id, 2)};

  const std::size_t start = out.size();
  out.resize(start + kHeaderV2 + length);
  std::copy_n(payload.begin(), length, std::copy_n(header, kHeaderV2, &out[start]));
  const std::uint16_t checksum =
      extended(unsealed_checksum(&out[start], kHeaderV2 + length), seal_of(packet.message.id).value_or(0));
  out.push_back(byte_of(checksum, 0));
  out.push_back(byte_of(checksum, 1));
}

std::optional<Packet> Parser::next() {
  while (size_ > 0) {
    const bool is_v2 = held_[0] == kStartV2;
    const std::size_t header = is_v2 ? kHeaderV2 : kHeaderV1;
    if (!is_v2 && held_[0] != kStartV1) {
      drop(1);
      continue;
    }
    if (size_ < header) break;
    const std::uint8_t flags = is_v2 ? held_[2] : 0;
    if ((flags & ~kSignedFlag) != 0) {
      drop(1);
      continue;
    }
    const std::size_t end = header + held_[1];
    const std::size_t total = end + kChecksumBytes + (flags != 0 ? kSignatureBytes : 0);
    if (size_ < total) break;

    const std::uint8_t* route = &held_[is_v2 ? 4 : 2];  // sequence, system, component, id
    const auto id = static_cast<MessageId>(is_v2 ? route[3] | route[4] << 8 | route[5] << 16 : route[3]);
    const std::optional<std::uint8_t> seal = seal_of(id);
    // A false start may have real packets behind it, so only its first byte goes.
    if (!is_intact(held_.data(), end, seal)) {
      drop(1);
      continue;
    }
    Packet packet{{route[1], route[2]}, route[0], {id, {}}};
    std::copy(&held_[header], &held_[end], packet.message.payload.begin());
    drop(total);
    if (seal) return packet;
  }
  return std::nullopt;
}

void Parser::drop(std::size_t count) {
  std::copy(held_.begin() + count, held_.begin() + size_, held_.begin());
  size_ -= count;
}

}  // namespace resstac::mavlink
