// Events, queries and the confidence pad.
#include <algorithm>

#include "gst/common/errors.hpp"
#include "gst/sgm/instance.hpp"
#include "gst/sgm/negotiation.hpp"

namespace resstac::gst::sgm {
namespace {

// The base class waits for a frame on every pad that has not ended. This ends the wait for one.
void stop_waiting_for(SharedState& state, Side side) {
  base_class().sink_event(state.aggregator, state.inlets[side].pad(), gst_event_new_eos());
}

gboolean sink_event(GstAggregator* element, GstAggregatorPad* pad, GstEvent* raw_event) {
  Owned<GstEvent> event(raw_event);
  Instance& instance = instance_of(element);
  SharedState& state = instance.state;
  const Side side = pad == state.inlets[kLeft].pad() ? kLeft : kRight;
  Inlet& inlet = state.inlets[side];

  switch (GST_EVENT_TYPE(raw_event)) {
    case GST_EVENT_CAPS: {
      GstCaps* caps = nullptr;
      gst_event_parse_caps(raw_event, &caps);
      const bool usable = run_guarded(element, [&] {
        inlet.set_caps(caps);
        if (side == kLeft) instance.stream->update_layout(state.options.current());
      });
      if (!usable) {
        state.finished = true;
        for (const Side each : kSides) stop_waiting_for(state, each);
        return FALSE;
      }
      if (state.packed) stop_waiting_for(state, kRight);
      break;
    }
    case GST_EVENT_SEGMENT:
      inlet.set_segment_seqnum(gst_event_get_seqnum(raw_event));
      if (state.packed) stop_waiting_for(state, kRight);
      break;
    case GST_EVENT_EOS:
      if (!inlet.is_looking_ahead()) stop_waiting_for(state, opposite(side));
      break;
    case GST_EVENT_FLUSH_START:
    case GST_EVENT_FLUSH_STOP:
      state.finished = false;
      // The base class completes a flush only when every pad has had it.
      if (!state.inlets[opposite(side)].is_linked()) {
        base_class().sink_event(element, state.inlets[opposite(side)].pad(), gst_event_ref(raw_event));
      }
      break;
    case GST_EVENT_STREAM_START:
    case GST_EVENT_GAP:
      break;
    default:
      // The output follows the left stream, and downstream expects each event once.
      if (side == kRight && GST_EVENT_TYPE(raw_event) != GST_EVENT_CUSTOM_DOWNSTREAM_OOB) return TRUE;
      break;
  }
  return base_class().sink_event(element, pad, event.release());
}

gboolean sink_query(GstAggregator* element, GstAggregatorPad* pad, GstQuery* query) {
  const gboolean answered = base_class().sink_query(element, pad, query);
  if (answered) withhold_unusable_memory(query);
  auto& inlets = instance_of(element).state.inlets;
  Inlet& inlet = inlets[pad == inlets[kLeft].pad() ? kLeft : kRight];
  GstCaps* offered = nullptr;
  if (answered && GST_QUERY_TYPE(query) == GST_QUERY_CAPS) {
    GstCaps* result = nullptr;
    gst_query_parse_caps(query, &offered);
    gst_query_parse_caps_result(query, &result);
    if (offered != nullptr && gst_caps_is_empty(result)) inlet.note_refusal(offered);
  } else if (answered && GST_QUERY_TYPE(query) == GST_QUERY_ACCEPT_CAPS) {
    gboolean accepted = FALSE;
    gst_query_parse_accept_caps(query, &offered);
    gst_query_parse_accept_caps_result(query, &accepted);
    if (!accepted) inlet.note_refusal(offered);
  }
  return answered;
}

/// False if a source says that it cannot seek.
bool may_seek(SharedState& state, GstFormat format) {
  return std::all_of(state.inlets.begin(), state.inlets.end(), [&](const Inlet& inlet) {
    const Owned<GstQuery> query(gst_query_new_seeking(format));
    gboolean seekable = TRUE;
    if (gst_pad_peer_query(GST_PAD(inlet.pad()), query.get())) {
      gst_query_parse_seeking(query.get(), nullptr, &seekable, nullptr, nullptr);
    }
    return seekable != FALSE;
  });
}

gboolean seek(Instance& instance, Owned<GstEvent> event) {
  // With a sink on each source pad, one seek arrives twice.
  const guint32 seqnum = gst_event_get_seqnum(event.get());
  if (instance.last_seek == seqnum) return TRUE;
  // The base class stops streaming before it tries, and does not resume if the seek fails.
  GstFormat format = GST_FORMAT_UNDEFINED;
  gst_event_parse_seek(event.get(), nullptr, &format, nullptr, nullptr, nullptr, nullptr, nullptr);
  if (format != GST_FORMAT_TIME || !may_seek(instance.state, format)) return FALSE;
  instance.last_seek = seqnum;
  return base_class().src_event(instance.state.aggregator, event.release());
}

gboolean source_event(GstAggregator* element, GstEvent* raw_event) {
  Owned<GstEvent> event(raw_event);
  Instance& instance = instance_of(element);
  switch (GST_EVENT_TYPE(raw_event)) {
    case GST_EVENT_QOS:
      return TRUE;  // each decoder would drop frames of its own choice, and leave the others unpaired
    case GST_EVENT_SEEK:
      return seek(instance, std::move(event));
    case GST_EVENT_LATENCY: {
      GstClockTime latency = 0;
      gst_event_parse_latency(raw_event, &latency);
      instance.state.configured_latency = static_cast<std::int64_t>(latency);
      break;
    }
    default:
      break;
  }
  return base_class().src_event(element, event.release());
}

void add_own_latency(const SharedState& state, GstQuery* query) {
  std::int64_t own = state.own_latency;
  if (own == 0) {  // nothing has been timed yet: assume that matching keeps up
    own = pairing_latency(state, state.options.current()) +
          std::max(state.inlets[kLeft].period(), state.inlets[kRight].period());
  }
  gboolean live = FALSE;
  GstClockTime least = 0;
  GstClockTime most = 0;
  gst_query_parse_latency(query, &live, &least, &most);
  if (live)
    gst_query_set_latency(query, live, least + own, GST_CLOCK_TIME_IS_VALID(most) ? most + own : most);
}

gboolean source_query(GstAggregator* element, GstQuery* query) {
  SharedState& state = instance_of(element).state;
  if (GST_QUERY_TYPE(query) == GST_QUERY_SEEKING) {
    GstFormat format = GST_FORMAT_UNDEFINED;
    gst_query_parse_seeking(query, &format, nullptr, nullptr, nullptr);
    if (format == GST_FORMAT_TIME && may_seek(state, format)) {
      return gst_pad_peer_query(GST_PAD(state.inlets[kLeft].pad()), query);
    }
  }
  if (!base_class().src_query(element, query)) return FALSE;
  if (GST_QUERY_TYPE(query) == GST_QUERY_LATENCY) add_own_latency(state, query);
  return TRUE;
}

gboolean confidence_event(GstPad*, GstObject* element, GstEvent* event) {
  if (GST_EVENT_TYPE(event) != GST_EVENT_RECONFIGURE) return source_event(GST_AGGREGATOR(element), event);
  gst_event_unref(event);
  return TRUE;
}

gboolean confidence_query(GstPad* pad, GstObject* element, GstQuery* query) {
  const bool about_caps =
      GST_QUERY_TYPE(query) == GST_QUERY_CAPS || GST_QUERY_TYPE(query) == GST_QUERY_ACCEPT_CAPS;
  return about_caps ? gst_pad_query_default(pad, element, query)
                    : source_query(GST_AGGREGATOR(element), query);
}

GstPad* request_pad(GstElement* element, GstPadTemplate* pad_template, const gchar* name, const GstCaps*) {
  // Only by name: otherwise `resstacsgm ! jpegenc` would link, and pass confidence off as disparity.
  SharedState& state = instance_of(element).state;
  if (g_strcmp0(name, kConfidencePadName) != 0 || state.confidence()) return nullptr;

  GstPad* pad = gst_pad_new_from_template(pad_template, name);
  gst_pad_set_event_function(pad, confidence_event);
  gst_pad_set_query_function(pad, confidence_query);
  if (gst_pad_is_active(state.disparity.pad())) gst_pad_set_active(pad, TRUE);
  if (!gst_element_add_pad(element, pad)) return nullptr;
  run_guarded(element, [&] { state.set_confidence(std::make_shared<Outlet>(state.aggregator, pad)); });
  return pad;
}

void release_pad(GstElement* element, GstPad* pad) {
  instance_of(element).state.set_confidence(nullptr);
  gst_pad_set_active(pad, FALSE);
  gst_element_remove_pad(element, pad);
}

GstPadProbeReturn mirror_event(GstPad*, GstPadProbeInfo* info, gpointer data) {
  auto& state = *static_cast<SharedState*>(data);
  const std::shared_ptr<Outlet> outlet = state.confidence();
  if (!outlet) return GST_PAD_PROBE_OK;
  GstEvent* event = GST_PAD_PROBE_INFO_EVENT(info);
  switch (GST_EVENT_TYPE(event)) {
    case GST_EVENT_FLUSH_STOP:
      state.courier.wait();
      [[fallthrough]];
    case GST_EVENT_FLUSH_START:
      outlet->repeat(event);
      break;
    case GST_EVENT_GAP:
    case GST_EVENT_EOS:  // sinks preroll on these as on buffers
      run_guarded(state.element, [&] { state.courier.send(outlet, Owned<GstEvent>(gst_event_ref(event))); });
      break;
    default:
      break;
  }
  return GST_PAD_PROBE_OK;
}

// Caps depend on the pair at hand, so the outlet negotiates and the base class only passes requests on.
#if GST_CHECK_VERSION(1, 18, 0)
gboolean negotiate(GstAggregator* element) {
  instance_of(element).state.disparity.renegotiate();
  return TRUE;
}
#else
GstFlowReturn update_source_caps(GstAggregator* element, GstCaps*, GstCaps** result) {
  instance_of(element).state.disparity.renegotiate();
  *result = gst_caps_new_any();
  return GST_FLOW_OK;
}
#endif

}  // namespace

void install_event_handlers(GstAggregatorClass* aggregator_class) {
  aggregator_class->sink_event = sink_event;
  aggregator_class->sink_query = sink_query;
  aggregator_class->src_event = source_event;
  aggregator_class->src_query = source_query;
  aggregator_class->propose_allocation = [](GstAggregator*, GstAggregatorPad*, GstQuery*, GstQuery* query) {
    propose_allocation(query);
    return gboolean{TRUE};
  };
#if GST_CHECK_VERSION(1, 18, 0)
  aggregator_class->negotiate = negotiate;
#else
  aggregator_class->update_src_caps = update_source_caps;
#endif
  GST_ELEMENT_CLASS(aggregator_class)->request_new_pad = request_pad;
  GST_ELEMENT_CLASS(aggregator_class)->release_pad = release_pad;
}

void mirror_events_to_confidence(Instance& instance) {
  constexpr auto kEvents =
      static_cast<GstPadProbeType>(GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM | GST_PAD_PROBE_TYPE_EVENT_FLUSH);
  gst_pad_add_probe(instance.state.disparity.pad(), kEvents, mirror_event, &instance.state, nullptr);
}

}  // namespace resstac::gst::sgm
