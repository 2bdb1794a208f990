#include "gst/sgm/watchdog.hpp"

#include <algorithm>
#include <string>

#include "gst/common/errors.hpp"

namespace resstac::gst::sgm {
namespace {

using std::chrono::nanoseconds;

constexpr nanoseconds kLongestTick = std::chrono::milliseconds(100);
constexpr nanoseconds kShortestTick = std::chrono::milliseconds(1);
constexpr int kLeastStallPeriods = 3;  // a slow camera is not a stalled one
constexpr int kUnlinkedTimeouts = 3;   // decoders and network sources link their pads late

std::string unlinked_text(Side side) {
  if (side == kLeft) return "sink_left is not linked. Link the left view, or a packed stream, to it.";
  return "sink_right is not linked, and the caps do not say that sink_left carries both views. Link the "
         "right view to it, or set layout=side-by-side or layout=top-bottom.";
}

std::string stall_text(Side side, nanoseconds waited) {
  return std::string("No frame has reached ") + pad_name(side) + " for " +
         std::to_string(std::chrono::duration_cast<std::chrono::milliseconds>(waited).count()) +
         " ms, while " + pad_name(opposite(side)) +
         " has frames waiting. Check that camera, and that nothing upstream drops or holds its frames.";
}

}  // namespace

Watchdog::Watchdog(SharedState& state) : state_(state), thread_([this] { run(); }) {}

Watchdog::~Watchdog() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  wake_.notify_one();
  thread_.join();
}

void Watchdog::run() {
  Clock::time_point last_report = Clock::now();
  while (true) {
    const Options options = state_.options.current();
    nanoseconds tick = kLongestTick;
    if (options.stall_timeout > 0) {
      run_guarded(state_.element, [&] {
        for (const Side side : kSides) check_input(side, nanoseconds(options.stall_timeout));
      });
    }
    if (const nanoseconds interval(options.stats_interval); interval.count() > 0) {
      if (Clock::now() - last_report >= interval) {
        last_report = Clock::now();
        if (!state_.paused && !state_.finished) state_.statistics.post(state_.element);
      }
      tick = std::clamp<nanoseconds>(interval - (Clock::now() - last_report), kShortestTick, kLongestTick);
    }
    std::unique_lock lock(mutex_);
    if (wake_.wait_for(lock, tick, [this] { return stopping_; })) return;
  }
}

bool Watchdog::is_awaited(Side side) const {
  if (state_.packed || state_.working || state_.paused || state_.finished) return false;
  const Inlet& inlet = state_.inlets[side];
  if (inlet.has_waiting() || inlet.has_ended()) return false;
  return inlet.is_stalled() || state_.inlets[opposite(side)].has_waiting();
}

void Watchdog::check_input(Side side, nanoseconds timeout) {
  Inlet& inlet = state_.inlets[side];
  Wait& wait = waits_[side];
  if (!is_awaited(side) || inlet.arrivals() != wait.arrivals) {
    wait = {Clock::now(), inlet.arrivals()};
    return;
  }
  const nanoseconds waited = Clock::now() - wait.since;
  if (waited < timeout || waited.count() / kLeastStallPeriods < inlet.period()) return;
  if (!inlet.is_stalled()) {
    inlet.mark_stalled();
    post_warning(state_.element,
                 (inlet.is_linked() ? stall_text(side, waited) : unlinked_text(side)).c_str());
  }
  if (!inlet.is_linked() && waited / kUnlinkedTimeouts >= timeout) {
    state_.finished = true;
    throw Error(Error::Kind::input, unlinked_text(side));
  }
}

}  // namespace resstac::gst::sgm
