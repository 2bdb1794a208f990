// Turns a pair into output buffers, following changes of caps and properties.
#include <algorithm>
#include <utility>

#include "gst/sgm/task.hpp"

namespace resstac::gst::sgm {
namespace {

// A meta without tags says nothing about the pixels: a capture time or a timecode, for one.
gboolean copy_untagged_meta(GstBuffer* source, GstMeta** meta, gpointer destination) {
  const GstMetaInfo* info = (*meta)->info;
  const gchar* const* tags = gst_meta_api_type_get_tags(info->api);
  // A parent buffer would be kept from its camera's pool for as long as the output lives.
  if ((tags == nullptr || tags[0] == nullptr) && info->transform_func != nullptr &&
      info->api != GST_PARENT_BUFFER_META_API_TYPE) {
    GstMetaTransformCopy whole{FALSE, 0, static_cast<gsize>(-1)};
    info->transform_func(static_cast<GstBuffer*>(destination), *meta, source, _gst_meta_transform_copy,
                         &whole);
  }
  return TRUE;
}

void stamp(GstBuffer* output, GstBuffer* left, GstBuffer* right, bool discontinuous) {
  GST_BUFFER_PTS(output) = GST_BUFFER_PTS(left);
  GST_BUFFER_DURATION(output) = GST_BUFFER_DURATION(left);
  // Pairs come at the rate of the slower camera.
  if (GST_BUFFER_DURATION_IS_VALID(right) && GST_BUFFER_DURATION(right) > GST_BUFFER_DURATION(left)) {
    GST_BUFFER_DURATION(output) = GST_BUFFER_DURATION(right);
  }
  GST_BUFFER_OFFSET(output) = GST_BUFFER_OFFSET(left);
  GST_BUFFER_OFFSET_END(output) = GST_BUFFER_OFFSET_END(left);
  if (discontinuous || GST_BUFFER_IS_DISCONT(left)) GST_BUFFER_FLAG_SET(output, GST_BUFFER_FLAG_DISCONT);
  gst_buffer_foreach_meta(left, copy_untagged_meta, output);
}

// Either output alone keeps the stream going; a failure of either stops it.
GstFlowReturn combine(GstFlowReturn disparity, GstFlowReturn confidence) {
  if (confidence <= GST_FLOW_NOT_NEGOTIATED) return confidence;
  const bool unwanted = disparity == GST_FLOW_NOT_LINKED || disparity == GST_FLOW_EOS;
  return unwanted && confidence != GST_FLOW_NOT_LINKED ? confidence : disparity;
}

}  // namespace

GstFlowReturn Task::process(Frames frames, std::int64_t period) {
  const InputFrame& second = element_.packed ? frames.left : frames.right;
  configure({frames.left.format, second.format});
  const std::optional<std::int64_t> start = running_time_now();
  const InputFrame& left = frames[format_->views.left.input];
  const InputFrame& right = frames[format_->views.right.input];
  prepare_pads(left, false);
  Outputs outputs = acquire({GST_FLOW_OK, matcher_->own_disparity_buffer(),
                             confidence_ ? matcher_->own_confidence_buffer() : nullptr});
  if (outputs.flow != GST_FLOW_OK) return outputs.flow;

  const std::optional<std::int64_t> match_start = running_time_now();
  const GstClockTime before = gst_util_get_timestamp();
  const Measurements measured = matcher_->match(
      {frames.left.buffer.get(), second.buffer.get()}, {outputs.disparity.get(), &disparity_.info()},
      {outputs.confidence.get(), confidence_ ? &confidence_->info() : nullptr},
      diagnostics_.needs_confidence());
  const std::int64_t match_time = GST_CLOCK_DIFF(before, gst_util_get_timestamp());
  // Latency is a matter of the pipeline's clock, if that runs.
  const std::int64_t clock_time = running_time_since(match_start).value_or(match_time);
  RESSTAC_LOG(LOG, element_.aggregator,
              "matched the pair of %" GST_TIME_FORMAT " in %.2f ms, with a density of %.2f",
              GST_TIME_ARGS(GST_BUFFER_PTS(left.buffer.get())), 1e-6 * match_time, measured.density);
  element_.update_statistics([&](Statistics& statistics) {
    ++statistics.pairs;
    statistics.frame_time = match_time;
    statistics.last_pair = measured;
  });

  for (GstBuffer* output : {outputs.disparity.get(), outputs.confidence.get()}) {
    if (output != nullptr) stamp(output, left.buffer.get(), right.buffer.get(), discontinuous_);
  }
  discontinuous_ = false;
  if (left.running_time) sent_until_ = *left.running_time + period;
  frames = {};  // a push may block, and cameras have few buffers
  const GstFlowReturn flow = push(std::move(outputs));

  diagnostics_.add_result(measured, matcher_->options(), *format_);
  qos_.add_pair(clock_time, running_time_since(start).value_or(0), period);
  if (!latency_ || !options_.qos) qos_.forget_backlog();
  const std::int64_t latency = element_.pairing_latency(options_) + qos_.allowance();
  if (latency_ && element_.own_latency.exchange(latency) != latency) {
    RESSTAC_LOG(INFO, element_.aggregator, "latency is now %" GST_TIME_FORMAT, GST_TIME_ARGS(latency));
    gst_element_post_message(GST_ELEMENT(element_.aggregator),
                             gst_message_new_latency(GST_OBJECT(element_.aggregator)));
  }
  return flow;
}

/// Tells downstream that `frame`, which has a running time, gives no disparity.
GstFlowReturn Task::push_gap_for(const InputFrame& frame) {
  if (sent_until_ && *frame.running_time + frame.period / 2 < *sent_until_) return GST_FLOW_OK;
  if (!format_) configure({frame.format, frame.format});
  sent_until_ = *frame.running_time + frame.period;
  discontinuous_ = true;
  // A muxer that has yet to get the left camera's video would take no frames, and so stop the right camera.
  const bool fills = options_.fill_gaps && element_.sinks.left->arrivals() > 0;
  prepare_pads(frame, !fills);
  GstBuffer* input = frame.buffer.get();
  if (!fills) {
    gst_pad_push_event(
        disparity_.pad(),
        gst_event_new_gap(GST_BUFFER_PTS(input), frame.period > 0 ? frame.period : GST_CLOCK_TIME_NONE));
    return GST_FLOW_OK;
  }
  Outputs outputs = acquire({});
  if (outputs.flow != GST_FLOW_OK) return outputs.flow;
  for (GstBuffer* output : {outputs.disparity.get(), outputs.confidence.get()}) {
    if (output == nullptr) continue;
    gst_buffer_memset(output, 0, 0, gst_buffer_get_size(output));
    stamp(output, input, input, false);
    GST_BUFFER_FLAG_SET(output, GST_BUFFER_FLAG_GAP);
  }
  return push(std::move(outputs));
}

/// For a live stream in which no camera delivers.
void Task::push_gap_until_now() {
  const Owned<GstEvent> sent(gst_pad_get_sticky_event(disparity_.pad(), GST_EVENT_SEGMENT, 0));
  const std::optional<std::int64_t> now = running_time_now();
  if (!sent || !now || !latency_ || !sent_until_) return;
  // A frame that is on its way now must not lie within the gap.
  const std::int64_t until =
      *now - *latency_ - std::max(element_.own_latency.load(), element_.sinks.left->period());
  if (*sent_until_ < 0 || until <= *sent_until_) return;
  const GstSegment* segment = nullptr;
  gst_event_parse_segment(sent.get(), &segment);
  const GstClockTime start = gst_segment_position_from_running_time(segment, GST_FORMAT_TIME, *sent_until_);
  if (GST_CLOCK_TIME_IS_VALID(start)) {
    gst_pad_push_event(disparity_.pad(), gst_event_new_gap(start, until - *sent_until_));
  }
  sent_until_ = until;
  discontinuous_ = true;
}

/// From GStreamer 1.26, matroskamux never finishes a file in which a track has had no frame.
void Task::fill_empty_stream() {
  const SinkPad& left = *element_.sinks.left;
  if (left.arrivals() == 0 || !left.format()) {
    throw ElementError(Error::Kind::input,
                       "The stream has ended before sink_left had a frame. Check the cameras.");
  }
  if (!format_) push_gap_for(left.placeholder());
}

void Task::configure(const Formats& inputs) {
  const BothSides<GstPad*> pads = {element_.sinks.left->pad(), element_.sinks.right->pad()};
  const bool same_input = format_ && format_->inputs.left == inputs.left &&
                          format_->inputs.right == inputs.right && !format_->has_been_reframed(pads);
  if (same_input && !element_.properties.changed()) return;
  if (!same_input) matcher_.reset();  // it cannot serve any more, and the next needs its memory

  Remarks remarks;
  element_.properties.apply(remarks, [&](const Options& options) {
    const Packing packing = resolve_packing(options.layout, *inputs.left, element_.sinks.right->is_linked());
    if ((packing != Packing::single) != element_.packed) {
      throw ElementError(
          Error::Kind::settings,
          "The views cannot change between packed and separate in a running stream. Return the "
          "element to READY first.");
    }
    auto format = std::make_shared<PairFormat>(inputs, pads, packing, options.swap_views, remarks);
    Owned<GstCaps> caps =
        format->output_caps(GST_VIDEO_FORMAT_GRAY16_LE, disparity_info(format->stream, options));
    if (format_) agree_on_caps(disparity_.pad(), caps.get());
    matcher_ = std::make_unique<FrameMatcher>(GST_ELEMENT(element_.aggregator), options, format);
    disparity_caps_ = std::move(caps);
    confidence_caps_ = format->output_caps(GST_VIDEO_FORMAT_GRAY8, confidence_info(format->stream));
    format_ = std::move(format);
  });
  remarks.post(element_.aggregator, posted_);
  qos_.forget_speed();
  announce_matcher();
}

void Task::announce_matcher() {
  Backend before = Backend::automatic;
  element_.update_statistics([&](Statistics& statistics) {
    before = std::exchange(statistics.backend, matcher_->backend());
    statistics.threads = matcher_->threads();
    statistics.working_bytes = matcher_->working_bytes();
  });
  RESSTAC_LOG(INFO, element_.aggregator, "matching %dx%d on %s with %d threads", format_->width,
              format_->height, name_of(matcher_->backend()), matcher_->threads());
  if (before == matcher_->backend()) return;
  if (matcher_->options().backend == Backend::automatic && matcher_->backend() != Backend::cuda) {
    RESSTAC_LOG(INFO, element_.aggregator, "not using the GPU: %s",
                why_unavailable(Backend::cuda).value_or("it could not take this stream").c_str());
  }
  g_object_notify(G_OBJECT(element_.aggregator), "active-backend");
}

void Task::prepare_pads(const InputFrame& frame, bool at_once) {
  disparity_.prepare(disparity_caps_.get(), frame.segment, frame.segment_seqnum, at_once);
  Owned<GstPad> pad = element_.confidence_pad();
  if (!pad || !gst_pad_is_linked(pad.get())) return confidence_.reset();
  if (!confidence_ || confidence_->pad() != pad.get())
    confidence_.emplace(element_.aggregator, std::move(pad));
  element_.confidence_thread.wait();
  confidence_->prepare(confidence_caps_.get(), frame.segment, frame.segment_seqnum, at_once);
}

/// Takes from the pools what `own` lacks.
Task::Outputs Task::acquire(Outputs own) {
  if (!own.disparity) own.flow = disparity_.pool().acquire(own.disparity);
  if (own.flow == GST_FLOW_OK && confidence_ && !own.confidence) confidence_->pool().acquire(own.confidence);
  return own;
}

GstFlowReturn Task::push(Outputs outputs) {
  const bool with_confidence = outputs.confidence != nullptr;
  if (with_confidence) element_.confidence_thread.push(confidence_->pad(), std::move(outputs.confidence));
  const GstFlowReturn disparity =
      gst_aggregator_finish_buffer(element_.aggregator, outputs.disparity.release());
  const GstFlowReturn confidence = with_confidence ? element_.confidence_thread.wait() : GST_FLOW_NOT_LINKED;
  // Releasing the pad makes it flush, which is no reason to stop.
  return combine(disparity, confidence == GST_FLOW_FLUSHING ? GST_FLOW_NOT_LINKED : confidence);
}

}  // namespace resstac::gst::sgm
