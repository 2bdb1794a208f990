#include "gst/sgm/inlet.hpp"

#include <algorithm>
#include <utility>

#include "gst/common/errors.hpp"

namespace resstac::gst::sgm {
namespace {

// Over 70 years. Sums and differences of such times stay within 64 bits.
constexpr guint64 kLatestTime = G_MAXINT64 / 4;

// The base class queues a gap event as an empty buffer.
bool is_gap(GstBuffer* buffer) {
  return GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_GAP) && gst_buffer_get_size(buffer) == 0;
}

bool is_outside_segment(const InputFrame& frame) {
  const GstClockTime start = GST_BUFFER_PTS(frame.buffer.get());
  if (!frame.running_time) return false;
  const GstClockTime stop = frame.period > 0 ? start + frame.period : GST_CLOCK_TIME_NONE;
  return !gst_segment_clip(&frame.segment, GST_FORMAT_TIME, start, stop, nullptr, nullptr);
}

}  // namespace

Inlet::Inlet(GstAggregator* element, Side side) : element_(element), side_(side) {
  GstPadTemplate* pad_template = gst_element_get_pad_template(GST_ELEMENT(element), pad_name(side));
  pad_ = GST_AGGREGATOR_PAD(g_object_new(GST_TYPE_AGGREGATOR_PAD, "name", pad_name(side), "direction",
                                         GST_PAD_SINK, "template", pad_template, nullptr));
  constexpr auto kObserved = static_cast<GstPadProbeType>(
      GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM | GST_PAD_PROBE_TYPE_EVENT_FLUSH);
  gst_pad_add_probe(GST_PAD(pad_), kObserved, observe, this, nullptr);
  gst_element_add_pad(GST_ELEMENT(element), GST_PAD(pad_));
}

void Inlet::set_caps(GstCaps* caps) {
  if (format_ && gst_caps_is_strictly_equal(caps, format_->caps.get())) return;
  format_ = std::make_shared<const InputFormat>(caps, side_);
  const GstVideoInfo& video = format_->video;
  period_ = video.fps_n > 0 ? gst_util_uint64_scale_int_round(GST_SECOND, video.fps_d, video.fps_n) : 0;
}

bool Inlet::has_frame() {
  if (held_) return true;
  while (GstBuffer* buffer = gst_aggregator_pad_peek_buffer(pad_)) {
    const InputFrame frame = describe(buffer);
    if (!is_gap(buffer) && !is_outside_segment(frame)) return true;
    pop();
    const Owned<GstEvent> sent(gst_pad_get_sticky_event(element_->srcpad, GST_EVENT_SEGMENT, 0));
    if (is_gap(buffer) && side_ == kLeft && sent) {
      gst_pad_push_event(element_->srcpad,
                         gst_event_new_gap(GST_BUFFER_PTS(buffer), GST_BUFFER_DURATION(buffer)));
    }
  }
  return false;
}

std::optional<std::int64_t> Inlet::gap_end() const {
  if (held_) return std::nullopt;
  const InputFrame gap = describe(gst_aggregator_pad_peek_buffer(pad_));
  if (!gap.running_time || !is_gap(gap.buffer.get())) return std::nullopt;
  const GstClockTime duration = GST_BUFFER_DURATION(gap.buffer.get());
  if (duration > kLatestTime || gap.segment.rate < 0) return gap.running_time;
  return *gap.running_time +
         static_cast<std::int64_t>(static_cast<double>(duration) / std::max(1.0, gap.segment.rate));
}

bool Inlet::is_exhausted() { return gst_aggregator_pad_is_eos(pad_) && !has_frame(); }

Candidate Inlet::candidate(bool give_up) {
  const InputFrame queued = describe(gst_aggregator_pad_peek_buffer(pad_));
  if (!held_) return {queued.running_time, queued.period, false, std::nullopt, previous_time_};
  const bool settled = queued.buffer || give_up || gst_aggregator_pad_is_eos(pad_);
  const bool has_successor = queued.buffer && !is_gap(queued.buffer.get());
  return {held_->running_time, held_->period, settled, has_successor ? queued.running_time : std::nullopt,
          previous_time_};
}

