#include "gst/sgm/stream.hpp"

#include <algorithm>
#include <utility>

#include "gst/common/errors.hpp"

#define GST_CAT_DEFAULT resstac_sgm_debug

namespace resstac::gst::sgm {
namespace {

constexpr int kMostUnequalPairs = 30;  // how far apart the two cameras may change their size
constexpr std::int64_t kLeastWakeInterval = 100 * GST_MSECOND;

/// Raises a flag for a scope.
class Raised {
 public:
  explicit Raised(std::atomic<bool>& flag) : flag_(flag) { flag_ = true; }
  ~Raised() { flag_ = false; }
  Raised(const Raised&) = delete;
  Raised& operator=(const Raised&) = delete;

 private:
  std::atomic<bool>& flag_;
};

}  // namespace

std::int64_t pairing_latency(const SharedState& state, const Options& options) {
  if (state.packed) return 0;
  return longest_pairing_wait(options.sync_tolerance, state.inlets[kLeft].period(),
                              state.inlets[kRight].period());
}

GstFlowReturn Stream::step(bool timed_out) {
  for (Inlet& inlet : state_.inlets) {
    if (!inlet.settle_flush()) continue;
    pacer_.forget_backlog();
    advice_.forget_times();
    discontinuous_ = true;
  }
  const Options options = state_.options.current();
  const bool was_packed = state_.packed;
  const Layout layout = update_layout(options);
  if (layout == Layout::separate) {
    if (!was_packed) {
      const GstFlowReturn flow = step_separate(options, timed_out);
      // No further step comes if this one used up a side's last frame and the other side stays silent.
      return flow == GST_FLOW_OK && a_side_is_exhausted() ? finish(options) : flow;
    }
    throw Error(Error::Kind::input,
                "The stream has changed from packed frames to separate views. Stop the element before "
                "changing its layout or linking sink_right.");
  }

  Inlet& inlet = state_.inlets[kLeft];
  if (!inlet.has_frame()) return inlet.is_exhausted() ? finish(options) : GST_FLOW_OK;
  return handle_pair({inlet.take(), InputFrame{}}, layout, options);
}

Layout Stream::update_layout(const Options& options) {
  const auto& format = state_.inlets[kLeft].format();
  const Layout layout =
      format ? resolve_layout(options.layout, *format, state_.inlets[kRight].is_linked()) : Layout::separate;
  if (layout != Layout::separate) state_.packed = true;
  return layout;
}

bool Stream::a_side_is_exhausted() {
  return state_.inlets[kLeft].is_exhausted() || state_.inlets[kRight].is_exhausted();
}

// The gap stays queued, since it may cover more of this side's frames.
bool Stream::drop_frame_in_gap(Side side, const Options& options) {
  Inlet& inlet = state_.inlets[side];
  const Inlet& other = state_.inlets[opposite(side)];
  const std::optional<std::int64_t> gap_end = other.gap_end();
  if (!gap_end || inlet.gap_end() || !inlet.has_frame()) return false;
  const Candidate frame = inlet.candidate(false);
  const auto tolerance = pairing_tolerance(options.sync_tolerance, frame.period, other.period());
  if (!frame.time || !tolerance || *gap_end - *frame.time <= *tolerance) return false;
  inlet.take();
  count_drop(side);
  return true;
}

GstFlowReturn Stream::step_separate(const Options& options, bool timed_out) {
  auto& inlets = state_.inlets;
  if (drop_frame_in_gap(kLeft, options) || drop_frame_in_gap(kRight, options)) return GST_FLOW_OK;
  if (!inlets[kLeft].has_frame() || !inlets[kRight].has_frame()) {
    // A live camera must not be held up by a dead one: it may feed a recorder as well.
    for (const Side side : kSides) {
      if (timed_out && inlets[opposite(side)].is_stalled() && inlets[side].has_frame()) {
        inlets[side].take();
        count_drop(side);
      }
    }
    return GST_FLOW_OK;
  }

  const BothSides<Candidate> candidates = {inlets[kLeft].candidate(timed_out),
                                           inlets[kRight].candidate(timed_out)};
  const Decision decision = decide(candidates, options.sync_tolerance);
  if (decision.action == Decision::Action::look_ahead) {
    inlets[decision.side].look_ahead();
    return GST_FLOW_OK;
  }
  if (decision.action == Decision::Action::drop) {
    inlets[decision.side].take();
    count_drop(decision.side);
    const std::int64_t skew = advice_.add_drop(decision.side, candidates, options.sync_tolerance);
    state_.statistics.update([&](Statistics& statistics) {
      if (statistics.pairs == 0) statistics.skew = skew;
    });
    return GST_FLOW_OK;
  }

  advice_.add_pair(decision, candidates);
  const auto& left_time = candidates[kLeft].time;
  const auto& right_time = candidates[kRight].time;
  const std::int64_t skew = left_time && right_time ? *right_time - *left_time : 0;
  state_.statistics.update([&](Statistics& statistics) { statistics.skew = skew; });
  return handle_pair({inlets[kLeft].take(), inlets[kRight].take()}, Layout::separate, options);
}

GstFlowReturn Stream::handle_pair(FramePair frames, Layout layout, const Options& options) {
  for (const Side side : kSides) {
    if (side == kRight && layout != Layout::separate) break;
    if (!frames[side].buffer) return GST_FLOW_OK;  // flushed meanwhile
    if (!frames[side].format) {
      throw Error(Error::Kind::input, std::string("A frame reached ") + pad_name(side) +
                                          " without caps. Give its source the frames' format and size.");
    }
  }
  if (layout == Layout::separate && !sizes_agree(frames)) return GST_FLOW_OK;

  const Raised working(state_.working);
  const std::int64_t period = std::max(frames[kLeft].period, frames[kRight].period);
  const GstClockTime upstream_latency = gst_aggregator_get_latency(state_.aggregator);
  const bool live = GST_CLOCK_TIME_IS_VALID(upstream_latency);
  const std::int64_t pairing = pairing_latency(state_, options);
  if (live && options.qos &&
      drop_if_late(frames[kLeft], period, static_cast<std::int64_t>(upstream_latency) + pairing)) {
    return GST_FLOW_OK;
  }

  const std::uint64_t matchers_before = producer_.matchers_made();
  const std::optional<std::int64_t> start = running_time_now();
  const Producer::Outcome outcome = producer_.produce(
      std::move(frames), layout, options, std::exchange(discontinuous_, false), advice_.is_undecided());
  if (producer_.matchers_made() != matchers_before) pacer_.forget_speed();
  if (!outcome.matched) return outcome.flow;
  const std::optional<std::int64_t> end = running_time_now();
  pacer_.add_pair(outcome.match_time, start && end ? *end - *start : 0, period);
  if (!live || !options.qos) pacer_.forget_backlog();
  advice_.add_result(outcome.coverage, producer_.settings());
  if (live) report_latency(pairing + pacer_.allowance());
  return outcome.flow;
}

bool Stream::sizes_agree(const FramePair& frames) {
  const GstVideoInfo& left = frames[kLeft].format->video;
  const GstVideoInfo& right = frames[kRight].format->video;
  if (left.width == right.width && left.height == right.height) {
    sizes_have_agreed_ = true;
    unequal_pairs_ = 0;
    return true;
  }
  unequal_sizes_ = "The views differ in size: " + size_text(left) + " on sink_left, " + size_text(right) +
                   " on sink_right. Give both cameras the same caps, or scale one view with videoscale.";
  if (!sizes_have_agreed_ || ++unequal_pairs_ > kMostUnequalPairs)
    throw Error(Error::Kind::input, unequal_sizes_);
  for (const Side side : kSides) count_drop(side);
  return false;
}

bool Stream::drop_if_late(const InputFrame& frame, std::int64_t period, std::int64_t least_age) {
  const std::optional<std::int64_t> now = running_time_now();
  if (!now || !frame.running_time) return false;
  const bool successor_waiting =
      state_.inlets[kLeft].has_waiting() && (state_.packed || state_.inlets[kRight].has_waiting());
  const std::int64_t overdue = pacer_.overdue(
      {*frame.running_time, *now, period, least_age, state_.configured_latency, successor_waiting});
  if (overdue == 0) return false;

  discontinuous_ = true;
  state_.statistics.update([](Statistics& statistics) { ++statistics.dropped_late; });
  const Statistics statistics = state_.statistics.read();
  const GstClockTime pts = GST_BUFFER_PTS(frame.buffer.get());
  GstMessage* message = gst_message_new_qos(GST_OBJECT(state_.element), TRUE,
                                            gst_segment_to_running_time(&frame.segment, GST_FORMAT_TIME, pts),
                                            gst_segment_to_stream_time(&frame.segment, GST_FORMAT_TIME, pts),
                                            pts, GST_BUFFER_DURATION(frame.buffer.get()));
  const double load = period > 0 ? static_cast<double>(pacer_.match_time()) / static_cast<double>(period) : 1;
  constexpr int kFullQuality = 1'000'000;
  gst_message_set_qos_values(message, overdue, load, kFullQuality);
  gst_message_set_qos_stats(message, GST_FORMAT_BUFFERS, statistics.pairs, statistics.dropped_late);
  gst_element_post_message(state_.element, message);
  return true;
}

void Stream::report_latency(std::int64_t latency) {
  if (state_.own_latency.exchange(latency) == latency) return;
  GST_INFO_OBJECT(state_.element, "latency is now %" GST_TIME_FORMAT, GST_TIME_ARGS(latency));
  gst_element_post_message(state_.element, gst_message_new_latency(GST_OBJECT(state_.element)));
}

void Stream::count_drop(Side side) {
  GST_LOG_OBJECT(state_.element, "dropped a frame from %s", pad_name(side));
  state_.statistics.update([&](Statistics& statistics) { ++statistics.dropped[side]; });
}

GstFlowReturn Stream::finish(const Options& options) {
  if (unequal_pairs_ > 0) post_warning(state_.element, unequal_sizes_.c_str());
  advice_.finish();
  for (const Side side : kSides) {
    if (state_.inlets[side].arrivals() == 0 && state_.inlets[side].has_ended()) {
      post_warning(
          state_.element,
          (std::string(pad_name(side)) + " ended without a frame. Check that view's source.").c_str());
    }
  }
  if (options.stats_interval > 0) state_.statistics.post(state_.element);
  return GST_FLOW_EOS;
}

GstClockTime Stream::wake_time() {
  if (state_.packed) return GST_CLOCK_TIME_NONE;
  for (const Side side : kSides) {
    if (!gst_aggregator_pad_has_buffer(state_.inlets[side].pad())) continue;
    const Inlet& awaited = state_.inlets[opposite(side)];
    if (awaited.is_stalled()) return 0;
    const std::optional<std::int64_t> now = running_time_now();
    if (now) return std::max<std::int64_t>(0, *now) + std::max(kLeastWakeInterval, 2 * awaited.period());
  }
  return GST_CLOCK_TIME_NONE;
}

// Nothing unless the element is playing: running time stands still in a pause, and the clock does not.
std::optional<std::int64_t> Stream::running_time_now() const {
  GstClock* clock = state_.paused ? nullptr : gst_element_get_clock(state_.element);
  if (clock == nullptr) return std::nullopt;
  const GstClockTime now = gst_clock_get_time(clock);
  gst_object_unref(clock);
  return GST_CLOCK_DIFF(gst_element_get_base_time(state_.element), now);
}

}  // namespace resstac::gst::sgm
