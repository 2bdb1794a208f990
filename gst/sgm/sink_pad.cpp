#include "gst/sgm/sink_pad.hpp"

#include <algorithm>
#include <utility>

#include "gst/sgm/element.hpp"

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

struct GstResstacSgmPad {
  GstAggregatorPad parent;
  SinkPad* sink;
};

}  // namespace

GType SinkPad::type() {
  const auto class_init = [](gpointer pad_class, gpointer) {
    G_OBJECT_CLASS(pad_class)->finalize = [](GObject* pad) {
      delete &of(GST_AGGREGATOR_PAD(pad));
      G_OBJECT_CLASS(g_type_class_peek(GST_TYPE_AGGREGATOR_PAD))->finalize(pad);
    };
    GST_AGGREGATOR_PAD_CLASS(pad_class)->flush = [](GstAggregatorPad* pad, GstAggregator*) {
      of(pad).flush();
      return GST_FLOW_OK;
    };
  };
  static const GType type = g_type_register_static_simple(GST_TYPE_AGGREGATOR_PAD, "GstResstacSgmPad",
                                                          sizeof(GstAggregatorPadClass), class_init,
                                                          sizeof(GstResstacSgmPad), nullptr, GTypeFlags{});
  return type;
}

SinkPad* SinkPad::add_to(Element& element, Side side) {
  GstElement* owner = GST_ELEMENT(element.aggregator);
  auto* pad = static_cast<GstResstacSgmPad*>(
      g_object_new(type(), "name", pad_name(side), "direction", GST_PAD_SINK, "template",
                   gst_element_get_pad_template(owner, pad_name(side)), nullptr));
  pad->sink = new SinkPad(element, side, &pad->parent);
  constexpr auto kArrivals = static_cast<GstPadProbeType>(
      GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM | GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM);
  gst_pad_add_probe(GST_PAD(pad), kArrivals, on_arrival, pad->sink, nullptr);
  gst_element_add_pad(owner, GST_PAD(pad));
  return pad->sink;
}

SinkPad& SinkPad::of(GstAggregatorPad* pad) { return *reinterpret_cast<GstResstacSgmPad*>(pad)->sink; }

void SinkPad::set_caps(GstCaps* caps) {
  if (format_ && gst_caps_is_strictly_equal(caps, format_->caps.get())) return;
  format_ = std::make_shared<const InputFormat>(caps, side_);
  RESSTAC_LOG(DEBUG, element_.aggregator, "%s has %" GST_PTR_FORMAT, pad_name(side_), caps);
  const GstVideoInfo& video = format_->video;
  period_ = video.fps_n > 0 ? gst_util_uint64_scale_int_round(GST_SECOND, video.fps_d, video.fps_n) : 0;
}

bool SinkPad::has_frame() {
  if (held_) return true;
  while (GstBuffer* buffer = gst_aggregator_pad_peek_buffer(pad_)) {
    const InputFrame frame = describe(buffer);
    if (!is_gap(buffer) && !is_outside_segment(frame)) return true;
    pop();
    GstPad* source = element_.aggregator->srcpad;
    const Owned<GstEvent> sent(gst_pad_get_sticky_event(source, GST_EVENT_SEGMENT, 0));
    if (is_gap(buffer) && side_ == Side::left && sent) {
      gst_pad_push_event(source, gst_event_new_gap(GST_BUFFER_PTS(buffer), GST_BUFFER_DURATION(buffer)));
    }
  }
  return false;
}

std::optional<std::int64_t> SinkPad::gap_end() const {
  if (held_) return std::nullopt;
  const InputFrame gap = describe(gst_aggregator_pad_peek_buffer(pad_));
  if (!gap.running_time || !is_gap(gap.buffer.get())) return std::nullopt;
  const GstClockTime duration = GST_BUFFER_DURATION(gap.buffer.get());
  if (duration > kLatestTime || gap.segment.rate < 0) return gap.running_time;
  return *gap.running_time +
         static_cast<std::int64_t>(static_cast<double>(duration) / std::max(1.0, gap.segment.rate));
}

Candidate SinkPad::candidate(bool give_up) {
  const InputFrame queued = describe(gst_aggregator_pad_peek_buffer(pad_));
  if (!held_) return {queued.running_time, queued.period, false, std::nullopt, previous_time_};
  const bool settled = queued.buffer || give_up || gst_aggregator_pad_is_eos(pad_);
  const bool has_successor = queued.buffer && !is_gap(queued.buffer.get());
  return {held_->running_time, held_->period, settled, has_successor ? queued.running_time : std::nullopt,
          previous_time_};
}

void SinkPad::look_ahead() {
  InputFrame frame = describe(pop().release());
  if (frame.buffer) held_ = std::move(frame);
}

InputFrame SinkPad::take() {
  InputFrame frame = held_ ? std::move(*held_) : describe(pop().release());
  held_.reset();
  previous_time_ = frame.running_time;
  return frame;
}

