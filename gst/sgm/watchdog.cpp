#include "gst/sgm/watchdog.hpp"

#include <algorithm>
#include <string>

namespace resstac::gst::sgm {
namespace {

constexpr std::int64_t kLongestTick = 100 * GST_MSECOND;
constexpr std::int64_t kShortestTick = GST_MSECOND;
// A queue holds a second by default. A longer wait would stop the sound camera, and its other consumers.
constexpr std::int64_t kLongestLiveWait = 500 * GST_MSECOND;
constexpr int kLeastStallPeriods = 3;  // a slow camera is not a stalled one
constexpr int kUnlinkedTimeouts = 3;   // decoders and network sources link their pads late

std::string unlinked_text(Side side) {
  if (side == Side::left) return "sink_left is not linked. Link the left view, or a packed stream, to it.";
  return "sink_right is not linked, and the caps do not say that sink_left carries both views. Link the "
         "right view to it, or set layout=side-by-side or layout=top-bottom.";
}

std::string stall_text(Side side, bool with_other, std::int64_t silence) {
  return std::string("No frame has reached ") + (with_other ? "sink_left or sink_right" : pad_name(side)) +
         " for " + std::to_string(silence / GST_MSECOND) + " ms. Check " +
         (with_other ? "the cameras" : "that camera") + ", and that nothing upstream drops or holds frames.";
}

}  // namespace

Watchdog::Watchdog(Element& element)
    : element_(element),
      clock_(gst_system_clock_obtain()),
      link_(std::make_shared<Link>()),
      last_report_(gst_clock_get_time(clock_)) {
  const std::lock_guard lock(link_->mutex);
  link_->watchdog = this;
  silences_.left = silences_.right = {last_report_, last_report_};
  schedule(last_report_ + kShortestTick);
}

Watchdog::~Watchdog() {
  {
    const std::lock_guard lock(link_->mutex);
    link_->watchdog = nullptr;
  }
  gst_clock_id_unschedule(id_);
  gst_clock_id_unref(id_);
  gst_object_unref(clock_);
}

gboolean Watchdog::on_time(GstClock*, GstClockTime, GstClockID, gpointer link) {
  Link& shared = **static_cast<std::shared_ptr<Link>*>(link);
  const std::lock_guard lock(shared.mutex);
  if (Watchdog* self = shared.watchdog) run_guarded(self->element_.aggregator, [self] { self->tick(); });
  return TRUE;
}

void Watchdog::schedule(std::int64_t time) {
  auto* link = new std::shared_ptr<Link>(link_);
  if (id_ != nullptr) gst_clock_id_unref(id_);
  id_ = gst_clock_new_single_shot_id(clock_, time);
  gst_clock_id_wait_async(id_, on_time, link,
                          [](gpointer data) { delete static_cast<std::shared_ptr<Link>*>(data); });
}

void Watchdog::tick() {
  const Options options = element_.properties.get();
  const auto now = static_cast<std::int64_t>(gst_clock_get_time(clock_));
  std::int64_t delay = kLongestTick;
  if (options.stats_interval > 0) {
    if (now - last_report_ >= options.stats_interval) {
      last_report_ = now;
      if (!element_.paused && element_.outcome == GST_FLOW_OK) element_.post_statistics();
    }
    delay = std::clamp(options.stats_interval - (now - last_report_), kShortestTick, kLongestTick);
  }
  schedule(now + delay);
  for (const Side side : kSides) {
    if (!options.ignore_eos) element_.sinks[side]->deliver_ignored_eos();
    check(side, now, options.stall_timeout);
  }
}

void Watchdog::check(Side side, std::int64_t now, std::int64_t timeout) {
  SinkPad& sink = *element_.sinks[side];
  SinkPad& other = *element_.sinks[opposite(side)];
  Silence& silence = silences_[side];
  const bool is_expected = timeout > 0 && !(element_.packed && side == Side::right) && !element_.working &&
                           !element_.paused && element_.outcome == GST_FLOW_OK && !sink.has_ended();
  if (!is_expected || sink.has_waiting() || sink.arrivals() != silence.arrivals) {
    silence = {now, now, sink.arrivals()};
    return;
  }
  // Cameras that wait for a trigger fall silent together, and may come back together.
  const Silence& others = silences_[opposite(side)];
  const bool other_is_silent = element_.live && !other.has_waiting() && other.arrivals() == others.arrivals;
  if (other_is_silent && now - others.since > kLongestLiveWait && sink.is_linked()) sink.overdue = false;
  if (!sink.overdue && !other.has_waiting()) silence.awaited_since = now;
  // A file or an application may take its time, unless it keeps the other side waiting.
  if (!element_.live || !sink.is_linked()) silence.since = silence.awaited_since;

  const auto has_lasted = [&](std::int64_t since, std::int64_t limit) {
    return now - since >= limit && (now - since) / kLeastStallPeriods >= sink.period();
  };
  if (has_lasted(silence.since, timeout) && !sink.stalled.exchange(true) && !other.stalled) {
    const bool with_other = other_is_silent && other.is_linked() && now - others.since > timeout / 2;
    post_warning(element_.aggregator,
                 sink.is_linked() ? stall_text(side, with_other, now - silence.since) : unlinked_text(side));
  }
  if (has_lasted(silence.awaited_since, std::min(timeout, kLongestLiveWait))) sink.overdue = true;
  if (!sink.is_linked() && (now - silence.since) / kUnlinkedTimeouts >= timeout) {
    run_guarded(element_.aggregator, [&] { throw ElementError(Error::Kind::input, unlinked_text(side)); });
    element_.end(GST_FLOW_ERROR);
  }
}

}  // namespace resstac::gst::sgm
