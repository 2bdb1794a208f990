/**
 * SECTION:element-resstacmavlinksink
 *
 * Sends what resstacobstacles finds to a PX4 or ArduPilot autopilot, and gives that element the autopilot's
 * attitude. See docs/resstacmavlinksink.md.
 *
 * |[
 * gst-launch-1.0 v4l2src ! resstacrectify calibration=rig.yaml view=both ! resstacsgm extend-range=true \
 *   ! resstacobstacles ! resstacmavlinksink uri=serial:///dev/ttyTHS1:921600
 * ]|
 */
#include <gst/base/gstbasesink.h>
#include <gst/video/video.h>

#include <algorithm>
#include <memory>
#include <mutex>

#include "gst/common/element.hpp"
#include "gst/common/liveness.hpp"
#include "gst/common/properties.hpp"
#include "gst/mavlink/spell.hpp"
#include "gst/obstacles/exchange.hpp"
#include "src/mavlink/link.hpp"

namespace resstac::gst {
namespace {

using namespace std::chrono_literals;
using mavlink::Clock;
using mavlink::Link;
using mavlink::Time;

struct SinkOptions : mavlink::SessionSettings {
  std::string uri;
  int bind_port = 0;
};

/// What the streaming thread knows of one run.
struct Run {
  Spell stale{1s};
  Spell unlevelled{3s};  // enough to hear the autopilot and to ask it
  bool wanted_attitude = false;
  bool had_attitude = false;
};

struct Sink {
  Sink(gpointer element, gpointer element_class) : properties(element, element_class) {}

  Properties<SinkOptions> properties;
  Liveness liveness;
  Run run;

