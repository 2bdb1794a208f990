#include <doctest/doctest.h>

#include <algorithm>
#include <random>

#include "resstac/resstac.hpp"
#include "src/mavlink/address.hpp"
#include "src/mavlink/session.hpp"

namespace resstac::test {
namespace {

using namespace mavlink;
using namespace std::chrono_literals;
using obstacles::State;

const Time kStart = Time{} + 1h;

Bytes from_hex(const std::string& text) {
  Bytes bytes;
  for (std::size_t i = 0; i < text.size(); i += 2) bytes.push_back(std::stoi(text.substr(i, 2), nullptr, 16));
  return bytes;
}

// As pymavlink 2.4.50 writes them. The attitude is system 7's, at 1 s, with 0.5 rad of roll and -0.25 of
// pitch.
const Bytes kHeartbeat = from_hex("fd0900000007c40000000000000012080004031922");
const Bytes kRequest =
    from_hex("fd2000000107c44c00000000f04100409c460000000000000000000000000000000000000000ff010701e4f1");
const Bytes kAttitude = from_hex("fd0c00000007011e0000e80300000000003f000080be3664");
const Bytes kAttitudeV1 =
    from_hex("fe1c0007011ee80300000000003f000080be0000000000000000000000000000000072aa");
const Bytes kSignedAttitude =
    from_hex("fd0c01000007011e0000e80300000000003f000080be5a5300000000000000bc0f26e433ee");

Bytes bytes_of(const Packet& packet) {
  Bytes bytes;
  append(packet, bytes);
  return bytes;
}

std::vector<Packet> parsed(const Bytes& bytes) {
  std::vector<Packet> packets;
  Parser().feed(bytes.data(), bytes.size(), [&](const Packet& packet) { packets.push_back(packet); });
  return packets;
}

Bytes operator+(Bytes first, const Bytes& second) {
  for (const std::uint8_t byte : second) first.push_back(byte);
  return first;
}

obstacles::Scan scan_with(int count, State state) {
  obstacles::Scan scan{count, 0.3F, 8, {}};
  for (obstacles::Sector& sector : scan.sectors) sector.state = state;
  return scan;
}

TEST_CASE("packets are written as pymavlink writes them") {
  CHECK(bytes_of({{7, 196}, 0, heartbeat()}) == kHeartbeat);
  CHECK(bytes_of({{7, 196}, 1, request_attitude({7, 1}, 50)}) == kRequest);
}

TEST_CASE("an attitude is read in both versions, signed or not") {
  const std::vector<Packet> packets = parsed(kSignedAttitude + kAttitude + kAttitudeV1);
  REQUIRE(packets.size() == 3);
  for (const Packet& packet : packets) {
    const AttitudeReport report = read_attitude(packet.message).value();
    CHECK(packet.sender == Sender{7, 1});
    CHECK(report.since_boot.count() == 1000);
    CHECK(report.attitude.roll == doctest::Approx(28.6479));
    CHECK(report.attitude.pitch == doctest::Approx(-14.3239));
  }
  Message not_a_number = packets[0].message;
  std::fill_n(&not_a_number.payload[4], 4, 0xFF);
  CHECK(!read_attitude(not_a_number));
}

TEST_CASE("a packet inside another message is not taken for one") {
  Message tunnel{static_cast<MessageId>(385), {}};
  std::copy(kAttitude.begin(), kAttitude.end(), tunnel.payload.begin());
  const std::vector<Packet> packets = parsed(bytes_of({{7, 1}, 0, tunnel}) + kHeartbeat);
  REQUIRE(packets.size() == 1);
  CHECK(packets[0].message.id == MessageId::heartbeat);
}

TEST_CASE("no flipped bit or cut gets through, or costs the next packet") {
  const Bytes sequel = kHeartbeat + Bytes(300);
  for (const Bytes& packet : {kAttitude, kAttitudeV1}) {
    for (std::size_t bit = 0; bit < 8 * packet.size(); ++bit) {
      Bytes damaged = packet;
      damaged[bit / 8] ^= 1 << bit % 8;
      for (const Bytes& head : {damaged, Bytes(packet.begin(), packet.begin() + bit / 8)}) {
        const std::vector<Packet> packets = parsed(head + sequel);
        INFO(bit);
        REQUIRE(packets.size() == 1);
        REQUIRE(packets[0].message.id == MessageId::heartbeat);
      }
    }
  }
}

TEST_CASE("fuzzing: noise neither forges packets nor hides many") {
  std::mt19937 random(1);
  constexpr int kPackets = 2000;
  const std::uint8_t kTempting[] = {0xFD, 0xFE, 0, 0, 0, 1, 30, 255};
  Bytes stream;
  for (int i = 0; i < kPackets; ++i) {
    for (auto noise = random() % 40; noise > 0; --noise) {
      stream.push_back(i % 2 == 0 ? kTempting[random() % 8] : static_cast<std::uint8_t>(random()));
    }
    stream = std::move(stream) + (i % 3 == 0 ? kAttitudeV1 : i % 3 == 1 ? kAttitude : kSignedAttitude);
  }
  stream.resize(stream.size() + 300);

  Parser parser;
  int found = 0;
  int forged = 0;
  const Message truth = parsed(kAttitude)[0].message;
  for (std::size_t at = 0, piece = 0; at < stream.size(); at += piece) {
    piece = std::min<std::size_t>(random() % 600, stream.size() - at);
    parser.feed(&stream[at], piece,
                [&](const Packet& packet) { ++(packet.message.payload == truth.payload ? found : forged); });
  }
  CHECK(forged == 0);
  CHECK(found > kPackets * 0.97);
}

TEST_CASE("fuzzing: intact packets with any content give only usable attitudes") {
  std::mt19937 random(2);
  Session session({});
  int answers = 0;
  for (int i = 0; i < 3000; ++i) {
    Packet packet{{1, 1}, 0, {i % 8 == 0 ? MessageId::heartbeat : MessageId::attitude, {}}};
    std::generate_n(packet.message.payload.begin(), random() % 256, [&] { return random(); });
    const std::vector<Packet> read = parsed(bytes_of(packet));
    REQUIRE((read.size() == 1 && read[0].message.payload == packet.message.payload));
    session.hear(read[0], kStart + i * 1ms);
    const auto attitude = session.attitude_at(kStart + i * 1ms - 3ms);
    if (attitude) REQUIRE((std::abs(attitude->pitch) <= 180 && std::abs(attitude->roll) <= 360));
    answers += attitude ? 1 : 0;
  }
  CHECK(answers > 2000);
}

TEST_CASE("distances are such that neither autopilot drops an obstacle") {
  obstacles::Scan scan = scan_with(36, State::unknown);
  scan.sectors[0] = {State::obstacle, 2.504F};
  scan.sectors[1].state = State::clear;
  scan.sectors[2] = {State::obstacle, 8};
  const Distances plain(scan);
  CHECK(plain.least == 30);
  CHECK(plain.most == 800);
  CHECK(plain.entries[0] == 250);
  CHECK(plain.entries[1] == 801);
  CHECK(plain.entries[2] == 799);
  CHECK(plain.entries[3] == 65535);

  scan.sectors[35] = {State::obstacle, 0.001F};
  CHECK(Distances(scan).entries[35] == 1);
  CHECK(Distances(scan).least == 1);
}

TEST_CASE("other sectors are sent as entries of 10 degrees, and never as clearer than they are") {
  obstacles::Scan fine = scan_with(180, State::clear);
  fine.sectors[178] = {State::obstacle, 3};  // from -5 to -3 degrees
  fine.sectors[2] = {State::obstacle, 4};
  fine.sectors[1].state = fine.sectors[10].state = State::unknown;
  const auto entries = Distances(fine).entries;
  CHECK(std::vector<int>{entries[35], entries[0], entries[1], entries[2]} ==
        std::vector<int>{801, 300, 801, 65535});

  obstacles::Scan coarse = scan_with(8, State::clear);
  coarse.sectors[0] = {State::obstacle, 3};
  const auto wide = Distances(coarse).entries;
  CHECK(std::vector<int>{wide[33], wide[34], wide[2], wide[3]} == std::vector<int>{801, 300, 300, 801});
}

TEST_CASE("the attitude is that of the time asked for") {
  AttitudeHistory history;
  CHECK(!history.at(kStart));
  history.add({5000ms, {0, 170}}, kStart);
  history.add({5100ms, {10, -170}}, kStart + 100ms);
  CHECK(history.at(kStart + 25ms)->pitch == doctest::Approx(2.5));
  CHECK(history.at(kStart + 25ms)->roll == doctest::Approx(175));
  CHECK(history.at(kStart + 300ms)->pitch == 10);
  CHECK(!history.at(kStart + 400ms));
  CHECK(!history.at(kStart - 300ms));

  SUBCASE("though reports come in a burst") {
    history.add({5120ms, {12, 0}}, kStart + 160ms);
    history.add({5140ms, {14, 0}}, kStart + 160ms);
    CHECK(history.at(kStart + 130ms)->pitch == doctest::Approx(13));
  }
  SUBCASE("after a reboot") {
    history.add({10ms, {20, 0}}, kStart + 200ms);
    history.add({110ms, {30, 0}}, kStart + 300ms);
    CHECK(history.at(kStart + 250ms)->pitch == doctest::Approx(25));
  }
}

/// Offers a scan every 10 ms, and counts what is sent.
struct Flight {
  explicit Flight(const SessionSettings& settings = {}) : session(settings) {}

