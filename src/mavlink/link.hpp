// Runs a Session over a Port on a thread of its own, so that no caller ever waits for the port.
#pragma once

#include <condition_variable>
#include <functional>
#include <mutex>
#include <optional>
#include <string>
#include <thread>

#include "src/mavlink/port.hpp"
#include "src/mavlink/session.hpp"

namespace resstac::mavlink {

struct LinkStatus : Counts {
  bool is_open = false;
  std::optional<Sender> autopilot;
};

/// Any thread may call it. A port that cannot be opened, or is lost, is tried again for as long as the link
/// lives.
class Link {
 public:
  /// Called on the link's thread with each new trouble, and with "" when the port works again.
  using Reporter = std::function<void(const std::string& trouble)>;

  Link(Address address, const SessionSettings& settings, Reporter reporter);
  ~Link();

  /// As Session::offer().
  bool offer(const obstacles::Scan& scan, Time captured);

  /// Waits until the last scan has left, but no longer than it stays fresh or a second.
  void drain();

  std::optional<obstacles::Attitude> attitude_at(Time time) const;
  LinkStatus status() const;

 private:
  void run() noexcept;
  void serve(Port& port);
  bool wait(int descriptor, Clock::duration longest) const;
  void wake() const;
  void report(const std::string& trouble);

  const Address address_;
  const Clock::duration max_age_;
  const Reporter reporter_;
  const Descriptor wakeup_;
  std::string trouble_;  // the link's thread's

  mutable std::mutex mutex_;
  std::condition_variable changed_;
  Session session_;
  bool is_open_ = false;
  bool has_unsent_ = false;
  bool stopping_ = false;

  std::thread thread_;
};

}  // namespace resstac::mavlink
