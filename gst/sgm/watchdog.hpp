// Speaks up while the task cannot: that sleeps until both views have a frame.
#pragma once

#include <gst/gst.h>

#include <cstdint>
#include <memory>
#include <mutex>

#include "gst/sgm/element.hpp"

namespace resstac::gst::sgm {

/// A callback of the system clock that reports a stalled or unlinked input and posts the periodic statistics.
/// The pipeline's clock would not do, as there is none until the first frame has prerolled.
class Watchdog {
 public:
  explicit Watchdog(Element& element);
  /// Waits for a callback that is under way.
  ~Watchdog();
  Watchdog(const Watchdog&) = delete;
  Watchdog& operator=(const Watchdog&) = delete;

 private:
  /// The clock shares this, since it may call once more after a callback has been unscheduled.
  struct Link {
    std::mutex mutex;
    Watchdog* watchdog = nullptr;
  };

  struct Silence {
    std::int64_t since = 0;          // the last frame
    std::int64_t awaited_since = 0;  // the other side has had a frame
    std::uint64_t arrivals = 0;
  };

  static gboolean on_time(GstClock* clock, GstClockTime time, GstClockID id, gpointer link);
  void schedule(std::int64_t time);
  void tick();
  void check(Side side, std::int64_t now, std::int64_t timeout);

  Element& element_;
  GstClock* clock_;
  GstClockID id_ = nullptr;
  std::shared_ptr<Link> link_;
  BothSides<Silence> silences_{};
  std::int64_t last_report_;
};

}  // namespace resstac::gst::sgm
