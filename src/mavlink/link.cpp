#include "src/mavlink/link.hpp"

#include <poll.h>
#include <sys/eventfd.h>

#include <algorithm>
#include <utility>

#include "resstac/resstac.hpp"

namespace resstac::mavlink {

using namespace std::chrono_literals;

namespace {

constexpr auto kRetryPeriod = 200ms;
constexpr auto kBacklogPoll = 2ms;
constexpr auto kProvenAfter = 1s;  // a port that fails again sooner has not come back

std::chrono::microseconds wall_clock() {
  return std::chrono::duration_cast<std::chrono::microseconds>(
      std::chrono::system_clock::now().time_since_epoch());
}

}  // namespace

Link::Link(Address address, const SessionSettings& settings, Reporter reporter)
    : address_(std::move(address)),
      max_age_(std::chrono::nanoseconds(settings.max_age)),
      reporter_(std::move(reporter)),
      wakeup_(eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC)),
      session_(settings) {
  if (wakeup_.get() < 0) {
    throw Error(Error::Kind::device,
                "Too many files are open for a MAVLink link. Raise the limit with ulimit -n.");
  }
  thread_ = std::thread([this] { run(); });
}

Link::~Link() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  changed_.notify_all();
  wake();
  thread_.join();
}

bool Link::offer(const obstacles::Scan& scan, Time captured) {
  const Distances distances(scan);
  {
    const std::lock_guard lock(mutex_);
    if (!session_.offer(distances, captured, Clock::now())) return false;
    has_unsent_ = true;
  }
  wake();
  return true;
}

void Link::drain() {
  std::unique_lock lock(mutex_);
  changed_.wait_for(lock, std::min<Clock::duration>(max_age_, 1s), [&] { return !has_unsent_; });
}

std::optional<obstacles::Attitude> Link::attitude_at(Time time) const {
  const std::lock_guard lock(mutex_);
  return session_.attitude_at(time);
}

LinkStatus Link::status() const {
  const std::lock_guard lock(mutex_);
  return {session_.counts(), is_open_, session_.autopilot()};
}

void Link::run() noexcept {
  while (true) {
    try {
      Port port(address_);
      serve(port);
    } catch (const std::exception& error) {
      report(error.what());
    }
    std::unique_lock lock(mutex_);
    is_open_ = false;
    if (changed_.wait_for(lock, kRetryPeriod, [&] { return stopping_; })) return;
  }
}

/// Returns when the link stops, and throws when the port fails.
void Link::serve(Port& port) {
  const Time opened = Clock::now();
  Time written = opened;
  Parser parser;
  Bytes out;
  std::uint8_t in[8192];
  std::size_t count = 0;
  while (true) {
    // A scan waits in the session and not in the port's queue, so that a newer one can replace it.
    const bool is_busy = port.has_backlog();
    Clock::duration pause = kProvenAfter;
    out.clear();
    std::unique_lock lock(mutex_);
    if (stopping_) return;
    const Time now = Clock::now();
    is_open_ = true;
    parser.feed(in, count, [&](const Packet& packet) { session_.hear(packet, now); });
    if (!is_busy) session_.speak(now, wall_clock(), out);
    if (is_busy || !out.empty()) {
      pause = kBacklogPoll;
    } else if (const std::optional<Time> due = session_.due()) {
      pause = *due - now;
    } else if (std::exchange(has_unsent_, false)) {
      changed_.notify_all();
    }
    lock.unlock();

    if (!out.empty()) {
      port.write(out);
      written = now;
    } else if (is_busy && now - written > max_age_) {
      port.discard_backlog();
    }
    if (now - opened >= kProvenAfter) report("");
    count = wait(port.descriptor(), pause) ? port.read(in, sizeof in) : 0;
  }
}

/// Returns whether the descriptor has bytes or a failure to read.
bool Link::wait(int descriptor, Clock::duration longest) const {
  pollfd watched[] = {{descriptor, POLLIN, 0}, {wakeup_.get(), POLLIN, 0}};
  poll(watched, 2, static_cast<int>(std::chrono::ceil<std::chrono::milliseconds>(longest).count()));
  eventfd_t ignored = 0;
  if (watched[1].revents != 0) eventfd_read(wakeup_.get(), &ignored);
  return watched[0].revents != 0;
}

void Link::wake() const { eventfd_write(wakeup_.get(), 1); }

void Link::report(const std::string& trouble) {
  if (trouble == trouble_) return;
  trouble_ = trouble;
  reporter_(trouble);
}

}  // namespace resstac::mavlink