  void fly(std::chrono::milliseconds length, bool frames = true, const Bytes& heard = {}) {
    for (const Time end = now + length; now < end; now += 10ms) {
      for (const Packet& packet : parsed(heard)) session.hear(packet, now);
      if (frames) session.offer(distances, now, now);
      session.speak(now, 0us, out);
    }
  }

  int sent(MessageId id) const {
    const std::vector<Packet> packets = parsed(out);
    return static_cast<int>(std::count_if(packets.begin(), packets.end(),
                                          [&](const Packet& packet) { return packet.message.id == id; }));
  }

  Session session;
  Distances distances{scan_with(36, State::clear)};
  Time now = kStart;
  Bytes out;
};

TEST_CASE("the session keeps its rates, and falls silent when frames stop") {
  Flight flight;
  flight.fly(2s);
  CHECK(flight.sent(MessageId::obstacle_distance) == 40);
  CHECK(flight.sent(MessageId::heartbeat) == 2);
  CHECK(flight.sent(MessageId::command_long) == 0);
  CHECK(parsed(flight.out).back().sequence == 41);
  flight.fly(50ms, false);
  flight.out.clear();
  flight.fly(3s, false, kAttitude);
  CHECK(flight.out.empty());
  flight.fly(1s);
  CHECK(flight.sent(MessageId::obstacle_distance) == 20);
}

TEST_CASE("a stale scan is not sent") {
  Flight flight;
  CHECK(!flight.session.offer(flight.distances, kStart - 301ms, kStart));
  CHECK(flight.session.offer(flight.distances, kStart - 200ms, kStart));
  flight.session.speak(kStart + 101ms, 0us, flight.out);  // the port was busy
  CHECK(flight.out.empty());
  CHECK(flight.session.counts().dropped_stale == 2);
}

TEST_CASE("the session asks for attitudes only while too few come") {
  const Bytes autopilot_heartbeat = bytes_of({{7, 1}, 0, {MessageId::heartbeat, {0, 0, 0, 0, 2, 12}}});
  Flight flight;
  flight.fly(2500ms, true, autopilot_heartbeat);
  CHECK(flight.sent(MessageId::command_long) == 2);
  CHECK(parsed(flight.out).back().sender == Sender{7, 196});
  flight.fly(3s, true, kAttitude);
  CHECK(flight.sent(MessageId::command_long) == 2);

  SessionSettings never;
  never.attitude_rate = 0;
  Flight quiet(never);
  quiet.fly(2500ms, true, autopilot_heartbeat);
  CHECK(quiet.sent(MessageId::command_long) == 0);
}

TEST_CASE("only the autopilot's attitude counts") {
  const Message attitude = parsed(kAttitude)[0].message;
  const Bytes ground_station = bytes_of({{255, 190}, 0, {MessageId::heartbeat, {0, 0, 0, 0, 6, 8}}});
  Flight flight;
  flight.fly(100ms, true, ground_station + kHeartbeat + bytes_of({{7, 154}, 0, attitude}));
  CHECK(!flight.session.autopilot());
  flight.fly(100ms, true, kAttitude + bytes_of({{8, 1}, 0, attitude}));
  CHECK(flight.session.counts().attitudes == 10);

  SessionSettings other;
  other.system_id = 8;
  Flight deaf(other);
  deaf.fly(100ms, true, kAttitude);
  CHECK(!deaf.session.attitude_at(deaf.now));
  CHECK(parsed(deaf.out).back().sender.system == 8);
}

TEST_CASE("addresses are read, and nothing in one has a default") {
  CHECK(std::get<UdpAddress>(parse_address("UDP://[::1]:14550")).host == "::1");
  CHECK(std::get<UdpAddress>(parse_address("udp://localhost:14550")).port == 14550);
  const auto serial =
      std::get<SerialAddress>(parse_address("serial:///dev/serial/by-path/usb-0:1:1.0:57600"));
  CHECK(serial.device == "/dev/serial/by-path/usb-0:1:1.0");
  CHECK(serial.speed == B57600);

  const std::pair<const char*, const char*> kRefused[] = {{"", "No uri is set"},
                                                          {"/dev/ttyUSB0", "neither"},
                                                          {"tcp://a:1", "neither"},
                                                          {"udp://:14550", "no host"},
                                                          {"udp://0.0.0.0:14550", "no host"},
                                                          {"udp://a", "port from 1"},
                                                          {"udp://a:65536", "port from"},
                                                          {"udp://a:99999999999", "port"},
                                                          {"udp://::1:5", "brackets"},
                                                          {"serial://:9600", "device"},
                                                          {"serial:///dev/a", "baud rates"},
                                                          {"serial:///dev/a:9601", "921600"},
                                                          {"serial://dev/a:9600", "third slash"}};
  for (const auto& refused : kRefused) {
    std::string message;
    try {
      parse_address(refused.first);
    } catch (const Error& error) {
      message = error.what();
    }
    CHECK_MESSAGE(message.find(refused.second) != std::string::npos, std::string(refused.first), ": ",
                  message);
  }
}

}  // namespace
}  // namespace resstac::test