InputFrame SinkPad::placeholder() const {
  InputFrame frame = describe(gst_buffer_new());
  GST_BUFFER_PTS(frame.buffer.get()) = frame.segment.start;
  frame.running_time = frame.segment.base;
  return frame;
}

bool SinkPad::settle_flush() {
  if (!flushed_.exchange(false)) return false;
  held_.reset();
  previous_time_.reset();
  return true;
}

void SinkPad::flush() {
  waiting_ = 0;
  ended_ = eos_ignored_ = closed_ = overdue = stalled = false;
  flushed_ = true;
}

void SinkPad::reset() {
  flush();
  settle_flush();
  format_.reset();
  period_ = 0;
  arrivals_ = 0;
  note_refusal(nullptr);
}

void SinkPad::close() {
  closed_ = true;
  // GStreamer 1.14 asserts that a pad is empty when it ends.
  if (has_waiting() || Owned<GstBuffer>(gst_aggregator_pad_peek_buffer(pad_))) return;
  Element::base_class().sink_event(element_.aggregator, pad_, gst_event_new_eos());
}

void SinkPad::deliver_ignored_eos() {
  if (eos_ignored_.exchange(false)) gst_pad_send_event(pad(), gst_event_new_eos());
}

void SinkPad::note_refusal(GstCaps* caps) {
  const ObjectLock lock(pad_);
  refused_.reset(caps != nullptr ? gst_caps_ref(caps) : nullptr);
}

// This runs in the upstream thread, before the base class queues anything.
GstPadProbeReturn SinkPad::on_arrival(GstPad*, GstPadProbeInfo* info, gpointer data) {
  auto& self = *static_cast<SinkPad*>(data);
  if ((info->type & GST_PAD_PROBE_TYPE_BUFFER) != 0) {
    if (is_gap(GST_PAD_PROBE_INFO_BUFFER(info)) ? !self.closed_ : self.admit_frame()) return GST_PAD_PROBE_OK;
    gst_buffer_unref(GST_PAD_PROBE_INFO_BUFFER(info));
    GST_PAD_PROBE_INFO_FLOW_RETURN(info) = GST_FLOW_EOS;
    return GST_PAD_PROBE_HANDLED;
  }
  bool admitted = true;
  if ((info->type & GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM) != 0) {
    admitted =
        !self.closed_ || !GST_QUERY_IS_SERIALIZED(GST_PAD_PROBE_INFO_QUERY(info));  // no task would answer
  } else {
    run_guarded(self.element_.aggregator,
                [&] { admitted = self.admit_event(GST_PAD_PROBE_INFO_EVENT(info)); });
  }
  return admitted ? GST_PAD_PROBE_OK : GST_PAD_PROBE_DROP;
}

bool SinkPad::admit_frame() {
  ++waiting_;   // first, so that close() either sees this frame or is seen by it
  ++arrivals_;  // even if it is refused, since its source is then not to blame for the end
  if (closed_) {
    --waiting_;
    close();
    return false;
  }
  overdue = eos_ignored_ = false;
  if (stalled.exchange(false)) RESSTAC_LOG(INFO, element_.aggregator, "%s delivers again", pad_name(side_));
  return true;
}

bool SinkPad::admit_event(GstEvent* event) {
  if (GST_EVENT_TYPE(event) == GST_EVENT_CAPS) {
    // GStreamer refuses such caps before the element sees them, and says no more than "not negotiated".
    GstCaps* caps = nullptr;
    gst_event_parse_caps(event, &caps);
    const bool accepted = gst_pad_query_accept_caps(pad(), caps);
    note_refusal(nullptr);
    if (!accepted) throw unsupported_caps(caps, side_);
  } else if (GST_EVENT_TYPE(event) == GST_EVENT_STREAM_START) {
    eos_ignored_ = false;
  } else if (GST_EVENT_TYPE(event) == GST_EVENT_EOS) {
    const bool ignored = element_.properties.get().ignore_eos;
    RESSTAC_LOG(INFO, element_.aggregator, "%s has ended%s", pad_name(side_),
                ignored ? ", which is ignored" : "");
    (ignored ? eos_ignored_ : ended_) = true;
    const bool negotiated = gst_pad_has_current_caps(pad());
    const ObjectLock lock(pad_);
    if (refused_ && !negotiated) throw unsupported_caps(refused_.get(), side_);
    return !ignored;
  }
  return true;
}

// Takes over the reference to `buffer`, which may be null.
InputFrame SinkPad::describe(GstBuffer* buffer) const {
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

Owned<GstBuffer> SinkPad::pop() {
  Owned<GstBuffer> buffer(gst_aggregator_pad_pop_buffer(pad_));
  if (buffer && !is_gap(buffer.get()) && --waiting_ < 0) ++waiting_;  // a flush may have zeroed it
  return buffer;
}

}  // namespace resstac::gst::sgm
