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
#include <new>

#include "gst/common/errors.hpp"
#include "gst/sgm/instance.hpp"
#include "gst/sgm/negotiation.hpp"

GST_DEBUG_CATEGORY(resstac_sgm_debug);

namespace resstac::gst {
namespace sgm {
namespace {

struct GstResstacSgm {
  GstAggregator parent;
  alignas(Instance) unsigned char instance[sizeof(Instance)];  // GObject allocates, we construct
};

struct GstResstacSgmClass {
  GstAggregatorClass parent;
};

enum PropertyId : guint { kActiveBackend = 1, kStats, kFirstOption };

G_DEFINE_TYPE(GstResstacSgm, gst_resstac_sgm, GST_TYPE_AGGREGATOR)

void set_property(GObject* object, guint id, const GValue* value, GParamSpec* spec) {
  if (!instance_of(object).state.options.set(id - kFirstOption, value)) {
    G_OBJECT_WARN_INVALID_PROPERTY_ID(object, id, spec);
  }
}

void get_property(GObject* object, guint id, GValue* value, GParamSpec* spec) {
  const SharedState& state = instance_of(object).state;
  if (id == kActiveBackend) {
    g_value_set_enum(value, static_cast<gint>(state.statistics.read().backend));
  } else if (id == kStats) {
    g_value_take_boxed(value, state.statistics.read().to_structure().release());
  } else if (!state.options.get(id - kFirstOption, value)) {
    G_OBJECT_WARN_INVALID_PROPERTY_ID(object, id, spec);
  }
}

// GObject calls this once at the end of each g_object_set().
void dispatch_properties_changed(GObject* object, guint count, GParamSpec** specs) {
  instance_of(object).state.options.commit();
  G_OBJECT_CLASS(gst_resstac_sgm_parent_class)->dispatch_properties_changed(object, count, specs);
}

gboolean start(GstAggregator* element) {
  Instance& instance = instance_of(element);
  SharedState& state = instance.state;
  state.options.commit();
  state.statistics.update([](Statistics& statistics) { statistics = {}; });
  state.packed = state.finished = state.paused = false;
  state.own_latency = state.configured_latency = 0;
  return run_guarded(element, [&] {
    instance.stream = std::make_unique<Stream>(state);
    instance.watchdog = std::make_unique<Watchdog>(state);
  });
}

gboolean stop(GstAggregator* element) {
  Instance& instance = instance_of(element);
  instance.watchdog.reset();
  instance.state.courier.stop();
  instance.stream.reset();
  for (Inlet& inlet : instance.state.inlets) inlet.reset();
  instance.state.disparity.reset();
  if (const auto confidence = instance.state.confidence()) confidence->reset();
  return TRUE;
}

GstFlowReturn aggregate(GstAggregator* element, gboolean timed_out) {
  Instance& instance = instance_of(element);
  GstFlowReturn flow = GST_FLOW_ERROR;
  if (!instance.state.finished)
    run_guarded(element, [&] { flow = instance.stream->step(timed_out != FALSE); });
  if (flow == GST_FLOW_EOS || flow == GST_FLOW_ERROR) instance.state.finished = true;
  return flow;
}

GstClockTime get_next_time(GstAggregator* element) { return instance_of(element).stream->wake_time(); }

GstStateChangeReturn change_state(GstElement* element, GstStateChange transition) {
  std::atomic<bool>& paused = instance_of(element).state.paused;
  if (transition == GST_STATE_CHANGE_PLAYING_TO_PAUSED) paused = true;
  if (transition == GST_STATE_CHANGE_PAUSED_TO_PLAYING) paused = false;
  return GST_ELEMENT_CLASS(gst_resstac_sgm_parent_class)->change_state(element, transition);
}

void finalize(GObject* object) {
  instance_of(object).~Instance();
  G_OBJECT_CLASS(gst_resstac_sgm_parent_class)->finalize(object);
}

void add_pad_templates(GstElementClass* element_class) {
  const auto add = [&](const char* name, GstPadDirection direction, GstPadPresence presence,
                       const Owned<GstCaps>& caps) {
    GST_MINI_OBJECT_FLAG_SET(caps.get(), GST_MINI_OBJECT_FLAG_MAY_BE_LEAKED);
    const GType type = presence == GST_PAD_ALWAYS ? GST_TYPE_AGGREGATOR_PAD : GST_TYPE_PAD;
    gst_element_class_add_pad_template(
        element_class, gst_pad_template_new_with_gtype(name, direction, presence, caps.get(), type));
  };
  for (const Side side : kSides) add(pad_name(side), GST_PAD_SINK, GST_PAD_ALWAYS, sink_template_caps());
  add("src", GST_PAD_SRC, GST_PAD_ALWAYS, source_template_caps(kDisparityFormat));
  add(kConfidencePadName, GST_PAD_SRC, GST_PAD_REQUEST, source_template_caps(kConfidenceFormat));
}

void install_properties(GObjectClass* object_class) {
  constexpr auto kReadOnly = static_cast<GParamFlags>(G_PARAM_READABLE | G_PARAM_STATIC_STRINGS);
  g_object_class_install_property(
      object_class, kActiveBackend,
      g_param_spec_enum("active-backend", "Active back end", "The back end in use; auto until the first pair",
                        backend_type(), static_cast<gint>(Backend::automatic), kReadOnly));
  g_object_class_install_property(
      object_class, kStats,
      g_param_spec_boxed("stats", "Statistics",
                         "Since the start: pairs matched, frames dropped without a partner (dropped-left, "
                         "dropped-right) and pairs dropped to keep up (dropped-late). Of the last pair: skew "
                         "(right time less left) and frame-time in nanoseconds, and density (the share of "
                         "pixels with an estimate). Also backend, threads and working-bytes",
                         GST_TYPE_STRUCTURE, kReadOnly));
  OptionStore::install(object_class, kFirstOption);
}

void gst_resstac_sgm_class_init(GstResstacSgmClass* sgm_class) {
  GObjectClass* object_class = G_OBJECT_CLASS(sgm_class);
  object_class->set_property = set_property;
  object_class->get_property = get_property;
  object_class->dispatch_properties_changed = dispatch_properties_changed;
  object_class->finalize = finalize;
  install_properties(object_class);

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
  aggregator_class->get_next_time = get_next_time;
  install_event_handlers(aggregator_class);
}

void gst_resstac_sgm_init(GstResstacSgm* self) {
  mirror_events_to_confidence(*new (self->instance) Instance(&self->parent));
}

}  // namespace

Instance& instance_of(gpointer element) {
  return *std::launder(reinterpret_cast<Instance*>(static_cast<GstResstacSgm*>(element)->instance));
}

GstAggregatorClass& base_class() { return *static_cast<GstAggregatorClass*>(gst_resstac_sgm_parent_class); }

}  // namespace sgm

bool register_sgm(GstPlugin* plugin) {
  GST_DEBUG_CATEGORY_INIT(resstac_sgm_debug, "resstacsgm", 0, "Stereo matching");
  return gst_element_register(plugin, "resstacsgm", GST_RANK_NONE, sgm::gst_resstac_sgm_get_type()) != FALSE;
}

}  // namespace resstac::gst
