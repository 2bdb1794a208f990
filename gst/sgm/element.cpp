/**
 * SECTION:element-resstacsgm
 *
 * Semi-global matching: two rectified views in, disparity out. docs/resstacsgm.md is the manual.
 *
 * |[
 * gst-launch-1.0 resstacsgm name=s ! resstaccolormap ! pngenc ! filesink location=out.png \
 *   filesrc location=left.png ! decodebin ! s.sink_left \
 *   filesrc location=right.png ! decodebin ! s.sink_right
 *
 * gst-launch-1.0 v4l2src ! resstacsgm layout=side-by-side ! resstaccolormap ! videoconvert ! autovideosink
 * ]|
 */
#include "gst/sgm/element.hpp"

#include "gst/common/grey_format.hpp"
#include "gst/common/recording.hpp"
#include "gst/gpu/caps.hpp"
#include "gst/sgm/task.hpp"
#include "gst/sgm/watchdog.hpp"

namespace resstac::gst {
namespace sgm {
namespace {

struct GstResstacSgm {
  GstAggregator parent;
  Element* element;
};

GstAggregatorClass* parent_class = nullptr;

gboolean start(GstAggregator* aggregator) {
  Element& element = Element::of(aggregator);
  element.properties.reset();
  element.update_statistics([](Statistics& statistics) { statistics = {}; });
  element.outcome = GST_FLOW_OK;
  element.packed = element.live = element.paused = false;
  element.own_latency = element.configured_latency = 0;
  return run_guarded(aggregator, [&] {
    element.task = std::make_unique<Task>(element);
    element.watchdog = std::make_unique<Watchdog>(element);
  });
}

gboolean stop(GstAggregator* aggregator) {
  Element& element = Element::of(aggregator);
  element.watchdog.reset();
  element.confidence_thread.stop();
  element.task.reset();
  for (const Side side : kSides) element.sinks[side]->reset();
  return TRUE;
}

GstFlowReturn aggregate(GstAggregator* aggregator, gboolean timed_out) {
  Element& element = Element::of(aggregator);
  if (element.outcome == GST_FLOW_OK) {
    GstFlowReturn flow = GST_FLOW_ERROR;
    run_guarded(aggregator, [&] { flow = element.task->step(timed_out != FALSE); });
    if (flow != GST_FLOW_EOS && flow != GST_FLOW_ERROR) return flow;
    element.outcome = flow;
  }
  // GStreamer 1.26 leaves a source blocked on a full pad at the end of the stream, and with it any recorder
  // behind the same tee. So the pads are emptied first.
  const GstFlowReturn outcome = element.outcome;
  bool emptied = true;
  for (const Side side : kSides) emptied &= !element.sinks[side]->discard_frame();
  element.end(outcome);
  return emptied ? outcome : GST_FLOW_OK;
}

GstStateChangeReturn change_state(GstElement* object, GstStateChange transition) {
  std::atomic<bool>& paused = Element::of(object).paused;
  if (transition == GST_STATE_CHANGE_PLAYING_TO_PAUSED) paused = true;
  if (transition == GST_STATE_CHANGE_PAUSED_TO_PLAYING) paused = false;
  return GST_ELEMENT_CLASS(parent_class)->change_state(object, transition);
}

void add_pad_templates(GstElementClass* element_class) {
  const auto add = [&](const char* name, GstPadDirection direction, GstPadPresence presence, GType type,
                       const Owned<GstCaps>& caps) {
    GST_MINI_OBJECT_FLAG_SET(caps.get(), GST_MINI_OBJECT_FLAG_MAY_BE_LEAKED);
    gst_element_class_add_pad_template(
        element_class, gst_pad_template_new_with_gtype(name, direction, presence, caps.get(), type));
  };
  for (const Side side : kSides) {
    add(pad_name(side), GST_PAD_SINK, GST_PAD_ALWAYS, SinkPad::type(),
        gpu::template_caps(grey_convertible_caps().get()));
  }
  add("src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_TYPE_AGGREGATOR_PAD,
      Owned<GstCaps>(gst_caps_from_string(GST_VIDEO_CAPS_MAKE("GRAY16_LE"))));
  add(kConfidencePadName, GST_PAD_SRC, GST_PAD_REQUEST, GST_TYPE_PAD,
      Owned<GstCaps>(gst_caps_from_string(GST_VIDEO_CAPS_MAKE("GRAY8"))));
}

void class_init(gpointer sgm_class, gpointer) {
  parent_class = GST_AGGREGATOR_CLASS(g_type_class_peek_parent(sgm_class));
  G_OBJECT_CLASS(sgm_class)->finalize = [](GObject* object) {
    delete &Element::of(object);
    G_OBJECT_CLASS(parent_class)->finalize(object);
  };
  install_properties(sgm_class);

  GstElementClass* element_class = GST_ELEMENT_CLASS(sgm_class);
  element_class->change_state = change_state;
  add_pad_templates(element_class);
  gst_element_class_set_static_metadata(
      element_class, "Stereo disparity", "Filter/Analyzer/Video",
      "Matches two rectified views and gives the left one's disparity in 1/16 pixel, 0 where it is unknown. "
      "The src_confidence pad rates each estimate from 1 to 255",
      "The resstac project");

  GstAggregatorClass* aggregator_class = GST_AGGREGATOR_CLASS(sgm_class);
  aggregator_class->start = start;
  aggregator_class->stop = stop;
  aggregator_class->aggregate = aggregate;
  aggregator_class->get_next_time = [](GstAggregator* self) { return Element::of(self).task->wake_time(); };
  install_event_handlers(aggregator_class);
}

void instance_init(GTypeInstance* instance, gpointer sgm_class) {
  auto* self = reinterpret_cast<GstResstacSgm*>(instance);
  self->element = new Element(&self->parent, sgm_class);
}

}  // namespace

Element::Element(GstAggregator* owner, gpointer element_class)
    : aggregator(owner),
      properties(owner, element_class),
      sinks{SinkPad::add_to(*this, Side::left), SinkPad::add_to(*this, Side::right)} {
  tag_for_recording(owner->srcpad);
  mirror_events_to_confidence(*this);
}

Element::~Element() = default;

Element& Element::of(gpointer object) { return *static_cast<GstResstacSgm*>(object)->element; }

GstAggregatorClass& Element::base_class() { return *parent_class; }

Owned<GstPad> Element::confidence_pad() const {
  return Owned<GstPad>(gst_element_get_static_pad(GST_ELEMENT(aggregator), kConfidencePadName));
}

std::int64_t Element::pairing_latency(const Options& options) const {
  return packed ? 0
                : longest_pairing_wait(options.sync_tolerance, sinks.left->period(), sinks.right->period());
}

void Element::end(GstFlowReturn flow) {
  if (flow == GST_FLOW_OK) return;  // a flush has intervened
  outcome = flow;
  for (const Side side : kSides) sinks[side]->close();
}

Statistics Element::statistics() const {
  const ObjectLock lock(aggregator);
  return statistics_;
}

void Element::post_statistics() const {
  gst_element_post_message(
      GST_ELEMENT(aggregator),
      gst_message_new_element(GST_OBJECT(aggregator), statistics().to_structure().release()));
}

}  // namespace sgm

bool register_sgm(GstPlugin* plugin) {
  static const GType type = g_type_register_static_simple(
      GST_TYPE_AGGREGATOR, "GstResstacSgm", sizeof(GstAggregatorClass), sgm::class_init,
      sizeof(sgm::GstResstacSgm), sgm::instance_init, GTypeFlags{});
  return register_element(plugin, "resstacsgm", type);
}

}  // namespace resstac::gst
