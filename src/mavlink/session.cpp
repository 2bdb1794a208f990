#include "src/mavlink/session.hpp"

#include <algorithm>
#include <utility>

namespace resstac::mavlink {

using namespace std::chrono_literals;

namespace {

/// Keeps the average rate though each turn comes a little late, and saves up no turns over a pause.
Time next_turn(Time last, Time now, Clock::duration period) {
  return (last > now - period ? last : now) + period;
}

}  // namespace

bool Session::offer(const Distances& distances, Time captured, Time now) {
  if (is_stale(captured, now)) {
    ++counts_.dropped_stale;
    return false;
  }
  if (waiting_) ++counts_.dropped_replaced;
  waiting_ = Waiting{distances, captured};
  return true;
}

void Session::hear(const Packet& packet, Time now) {
  constexpr auto kGoneAfter = 5s;
  if (settings_.system_id != 0 && packet.sender.system != settings_.system_id) return;
  const std::optional<AttitudeReport> report = read_attitude(packet.message);
  if (!autopilot_ || now - last_heard_ > kGoneAfter) {
    // A gimbal reports an attitude too, which is not the vehicle's.
    const bool is_autopilot =
        is_autopilot_heartbeat(packet.message) || (report && packet.sender.component == kAutopilotComponent);
    if (!is_autopilot) return;
    autopilot_ = packet.sender;
    counting_since_ = now;
    counted_before_ = counts_.attitudes;
  }
  if (!(packet.sender == *autopilot_)) return;
  last_heard_ = now;
  if (!report) return;
  attitudes_.add(*report, now);
  ++counts_.attitudes;
}

std::optional<Time> Session::due() const { return waiting_ ? std::optional(next_scan_) : std::nullopt; }

void Session::speak(Time now, std::chrono::microseconds wall_clock, Bytes& out) {
  if (!waiting_ || now < next_scan_) return;
  const Waiting scan = *waiting_;
  waiting_.reset();
  if (is_stale(scan.captured, now)) {
    ++counts_.dropped_stale;
    return;
  }
  if (now >= next_heartbeat_) {
    send(heartbeat(), out);
    next_heartbeat_ = next_turn(next_heartbeat_, now, 1s);
  }
  const auto age = std::chrono::duration_cast<std::chrono::microseconds>(now - scan.captured);
  send(obstacle_distance(scan.distances, wall_clock - age), out);
  ++counts_.sent;
  if (settings_.max_rate > 0)
    next_scan_ = next_turn(next_scan_, now, Clock::duration(1s) / settings_.max_rate);
  keep_attitudes_coming(now, out);
}

/// It counts before it asks, so as not to slow a stream that somebody else wants faster. It goes on counting,
/// since a request can be lost and a reboot forgets it.
void Session::keep_attitudes_coming(Time now, Bytes& out) {
  if (!autopilot_ || now - counting_since_ < 1s) return;
  const double seconds = std::chrono::duration<double>(now - std::exchange(counting_since_, now)).count();
  const auto reports =
      static_cast<double>(counts_.attitudes - std::exchange(counted_before_, counts_.attitudes));
  if (2 * reports < settings_.attitude_rate * seconds)
    send(request_attitude(*autopilot_, settings_.attitude_rate), out);
}

void Session::send(const Message& message, Bytes& out) {
  const int system = settings_.system_id != 0 ? settings_.system_id : autopilot_ ? autopilot_->system : 1;
  const Sender self{static_cast<std::uint8_t>(system), static_cast<std::uint8_t>(settings_.component_id)};
  append({self, sequence_++, message}, out);
}

}  // namespace resstac::mavlink
