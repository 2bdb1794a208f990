/**
 * SECTION:element-resstacobstacles
 *
 * Finds the nearest obstacle in each direction around a vehicle, in disparity or depth, which it passes on
 * unchanged. It posts a resstac-obstacles message for each frame. See docs/resstacobstacles.md.
 *
 * |[
 * gst-launch-1.0 -m v4l2src ! resstacrectify calibration=rig.yaml view=both ! resstacsgm extend-range=true \
 *   ! resstacobstacles name=o ! fakesink  o.src_picture ! queue ! videoconvert ! autovideosink
 * ]|
 */
#include "gst/common/element.hpp"

#include <optional>

#include "gst/common/metric_input.hpp"
#include "gst/obstacles/exchange.hpp"
#include "gst/obstacles/options.hpp"
#include "gst/obstacles/picture_pad.hpp"

namespace resstac::gst {
namespace {

GstElementClass* parent_class = nullptr;

GstPad* add_proxy_pad(GstElement* element, GstElementClass* element_class, const char* name) {
  GstPad* pad = add_pad(element, element_class, name);
  GST_PAD_SET_PROXY_CAPS(pad);
  GST_PAD_SET_PROXY_ALLOCATION(pad);
  return pad;
}

/// Apart from the properties, this belongs to the streaming thread.
struct Obstacles {
  Obstacles(GstElement* owner, GstElementClass* owner_class)
      : element(owner),
        properties(owner, owner_class),
        sink(add_proxy_pad(owner, owner_class, "sink")),
        source(add_proxy_pad(owner, owner_class, "src")),
        picture(owner, owner_class) {}

  GstFlowReturn process(Owned<GstBuffer> buffer);
  FrameScan level(GstClockTime running_time) const;

  GstElement* element;
  Properties<ObstacleOptions> properties;
  GstPad* sink;
  GstPad* source;
  PicturePad picture;

