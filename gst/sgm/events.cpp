// Events, queries and the confidence pad.
#include <algorithm>

#include "gst/common/recording.hpp"
#include "gst/gpu/caps.hpp"
#include "gst/sgm/task.hpp"

namespace resstac::gst::sgm {
namespace {

GstAggregatorClass& base_class() { return Element::base_class(); }

gboolean sink_event(GstAggregator* aggregator, GstAggregatorPad* pad, GstEvent* raw_event) {
  Owned<GstEvent> event(raw_event);
  Element& element = Element::of(aggregator);
  SinkPad& sink = SinkPad::of(pad);
  SinkPad& other = *element.sinks[opposite(sink.side())];

  switch (GST_EVENT_TYPE(raw_event)) {
    case GST_EVENT_CAPS: {
      GstCaps* caps = nullptr;
      gst_event_parse_caps(raw_event, &caps);
      const bool usable = run_guarded(aggregator, [&] {
        sink.set_caps(caps);
        element.task->find_packing();
      });
      if (usable) break;
      element.end(GST_FLOW_ERROR);
      return FALSE;
    }
    case GST_EVENT_SEGMENT:
      sink.set_segment_seqnum(gst_event_get_seqnum(raw_event));
      if (element.packed) element.sinks.right->close();  // a flush has opened it
      break;
    case GST_EVENT_EOS:
      if (!sink.is_looking_ahead()) other.close();
      break;
    case GST_EVENT_FLUSH_START:
    case GST_EVENT_FLUSH_STOP:
      element.outcome = GST_FLOW_OK;
      // The base class completes a flush only when every pad has had it.
      if (!other.is_linked()) {
        base_class().sink_event(aggregator, GST_AGGREGATOR_PAD(other.pad()), gst_event_ref(raw_event));
      }
      break;
    case GST_EVENT_STREAM_START:
    case GST_EVENT_GAP:
    case GST_EVENT_CUSTOM_DOWNSTREAM_OOB:
      break;
    default:
      // The output follows the left stream, and downstream expects each event once.
      if (sink.side() == Side::right) return TRUE;
      break;
  }
  return base_class().sink_event(aggregator, pad, event.release());
}

/// The templates offer every kind of memory that was built. This withholds those that the machine lacks.
gboolean sink_query(GstAggregator* aggregator, GstAggregatorPad* pad, GstQuery* query) {
  if (!base_class().sink_query(aggregator, pad, query)) return FALSE;
  GstCaps* offered = nullptr;
  if (GST_QUERY_TYPE(query) == GST_QUERY_CAPS) {
    GstCaps* result = nullptr;
    gst_query_parse_caps(query, &offered);
    gst_query_parse_caps_result(query, &result);
    const Owned<GstCaps> usable = gpu::without_unusable_memory(result);
    gst_query_set_caps_result(query, usable.get());
    if (offered != nullptr && gst_caps_is_empty(usable.get())) SinkPad::of(pad).note_refusal(offered);
  } else if (GST_QUERY_TYPE(query) == GST_QUERY_ACCEPT_CAPS) {
    gboolean accepted = FALSE;
    gst_query_parse_accept_caps(query, &offered);
    gst_query_parse_accept_caps_result(query, &accepted);
    if (accepted && gpu::is_usable(gpu::memory_of(offered))) return TRUE;
    gst_query_set_accept_caps_result(query, FALSE);
    SinkPad::of(pad).note_refusal(offered);
  }
  return TRUE;
}

gboolean propose_allocation(GstAggregator*, GstAggregatorPad*, GstQuery*, GstQuery* query) {
  constexpr guint kHeldInputs = 3;  // one being matched and two queued
  gst_query_add_allocation_meta(query, GST_VIDEO_META_API_TYPE, nullptr);
  GstCaps* caps = nullptr;
  gst_query_parse_allocation(query, &caps, nullptr);
  GstVideoInfo info;
  if (caps != nullptr && gst_video_info_from_caps(&info, caps)) {
    gst_query_add_allocation_pool(query, nullptr, static_cast<guint>(info.size), kHeldInputs, 0);
  }
  return TRUE;
}

/// False if a source says that it cannot seek.
bool may_seek(const Element& element, GstFormat format) {
  return format == GST_FORMAT_TIME && std::all_of(std::begin(kSides), std::end(kSides), [&](Side side) {
           const Owned<GstQuery> query(gst_query_new_seeking(format));
           gboolean seekable = TRUE;
           if (gst_pad_peer_query(element.sinks[side]->pad(), query.get())) {
             gst_query_parse_seeking(query.get(), nullptr, &seekable, nullptr, nullptr);
           }
           return seekable != FALSE;
         });
}

gboolean source_event(GstAggregator* aggregator, GstEvent* raw_event) {
  Owned<GstEvent> event(raw_event);
  Element& element = Element::of(aggregator);
  // Each decoder would drop frames of its own choice, and leave the others unpaired.
  if (GST_EVENT_TYPE(raw_event) == GST_EVENT_QOS) return TRUE;

  if (GST_EVENT_TYPE(raw_event) == GST_EVENT_SEEK) {
    // With a sink on each source pad, one seek arrives twice.
    const guint32 seqnum = gst_event_get_seqnum(raw_event);
    if (element.last_seek == seqnum) return TRUE;
    // The base class stops streaming before it tries, and does not resume if the seek fails.
    GstFormat format = GST_FORMAT_UNDEFINED;
    gst_event_parse_seek(raw_event, nullptr, &format, nullptr, nullptr, nullptr, nullptr, nullptr);
    if (!may_seek(element, format)) return FALSE;
    element.last_seek = seqnum;
  } else if (GST_EVENT_TYPE(raw_event) == GST_EVENT_LATENCY) {
    GstClockTime latency = 0;
    gst_event_parse_latency(raw_event, &latency);
    element.configured_latency = static_cast<std::int64_t>(latency);
  }
  return base_class().src_event(aggregator, event.release());
}

void add_own_latency(const Element& element, GstQuery* query) {
  std::int64_t own = element.own_latency;
  if (own == 0) {  // nothing has been timed yet: assume that matching keeps up
    own = element.pairing_latency(element.properties.get()) +
          std::max(element.sinks.left->period(), element.sinks.right->period());
  }
  gboolean live = FALSE;
  GstClockTime least = 0;
  GstClockTime most = 0;
  gst_query_parse_latency(query, &live, &least, &most);
  if (live)
    gst_query_set_latency(query, live, least + own, GST_CLOCK_TIME_IS_VALID(most) ? most + own : most);
}

gboolean source_query(GstAggregator* aggregator, GstQuery* query) {
  const Element& element = Element::of(aggregator);
  if (GST_QUERY_TYPE(query) == GST_QUERY_SEEKING) {
    GstFormat format = GST_FORMAT_UNDEFINED;
    gst_query_parse_seeking(query, &format, nullptr, nullptr, nullptr);
    if (may_seek(element, format)) return gst_pad_peer_query(element.sinks.left->pad(), query);
  }
  if (!base_class().src_query(aggregator, query)) return FALSE;
  if (GST_QUERY_TYPE(query) == GST_QUERY_LATENCY) add_own_latency(element, query);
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

GstPad* request_pad(GstElement* object, GstPadTemplate* pad_template, const gchar* name, const GstCaps*) {
  // Only by name: otherwise `resstacsgm ! jpegenc` would link, and pass confidence off as disparity.
  const Element& element = Element::of(object);
  if (g_strcmp0(name, kConfidencePadName) != 0 || element.confidence_pad()) return nullptr;

  GstPad* pad = gst_pad_new_from_template(pad_template, name);
  gst_pad_set_event_function(pad, confidence_event);
  gst_pad_set_query_function(pad, confidence_query);
  run_guarded(object, [&] { tag_for_recording(pad); });
  if (gst_pad_is_active(element.aggregator->srcpad)) gst_pad_set_active(pad, TRUE);
  return gst_element_add_pad(object, pad) ? pad : nullptr;
}

void release_pad(GstElement* element, GstPad* pad) {
  gst_pad_set_active(pad, FALSE);
  gst_element_remove_pad(element, pad);
}

GstPadProbeReturn mirror_event(GstPad*, GstPadProbeInfo* info, gpointer data) {
  auto& element = *static_cast<Element*>(data);
  const Owned<GstPad> pad = element.confidence_pad();
  if (!pad) return GST_PAD_PROBE_OK;
  Owned<GstEvent> event(gst_event_ref(GST_PAD_PROBE_INFO_EVENT(info)));
  switch (GST_EVENT_TYPE(event.get())) {
    case GST_EVENT_FLUSH_STOP:
      element.confidence_thread.wait();
      [[fallthrough]];
    case GST_EVENT_FLUSH_START:
      gst_pad_push_event(pad.get(), event.release());
      break;
    case GST_EVENT_GAP:
    case GST_EVENT_EOS:  // sinks preroll on these as on buffers
      run_guarded(element.aggregator,
                  [&] { element.confidence_thread.push(pad.get(), nullptr, std::move(event)); });
      break;
    default:
      break;
  }
  return GST_PAD_PROBE_OK;
}

// Caps depend on the pair at hand, so the task negotiates and the base class only passes requests on.
#if GST_CHECK_VERSION(1, 18, 0)
gboolean negotiate(GstAggregator* element) {
  Element::of(element).task->renegotiate();
  return TRUE;
}
#else
GstFlowReturn update_source_caps(GstAggregator* element, GstCaps*, GstCaps** result) {
  Element::of(element).task->renegotiate();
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
  aggregator_class->propose_allocation = propose_allocation;
#if GST_CHECK_VERSION(1, 18, 0)
  aggregator_class->negotiate = negotiate;
#else
  aggregator_class->update_src_caps = update_source_caps;
#endif
  GST_ELEMENT_CLASS(aggregator_class)->request_new_pad = request_pad;
  GST_ELEMENT_CLASS(aggregator_class)->release_pad = release_pad;
}

void mirror_events_to_confidence(Element& element) {
  constexpr auto kEvents =
      static_cast<GstPadProbeType>(GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM | GST_PAD_PROBE_TYPE_EVENT_FLUSH);
  gst_pad_add_probe(element.aggregator->srcpad, kEvents, mirror_event, &element, nullptr);
}

}  // namespace resstac::gst::sgm