  std::mutex mutex;            // for the threads of queries and of the application
  std::unique_ptr<Link> link;  // from start to stop
  mavlink::LinkStatus last_status;
};

struct Instance {
  GstBaseSink parent;
  Sink* state;
};

GstBaseSinkClass* parent_class = nullptr;

Sink& state_of(gpointer element) { return *static_cast<Instance*>(element)->state; }

bool is_live(GstBaseSink* element) { return state_of(element).liveness.is_live(element->sinkpad); }

void post_note(gpointer element, const std::string& text, SourceLine where = SourceLine::here()) {
  Remarks remarks;
  Remarks none;
  remarks.note(text, where);
  remarks.post(element, none);
}

/// When a frame was taken. A file that is played as fast as it can be has no such time, and counts as of now.
Time capture_time(GstBaseSink* element, GstClockTime running_time) {
  const bool is_timed =
      GST_CLOCK_TIME_IS_VALID(running_time) && (is_live(element) || gst_base_sink_get_sync(element));
  GstClock* clock = is_timed ? gst_element_get_clock(GST_ELEMENT(element)) : nullptr;
  if (clock == nullptr) return Clock::now();
  const GstClockTimeDiff age = GST_CLOCK_DIFF(gst_element_get_base_time(GST_ELEMENT(element)) + running_time,
                                              gst_clock_get_time(clock));
  gst_object_unref(clock);
  return Clock::now() - std::chrono::nanoseconds(std::max<GstClockTimeDiff>(age, 0));
}

void warn_of_no_attitude(GstBaseSink* element) {
  const mavlink::LinkStatus status = state_of(element).link->status();
  post_warning(
      element,
      std::string("No attitude comes from the autopilot, so scans are levelled by resstacobstacles' pitch "
                  "and roll alone, and are wrong while the vehicle tilts. ") +
          (status.autopilot ? "Have it stream ATTITUDE on this port, and check the cable."
                            : "No autopilot has been heard: check the uri, system-id and the wiring, and "
                              "that the autopilot has MAVLink 2 on this port."));
}

void report_troubles(GstBaseSink* element, const FrameScan& frame, Clock::duration age, bool is_fresh) {
  Run& run = state_of(element).run;
  const Time now = Clock::now();
  const Spell::News stale = run.stale.observe(!is_fresh, now);
  if (stale == Spell::News::began) {
    post_warning(element,
                 "Scans are " + rounded_text(std::chrono::duration<double, std::milli>(age).count()) +
                     " ms old, which is more than max-age, so they are not sent. Use smaller frames or "
                     "fewer disparities, and shorten any queue.");
  }
  if (stale == Spell::News::ended) post_note(element, "Scans are fresh again.");

  const bool lacks_attitude = frame.levelling == Levelling::properties_for_want_of_answer;
  run.wanted_attitude = run.wanted_attitude || lacks_attitude;
  run.had_attitude = run.had_attitude || frame.levelling == Levelling::query;
  const Spell::News unlevelled = run.unlevelled.observe(lacks_attitude, now);
  if (unlevelled == Spell::News::began) warn_of_no_attitude(element);
  if (unlevelled == Spell::News::ended && frame.levelling == Levelling::query) {
    post_note(element, "Scans are now levelled by the autopilot's attitude.");
  }
}

void send(GstBaseSink* element, GstBuffer* buffer) {
  const FrameScan* frame = scan_of(buffer);
  if (frame == nullptr) {
    throw ElementError(Error::Kind::input,
                       "The input carries no obstacle distances. Put resstacobstacles before this element.");
  }
  const bool has_times = element->segment.format == GST_FORMAT_TIME;
  Time captured = capture_time(
      element, has_times
                   ? gst_segment_to_running_time(&element->segment, GST_FORMAT_TIME, GST_BUFFER_PTS(buffer))
                   : GST_CLOCK_TIME_NONE);
  if (is_live(element)) {
    // Running time stops during a pause, and an element that repeats frames gives them new timestamps.
    const std::chrono::microseconds since_made(g_get_monotonic_time() - frame->made_at);
    captured = std::min<Time>(captured, Clock::now() - since_made);
  }
  const bool is_fresh = state_of(element).link->offer(frame->scan, captured);
  const Clock::duration age = Clock::now() - captured;
  RESSTAC_LOG(LOG, element, "a scan of %.1f ms ago is %s",
              std::chrono::duration<double, std::milli>(age).count(), is_fresh ? "fresh" : "stale");
  report_troubles(element, *frame, age, is_fresh);
}

GstFlowReturn render(GstBaseSink* element, GstBuffer* buffer) {
  return run_guarded(element, [&] { send(element, buffer); }) ? GST_FLOW_OK : GST_FLOW_ERROR;
}

/// A recording is paced by the clock. A camera's frame is late already, and must not wait for other sinks.
void get_times(GstBaseSink* element, GstBuffer* buffer, GstClockTime* start, GstClockTime* end) {
  *start = *end = GST_CLOCK_TIME_NONE;
  if (!is_live(element)) parent_class->get_times(element, buffer, start, end);
}

gboolean query(GstBaseSink* element, GstQuery* question) {
  const std::optional<GstClockTime> running_time = attitude_wanted_at(question);
  if (!running_time) return parent_class->query(element, question);
  const Time captured = capture_time(element, *running_time);
  Sink& state = state_of(element);
  const std::lock_guard lock(state.mutex);
  const auto attitude = state.link ? state.link->attitude_at(captured) : std::nullopt;
  if (attitude) answer_attitude(question, *attitude);
  return attitude.has_value();
}

gboolean event(GstBaseSink* element, GstEvent* incoming) {
  Sink& state = state_of(element);
  if (GST_EVENT_TYPE(incoming) == GST_EVENT_STREAM_START) state.liveness.forget();
  if (GST_EVENT_TYPE(incoming) == GST_EVENT_EOS) {
    run_guarded(element, [&] {
      state.link->drain();
      const Run& run = state.run;
      if (run.wanted_attitude && !run.had_attitude && !run.unlevelled.is_on()) warn_of_no_attitude(element);
    });
  }
  return parent_class->event(element, incoming);
}

gboolean propose_allocation(GstBaseSink*, GstQuery* question) {
  gst_query_add_allocation_meta(question, GST_VIDEO_META_API_TYPE, nullptr);
  return TRUE;
}

gboolean start(GstBaseSink* element) {
  return run_guarded(element, [&] {
    Sink& state = state_of(element);
    const SinkOptions options = state.properties.get();
    mavlink::Address address = mavlink::parse_address(options.uri);
    if (auto* udp = std::get_if<mavlink::UdpAddress>(&address)) udp->bind_port = options.bind_port;
    state.run = {};
    state.liveness.forget();
    auto link =
        std::make_unique<Link>(address, options, [element, uri = options.uri](const std::string& trouble) {
          if (trouble.empty()) return post_note(element, uri + " works again.");
          post_warning(element,
                       trouble + " No scans are sent until it works; it is tried five times a second.");
        });
    const std::lock_guard lock(state.mutex);
    state.link = std::move(link);
  });
}

gboolean stop(GstBaseSink* element) {
  Sink& state = state_of(element);
  std::unique_ptr<Link>
      link;  // ends after the lock, since its thread may be in a handler that reads link-stats
  const std::lock_guard lock(state.mutex);
  link.swap(state.link);
  if (link) state.last_status = link->status();
  state.last_status.is_open = false;
  return TRUE;
}

void read_stats(GObject* element, GValue* value) {
  Sink& state = state_of(element);
  const std::lock_guard lock(state.mutex);
  const mavlink::LinkStatus status = state.link ? state.link->status() : state.last_status;
  // clang-format off
  g_value_take_boxed(value, gst_structure_new("resstac-link-stats",
      "open", G_TYPE_BOOLEAN, static_cast<gboolean>(status.is_open),
      "autopilot-system-id", G_TYPE_INT, status.autopilot ? status.autopilot->system : 0,
      "attitudes", G_TYPE_UINT64, status.attitudes,
      "sent", G_TYPE_UINT64, status.sent,
      "dropped-stale", G_TYPE_UINT64, status.dropped_stale,
      "dropped-replaced", G_TYPE_UINT64, status.dropped_replaced,
      nullptr));
  // clang-format on
}

void install_properties(gpointer element_class) {
  PropertyTable<SinkOptions> table(element_class, GST_PARAM_MUTABLE_READY);
  table.add(
      &SinkOptions::uri,
      {"uri", "URI", "udp://HOST:PORT, which sends there and hears the replies, or serial://DEVICE:BAUD"});
  table.add(
      &SinkOptions::bind_port,
      {"bind-port", "Bind port", "The UDP port at this end, if the autopilot sends to a fixed one; 0 is any"},
      0, 65535);
  table.add(&SinkOptions::system_id,
            {"system-id", "System id",
             "The vehicle's MAVLink system id; 0 takes that of the first autopilot heard"},
            0, 255);
  table.add(&SinkOptions::component_id,
            {"component-id", "Component id", "This sender's MAVLink component id; 196 is obstacle avoidance"},
            1, 255);
  table.add(&SinkOptions::max_rate,
            {"max-rate", "Maximum rate", "The most scans to send in a second; 0 is all"}, 0, 1000);
  table.add(
      &SinkOptions::max_age,
      {"max-age", "Maximum age", "Nanoseconds from a frame's capture, after which its scan is not sent"},
      GST_MSECOND, 3600 * GST_SECOND);
  table.add(&SinkOptions::attitude_rate,
            {"attitude-rate", "Attitude rate",
             "Attitudes a second to ask the autopilot for, if it sends under half as many; 0 never asks"},
            0, 250);
  table.add_read_only(
      g_param_spec_boxed("link-stats", "Link statistics", "What has been sent, dropped and heard",
                         GST_TYPE_STRUCTURE, kReadOnly),
      read_stats);
}

void finalize(GObject* element) {
  delete &state_of(element);
  G_OBJECT_CLASS(parent_class)->finalize(element);
}

void class_init(gpointer element_class, gpointer) {
  parent_class = GST_BASE_SINK_CLASS(g_type_class_peek_parent(element_class));
  G_OBJECT_CLASS(element_class)->finalize = finalize;
  GstBaseSinkClass* base = GST_BASE_SINK_CLASS(element_class);
  base->start = start;
  base->stop = stop;
  base->render = render;
  base->get_times = get_times;
  base->query = query;
  base->event = event;
  base->propose_allocation = propose_allocation;
  install_properties(element_class);
  gst_element_class_add_pad_template(
      GST_ELEMENT_CLASS(element_class),
      gst_pad_template_new("sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_CAPS_ANY));
  gst_element_class_set_static_metadata(
      GST_ELEMENT_CLASS(element_class), "MAVLink obstacle sink", "Sink/Network",
      "Sends the distances from resstacobstacles to an autopilot", "The resstac project");
}

void instance_init(GTypeInstance* element, gpointer element_class) {
  reinterpret_cast<Instance*>(element)->state = new Sink(element, element_class);
  gst_base_sink_set_last_sample_enabled(GST_BASE_SINK(element), FALSE);
  // It waits for no live frame, so it must not ask for buffering in which to do so, as sinks do from 1.16 on.
  if (g_object_class_find_property(G_OBJECT_CLASS(parent_class), "processing-deadline") != nullptr) {
    g_object_set(element, "processing-deadline", guint64{0}, nullptr);
  }
}

}  // namespace

bool register_mavlink_sink(GstPlugin* plugin) {
  static const GType type =
      g_type_register_static_simple(GST_TYPE_BASE_SINK, "GstResstacMavlinkSink", sizeof(GstBaseSinkClass),
                                    class_init, sizeof(Instance), instance_init, GTypeFlags{});
  return register_element(plugin, "resstacmavlinksink", type);
}

}  // namespace resstac::gst