  std::optional<MetricInput> input;  // from the first start
  GstSegment segment{};
  ObstacleOptions options;
  obstacles::Reach reach;
  obstacles::Scanner scanner;
};

struct Instance {
  GstElement parent;
  Obstacles* state;
};

Obstacles& state_of(gpointer element) { return *static_cast<Instance*>(element)->state; }

FrameScan Obstacles::level(GstClockTime running_time) const {
  FrameScan frame;
  frame.attitude = static_cast<const obstacles::Attitude&>(options);
  if (!options.query_attitude) return frame;
  const std::optional<obstacles::Attitude> answer = ask_attitude(source, running_time);
  frame.attitude = answer.value_or(frame.attitude);
  frame.levelling = answer ? Levelling::query : Levelling::properties_for_want_of_answer;
  return frame;
}

GstFlowReturn Obstacles::process(Owned<GstBuffer> buffer) {
  input->update(buffer.get(), properties,
                [&](const ObstacleOptions& wanted, const StreamInfo& info, Remarks& remarks) {
                  reach = checked_reach(wanted, info, remarks);
                  options = wanted;
                });
  const GstClockTime timestamp = GST_BUFFER_PTS(buffer.get());
  const GstClockTime running_time = segment.format == GST_FORMAT_TIME
                                        ? gst_segment_to_running_time(&segment, GST_FORMAT_TIME, timestamp)
                                        : GST_CLOCK_TIME_NONE;
  FrameScan frame = level(running_time);
  Owned<GstBuffer> painted;
  GstFlowReturn picture_flow = GST_FLOW_OK;
  {
    const MappedFrame mapped(buffer.get(), input->video(), GST_MAP_READ);
    const auto pixels = component_of<const std::uint16_t>(mapped.frame());
    frame.made_at = g_get_monotonic_time();
    frame.scan = scanner.scan(pixels, input->metric(), reach, options, frame.attitude);
    picture_flow =
        picture.paint(buffer.get(), pixels, input->metric(), options, frame.attitude, frame.scan, painted);
  }
  RESSTAC_LOG(LOG, element, "scanned %" GST_TIME_FORMAT " at pitch %.1f and roll %.1f",
              GST_TIME_ARGS(timestamp), frame.attitude.pitch, frame.attitude.roll);

  if (options.post_messages) {
    gst_element_post_message(
        element,
        gst_message_new_element(GST_OBJECT(element), describe(frame, timestamp, running_time).release()));
  }
  // The picture goes first. Its branch has a queue, and src may lead straight to a sink that waits for it to
  // preroll.
  if (picture_flow == GST_FLOW_OK) picture_flow = gst_pad_push(picture.pad(), painted.release());
  GstBuffer* scanned = gst_buffer_make_writable(buffer.release());
  attach_scan(scanned, frame);
  const GstFlowReturn flow = gst_pad_push(source, scanned);
  return flow == GST_FLOW_NOT_LINKED || picture_flow <= GST_FLOW_NOT_NEGOTIATED ? picture_flow : flow;
}

GstFlowReturn chain(GstPad*, GstObject* element, GstBuffer* buffer) {
  GstFlowReturn flow = GST_FLOW_ERROR;
  run_guarded(element, [&] { flow = state_of(element).process(Owned<GstBuffer>(buffer)); });
  return flow;
}

gboolean sink_event(GstPad* pad, GstObject* element, GstEvent* event) {
  Obstacles& state = state_of(element);
  if (GST_EVENT_TYPE(event) == GST_EVENT_SEGMENT) gst_event_copy_segment(event, &state.segment);
  const bool understood = run_guarded(element, [&] {
    state.input->observe(event);
    state.picture.follow(event);
  });
  if (!understood) {
    gst_event_unref(event);
    return FALSE;
  }
  return gst_pad_event_default(pad, element, event) || !gst_pad_is_linked(state.source);
}

/// Events and queries pass between sink and src as if there were no picture.
GstIterator* links_of_sink(GstPad*, GstObject* element) {
  GValue pad = G_VALUE_INIT;
  g_value_set_object(g_value_init(&pad, GST_TYPE_PAD), state_of(element).source);
  GstIterator* links = gst_iterator_new_single(GST_TYPE_PAD, &pad);
  g_value_unset(&pad);
  return links;
}

GstStateChangeReturn change_state(GstElement* element, GstStateChange change) {
  Obstacles& state = state_of(element);
  if (change == GST_STATE_CHANGE_READY_TO_PAUSED) {
    state.properties.reset();
    state.input.emplace(state.sink);
    gst_segment_init(&state.segment, GST_FORMAT_UNDEFINED);
  }
  const GstStateChangeReturn result = parent_class->change_state(element, change);
  if (change == GST_STATE_CHANGE_PAUSED_TO_READY) state.picture.stop();
  return result;
}

void finalize(GObject* element) {
  delete &state_of(element);
  G_OBJECT_CLASS(parent_class)->finalize(element);
}

void class_init(gpointer any_class, gpointer) {
  GstElementClass* element_class = GST_ELEMENT_CLASS(any_class);
  parent_class = GST_ELEMENT_CLASS(g_type_class_peek_parent(any_class));
  G_OBJECT_CLASS(any_class)->finalize = finalize;
  element_class->change_state = change_state;
  add_metric_template(element_class, "sink", GST_PAD_SINK);
  add_metric_template(element_class, "src", GST_PAD_SRC);
  PicturePad::add_template(element_class);
  install_obstacle_properties(any_class);
  gst_element_class_set_static_metadata(element_class, "Obstacle distances", "Filter/Analyzer/Video",
                                        "Finds the nearest obstacle in each direction, in disparity or depth",
                                        "The resstac project");
}

void instance_init(GTypeInstance* element, gpointer element_class) {
  auto* state = new Obstacles(GST_ELEMENT(element), GST_ELEMENT_CLASS(element_class));
  reinterpret_cast<Instance*>(element)->state = state;
  gst_pad_set_chain_function(state->sink, chain);
  gst_pad_set_event_function(state->sink, sink_event);
  gst_pad_set_iterate_internal_links_function(state->sink, links_of_sink);
}

}  // namespace

bool register_obstacles(GstPlugin* plugin) {
  static const GType type =
      g_type_register_static_simple(GST_TYPE_ELEMENT, "GstResstacObstacles", sizeof(GstElementClass),
                                    class_init, sizeof(Instance), instance_init, GTypeFlags{});
  return register_element(plugin, "resstacobstacles", type);
}

}  // namespace resstac::gst
