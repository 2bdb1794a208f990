// Takes the next pair off the sink pads, and drops the frames that will never be part of one.
#include <algorithm>
#include <utility>

#include "gst/sgm/task.hpp"

namespace resstac::gst::sgm {
namespace {

constexpr int kMostUnequalPairs = 30;  // how far apart the two cameras may change their size
constexpr std::int64_t kLeastWakeInterval = 100 * GST_MSECOND;
constexpr std::int64_t kLongestLead = GST_SECOND;  // of a live frame over the clock and its predecessors
constexpr int kMostEarlyPairs = 3;                 // more of them are a new timeline
constexpr std::int64_t kShortestGap = 500 * GST_MSECOND;  // single lost frames are not announced

}  // namespace

Task::Task(Element& element)
    : element_(element),
      diagnostics_(element.aggregator),
      disparity_(element.aggregator, Owned<GstPad>(GST_PAD(gst_object_ref(element.aggregator->srcpad)))) {}

GstFlowReturn Task::step(bool timed_out) {
  const auto& sinks = element_.sinks;
  for (const Side side : kSides) {
    if (!sinks[side]->settle_flush()) continue;
    qos_.forget_backlog();
    diagnostics_.forget_times();
    if (matcher_) matcher_->reset_alignment();  // so that a seek gives the same frames wherever it starts
    position_ = sent_until_ = std::nullopt;
    discontinuous_ = true;
  }
  options_ = element_.properties.get();
  const GstClockTime latency = gst_aggregator_get_latency(element_.aggregator);
  latency_ = GST_CLOCK_TIME_IS_VALID(latency) ? std::optional<std::int64_t>(latency) : std::nullopt;
  element_.live = latency_.has_value();
  find_packing();

  const bool packed = element_.packed;
  if (timed_out && sinks.left->stalled && (packed || sinks.right->stalled)) push_gap_until_now();
  const GstFlowReturn flow = packed ? collect_packed() : collect_separate(timed_out);
  // No further step comes if this one used up a side's last frame and the other side stays silent.
  const bool is_over = sinks.left->is_exhausted() || (!packed && sinks.right->is_exhausted());
  return flow == GST_FLOW_OK && is_over ? finish() : flow;
}

GstClockTime Task::wake_time() const {
  const auto& sinks = element_.sinks;
  for (const Side side : kSides) {
    if (sinks[side]->has_waiting() && sinks[opposite(side)]->overdue) return 0;
  }
  const std::optional<std::int64_t> now = running_time_now();
  if (!now) return GST_CLOCK_TIME_NONE;
  return std::max<std::int64_t>(0, *now) +
         std::max({kLeastWakeInterval, 2 * sinks.left->period(), 2 * sinks.right->period()});
}

void Task::find_packing() {
  const auto& [left, right] = element_.sinks;
  if (format_ || !left->format()) return;
  if (resolve_packing(element_.properties.get().layout, *left->format(), right->is_linked()) !=
      Packing::single) {
    element_.packed = true;
    right->close();
  }
}

GstFlowReturn Task::collect_packed() {
  SinkPad& sink = *element_.sinks.left;
  if (!sink.has_frame()) return GST_FLOW_OK;
  const Candidate frame = sink.candidate(false);
  if (!is_early(frame) || is_new_timeline()) return admit({sink.take(), {}});
  drop_early(Side::left, frame);
  return GST_FLOW_OK;
}

GstFlowReturn Task::collect_separate(bool timed_out) {
  const auto& sinks = element_.sinks;
  for (const Side side : kSides) {
    if (lies_in_gap(side)) return drop(side, true);
  }
  if (!sinks.left->has_frame() || !sinks.right->has_frame()) {
    // A live camera must not be held up by a dead one: it may feed a recorder as well.
    for (const Side side : kSides) {
      if (timed_out && sinks[opposite(side)]->overdue && sinks[side]->has_frame()) return drop(side, true);
    }
    return GST_FLOW_OK;
  }

  const BothSides<Candidate> candidates = {sinks.left->candidate(timed_out),
                                           sinks.right->candidate(timed_out)};
  const auto& [left, right] = candidates;
  const Decision decision = decide(candidates, options_.sync_tolerance);
  if (is_early(left) && is_early(right)) {
    if (!is_new_timeline()) {
      for (const Side side : kSides) drop_early(side, candidates[side]);
      return GST_FLOW_OK;
    }
  } else if (decision.action == Decision::Action::drop && is_early(candidates[opposite(decision.side)])) {
    drop_early(opposite(decision.side), candidates[opposite(decision.side)]);
    // The other frame may pair with the next one. If that is early too, it must not hold up its camera.
    if (++early_frames_ == 1) return GST_FLOW_OK;
  }

  if (decision.action == Decision::Action::drop) return drop_unpaired(decision.side, candidates);
  if (decision.action == Decision::Action::look_ahead) {
    sinks[decision.side]->look_ahead();
    return GST_FLOW_OK;
  }
  diagnostics_.add_pair(decision, candidates);
  const std::int64_t skew = left.time && right.time ? *right.time - *left.time : 0;
  element_.update_statistics([&](Statistics& statistics) { statistics.skew = skew; });
  return admit({sinks.left->take(), sinks.right->take()});
}

// The other side's gap stays queued, since it may cover more of this side's frames.
bool Task::lies_in_gap(Side side) {
  SinkPad& sink = *element_.sinks[side];
  const SinkPad& other = *element_.sinks[opposite(side)];
  const std::optional<std::int64_t> gap_end = other.gap_end();
  if (!gap_end || sink.gap_end() || !sink.has_frame()) return false;
  const Candidate frame = sink.candidate(false);
  const auto tolerance = pairing_tolerance(options_.sync_tolerance, frame.period, other.period());
  return frame.time && tolerance && *gap_end - *frame.time > *tolerance;
}

// Such a frame would hold up its own side, or the sink, until its time came.
bool Task::is_early(const Candidate& frame) const {
  const std::optional<std::int64_t> now = latency_ ? running_time_now() : std::nullopt;
  return now && frame.time && *frame.time > std::max(*now, position_.value_or(*now)) + kLongestLead;
}

/// For a pair that is early as a whole. Sources may keep a time of their own, from the start or from now on.
bool Task::is_new_timeline() { return !position_ || ++early_frames_ > kMostEarlyPairs; }

void Task::drop_early(Side side, const Candidate& frame) {
  element_.sinks[side]->take();
  count_drop(side);
  diagnostics_.add_early_frame(side, *frame.time - running_time_now().value_or(0));
}

GstFlowReturn Task::drop_unpaired(Side side, const BothSides<Candidate>& candidates) {
  const std::int64_t skew = diagnostics_.add_drop(side, candidates, options_.sync_tolerance);
  element_.update_statistics([&](Statistics& statistics) {
    if (statistics.pairs == 0) statistics.skew = skew;
  });
  return drop(side, sent_until_ && candidates[side].time > *sent_until_ + kShortestGap);
}

GstFlowReturn Task::drop(Side side, bool leaves_gap) {
  const InputFrame frame = element_.sinks[side]->take();
  count_drop(side);
  if (!frame.format || !frame.running_time || (position_ && is_early({frame.running_time})))
    return GST_FLOW_OK;
  position_ = frame.running_time;
  // Caps that are made from one view may be wrong, so a camera that is only slow to start is waited for.
  const SinkPad& other = *element_.sinks[opposite(side)];
  const bool has_caps =
      format_ || ((other.stalled || (options_.fill_gaps && side == Side::left)) && other.is_linked());
  return leaves_gap && has_caps ? push_gap_for(frame) : GST_FLOW_OK;
}

void Task::count_drop(Side side) {
  RESSTAC_LOG(DEBUG, element_.aggregator, "dropped a frame from %s", pad_name(side));
  element_.update_statistics([&](Statistics& statistics) { ++statistics.dropped[side]; });
}

GstFlowReturn Task::admit(Frames frames) {
  for (const Side side : kSides) {
    if (side == Side::right && element_.packed) break;
    if (!frames[side].buffer) return GST_FLOW_OK;  // flushed meanwhile
    if (!frames[side].format) {
      throw ElementError(Error::Kind::input,
                         std::string("A frame reached ") + pad_name(side) +
                             " without caps. Give its source the frames' format and size.");
    }
  }
  position_ = frames.left.running_time;
  early_frames_ = 0;
  const std::int64_t period = std::max(frames.left.period, frames.right.period);
  if ((!element_.packed && !sizes_agree(frames)) || drop_if_late(frames.left, period)) return GST_FLOW_OK;

  element_.working = true;
  GstFlowReturn flow = GST_FLOW_ERROR;
  run_guarded(element_.aggregator, [&] { flow = process(std::move(frames), period); });
  element_.working = false;
  return flow;
}

bool Task::sizes_agree(const Frames& frames) {
  const GstVideoInfo& left = frames.left.format->video;
  const GstVideoInfo& right = frames.right.format->video;
  if (left.width == right.width && left.height == right.height) {
    sizes_have_agreed_ = true;
    unequal_pairs_ = 0;
    return true;
  }
  unequal_sizes_ = "The views differ in size: " + size_text(left.width, left.height) + " on sink_left, " +
                   size_text(right.width, right.height) +
                   " on sink_right. Give both cameras the same caps, or scale one view with videoscale.";
  if (!sizes_have_agreed_ || ++unequal_pairs_ > kMostUnequalPairs) {
    throw ElementError(Error::Kind::input, unequal_sizes_);
  }
  for (const Side side : kSides) count_drop(side);
  return false;
}

bool Task::drop_if_late(const InputFrame& frame, std::int64_t period) {
  const std::optional<std::int64_t> now = latency_ && options_.qos ? running_time_now() : std::nullopt;
  if (!now || !frame.running_time) return false;
  const bool successor_waiting =
      element_.sinks.left->has_waiting() && (element_.packed || element_.sinks.right->has_waiting());
  const std::int64_t overdue =
      qos_.overdue({*frame.running_time, *now, period, *latency_ + element_.pairing_latency(options_),
                    element_.configured_latency, successor_waiting});
  if (overdue == 0) return false;

  RESSTAC_LOG(DEBUG, element_.aggregator, "dropped a pair that is %" GST_TIME_FORMAT " late",
              GST_TIME_ARGS(overdue));
  discontinuous_ = true;
  element_.update_statistics([](Statistics& statistics) { ++statistics.dropped_late; });
  const Statistics statistics = element_.statistics();
  const GstClockTime pts = GST_BUFFER_PTS(frame.buffer.get());
  GstMessage* message = gst_message_new_qos(GST_OBJECT(element_.aggregator), TRUE,
                                            gst_segment_to_running_time(&frame.segment, GST_FORMAT_TIME, pts),
                                            gst_segment_to_stream_time(&frame.segment, GST_FORMAT_TIME, pts),
                                            pts, GST_BUFFER_DURATION(frame.buffer.get()));
  const double load = period > 0 ? static_cast<double>(qos_.match_time()) / static_cast<double>(period) : 1;
  constexpr int kFullQuality = 1'000'000;
  gst_message_set_qos_values(message, overdue, load, kFullQuality);
  gst_message_set_qos_stats(message, GST_FORMAT_BUFFERS, statistics.pairs, statistics.dropped_late);
  gst_element_post_message(GST_ELEMENT(element_.aggregator), message);
  return true;
}

GstFlowReturn Task::finish() {
  if (unequal_pairs_ > 0) post_warning(element_.aggregator, unequal_sizes_);
  diagnostics_.finish();
  for (const Side side : kSides) {
    if (element_.sinks[side]->arrivals() > 0 || !element_.sinks[side]->has_ended()) continue;
    post_warning(element_.aggregator,
                 std::string(pad_name(side)) + " ended without a frame. Check that view's source.");
  }
  if (options_.fill_gaps) fill_empty_stream();
  if (options_.stats_interval > 0) element_.post_statistics();
  RESSTAC_LOG(INFO, element_.aggregator, "ending with %" GST_PTR_FORMAT,
              element_.statistics().to_structure().get());
  return GST_FLOW_EOS;
}

// Nothing unless the element is playing: running time stands still in a pause, and the clock does not.
std::optional<std::int64_t> Task::running_time_now() const {
  GstElement* element = GST_ELEMENT(element_.aggregator);
  GstClock* clock = element_.paused ? nullptr : gst_element_get_clock(element);
  if (clock == nullptr) return std::nullopt;
  const GstClockTime now = gst_clock_get_time(clock);
  gst_object_unref(clock);
  return GST_CLOCK_DIFF(gst_element_get_base_time(element), now);
}

std::optional<std::int64_t> Task::running_time_since(std::optional<std::int64_t> start) const {
  const std::optional<std::int64_t> now = running_time_now();
  return start && now ? std::optional(*now - *start) : std::nullopt;
}

}  // namespace resstac::gst::sgm