void Inlet::look_ahead() {
  InputFrame frame = describe(pop().release());
  if (frame.buffer) held_ = std::move(frame);
}

InputFrame Inlet::take() {
  InputFrame frame = held_ ? std::move(*held_) : describe(pop().release());
  held_.reset();
  previous_time_ = frame.running_time;
  return frame;
}

bool Inlet::settle_flush() {
  if (!flushed_.exchange(false)) return false;
  held_.reset();
  previous_time_.reset();
  return true;
}

void Inlet::reset() {
  held_.reset();
  previous_time_.reset();
  format_.reset();
  period_ = 0;
  arrivals_ = 0;
  waiting_ = 0;
  ended_ = stalled_ = flushed_ = false;
  note_refusal(nullptr);
}

void Inlet::note_refusal(GstCaps* caps) {
  const std::lock_guard lock(refusal_mutex_);
  refused_.reset(caps != nullptr ? gst_caps_ref(caps) : nullptr);
}

GstPadProbeReturn Inlet::observe(GstPad*, GstPadProbeInfo* info, gpointer data) {
  auto& self = *static_cast<Inlet*>(data);
  if ((info->type & GST_PAD_PROBE_TYPE_BUFFER) == 0) {
    run_guarded(self.element_, [&] { self.observe_event(GST_PAD_PROBE_INFO_EVENT(info)); });
    return GST_PAD_PROBE_OK;
  }
  if (is_gap(GST_PAD_PROBE_INFO_BUFFER(info))) return GST_PAD_PROBE_OK;
  ++self.waiting_;
  ++self.arrivals_;
  self.stalled_ = false;
  return GST_PAD_PROBE_OK;
}

void Inlet::observe_event(GstEvent* event) {
  switch (GST_EVENT_TYPE(event)) {
    case GST_EVENT_CAPS: {
      // GStreamer refuses such caps before the element sees them, and says no more than "not negotiated".
      GstCaps* caps = nullptr;
      gst_event_parse_caps(event, &caps);
      const bool accepted = gst_pad_query_accept_caps(GST_PAD(pad_), caps);
      note_refusal(nullptr);
      if (!accepted) throw unsupported_caps(caps, side_);
      break;
    }
    case GST_EVENT_EOS: {
      ended_ = true;
      const bool negotiated = gst_pad_has_current_caps(GST_PAD(pad_));
      const std::lock_guard lock(refusal_mutex_);
      if (refused_ && !negotiated) throw unsupported_caps(refused_.get(), side_);
      break;
    }
    case GST_EVENT_FLUSH_STOP:
      waiting_ = 0;
      ended_ = stalled_ = false;
      flushed_ = true;
      break;
    default:
      break;
  }
}

// Takes over the reference to `buffer`, which may be null.
InputFrame Inlet::describe(GstBuffer* buffer) const {
  InputFrame frame;
  frame.buffer.reset(buffer);
  if (buffer == nullptr) return frame;
  frame.format = format_;
  frame.segment_seqnum = segment_seqnum_;
  {
    const ObjectLock lock(pad_);
    frame.segment = pad_->segment;
  }
  if (frame.segment.format != GST_FORMAT_TIME) gst_segment_init(&frame.segment, GST_FORMAT_TIME);

  frame.period = period_;
  if (frame.period == 0 && GST_BUFFER_DURATION(buffer) <= kLatestTime)
    frame.period = GST_BUFFER_DURATION(buffer);
  guint64 magnitude = 0;
  const int sign =
      gst_segment_to_running_time_full(&frame.segment, GST_FORMAT_TIME, GST_BUFFER_PTS(buffer), &magnitude);
  if (sign != 0) frame.running_time = sign * static_cast<std::int64_t>(std::min(magnitude, kLatestTime));
  return frame;
}

Owned<GstBuffer> Inlet::pop() {
  Owned<GstBuffer> buffer(gst_aggregator_pad_pop_buffer(pad_));
  if (buffer && !is_gap(buffer.get()) && --waiting_ < 0) ++waiting_;  // a flush may have zeroed it
  return buffer;
}

}  // namespace resstac::gst::sgm
