#include "gst/lookup/lookup_element.hpp"

#include <optional>

#include "gst/common/element.hpp"
#include "gst/common/recording.hpp"
#include "gst/gpu/caps.hpp"
#include "gst/gpu/offload.hpp"

namespace resstac::gst {

/// Apart from the lookup's properties, this belongs to the streaming thread.
struct LookupState {
  std::unique_ptr<Lookup> lookup;
  std::optional<DepthInput> source;  // from the first start
  bool plan_due = true;
  bool table_due = true;
  StreamInfo output_info;
  Remarks posted;
  GstVideoInfo input{};
  GstVideoInfo output{};
  gpu::Offload offload;
};

namespace {

GstBaseTransformClass* parent_class = nullptr;

LookupState& state_of(gpointer element) { return *static_cast<LookupElement*>(element)->state; }

Remarks plan(LookupState& state) {
  Remarks remarks;
  const DepthFormat input = state.source->read(remarks);
  state.output_info = state.lookup->plan(input, remarks);
  state.table_due = true;
  return remarks;
}

/// Puts the fields into the first caps if they are known by then. A failure is left for the first frame to
/// report, since a property may yet mend it.
void plan_for_caps(LookupState& state) {
  try {
    if (state.source->caps_suffice()) plan(state);
  } catch (const Error&) {
    state.output_info = {};
  }
}

void plan_for_frame(GstBaseTransform* element, GstBuffer* frame) {
  LookupState& state = state_of(element);
  if (state.source->changed(frame) || state.lookup->properties().changed()) state.plan_due = true;
  if (!state.plan_due) return;
  const std::string before = to_label(state.output_info);
  plan(state).post(element, state.posted);
  state.plan_due = false;
  const std::string after = to_label(state.output_info);
  RESSTAC_LOG(INFO, element, "making a new table; the output is %s",
              state.output_info.kind == StreamKind::unknown ? "a picture" : after.c_str());
  if (after != before) gst_base_transform_reconfigure_src(element);
}

/// Takes over the event, and returns the one to pass on.
GstEvent* remove_label(GstEvent* event) {
  GstTagList* tags = nullptr;
  gst_event_parse_tag(event, &tags);
  GstEvent* stripped = gst_event_new_tag(without_label(tags).release());
  gst_event_set_seqnum(stripped, gst_event_get_seqnum(event));
  gst_event_unref(event);
  return stripped;
}

gboolean sink_event(GstBaseTransform* element, GstEvent* event) {
  LookupState& state = state_of(element);
  const bool understood = run_guarded(element, [&] {
    state.source->observe(event);
    if (GST_EVENT_TYPE(event) == GST_EVENT_CAPS) plan_for_caps(state);
    if (GST_EVENT_TYPE(event) == GST_EVENT_TAG) event = remove_label(event);
  });
  if (understood) return parent_class->sink_event(element, event);
  gst_event_unref(event);
  return FALSE;
}

GstFlowReturn submit_input_buffer(GstBaseTransform* element, gboolean discontinuity, GstBuffer* buffer) {
  if (!run_guarded(element, [&] { plan_for_frame(element, buffer); })) {
    gst_buffer_unref(buffer);
    return GST_FLOW_ERROR;
  }
  return parent_class->submit_input_buffer(element, discontinuity, buffer);
}

/// Size, rate and shape carry over; the format and the meaning of the values do not.
Owned<GstCaps> counterpart(const GstCaps* caps, GstPad* other_pad) {
  const Owned<GstCaps> open(gst_caps_copy(caps));
  remove_stream_info(open.get());
  for (guint i = 0; i < gst_caps_get_size(open.get()); ++i) {
    gst_structure_remove_fields(gst_caps_get_structure(open.get(), i), "format", "colorimetry", "chroma-site",
                                nullptr);
  }
  const Owned<GstCaps> possible(gst_pad_get_pad_template_caps(other_pad));
  return Owned<GstCaps>(gst_caps_intersect_full(open.get(), possible.get(), GST_CAPS_INTERSECT_FIRST));
}

GstCaps* transform_caps(GstBaseTransform* element, GstPadDirection direction, GstCaps* caps,
                        GstCaps* filter) {
  Owned<GstCaps> result = gpu::transform_in_any_memory(caps, [&](const GstCaps* system) {
    return counterpart(system, direction == GST_PAD_SINK ? element->srcpad : element->sinkpad);
  });
  if (filter != nullptr)
    result.reset(gst_caps_intersect_full(filter, result.get(), GST_CAPS_INTERSECT_FIRST));
  return result.release();
}

GstCaps* fixate_caps(GstBaseTransform* element, GstPadDirection direction, GstCaps*, GstCaps* other_caps) {
  GstCaps* fixed = gst_caps_make_writable(gst_caps_fixate(other_caps));
  const StreamInfo& info = state_of(element).output_info;
  if (direction == GST_PAD_SINK && info.kind != StreamKind::unknown) {
    run_guarded(element, [&] { write_stream_info(info, fixed); });
  }
  return fixed;
}

gboolean set_caps(GstBaseTransform* element, GstCaps* input, GstCaps* output) {
  LookupState& state = state_of(element);
  state.table_due = true;
  state.offload.set_caps(input, output);
  return gst_video_info_from_caps(&state.input, input) && gst_video_info_from_caps(&state.output, output);
}

gboolean propose_allocation(GstBaseTransform*, GstQuery*, GstQuery* query) {
  gst_query_add_allocation_meta(query, GST_VIDEO_META_API_TYPE, nullptr);
  return TRUE;
}

gboolean decide_allocation(GstBaseTransform* element, GstQuery* query) {
  return state_of(element).offload.decide_allocation(element, query);
}

GstFlowReturn prepare_output_buffer(GstBaseTransform* element, GstBuffer* input, GstBuffer** output) {
  return state_of(element).offload.prepare_output_buffer(element, input, output);
}

GstFlowReturn transform(GstBaseTransform* element, GstBuffer* input, GstBuffer* output) {
  LookupState& state = state_of(element);
  const bool converted = run_guarded(element, [&] {
    if (state.table_due) state.lookup->make_table(state.output);
    state.table_due = false;
    if (state.offload.run(state.lookup->gpu_job(), input, output)) return;
    const MappedFrame from(input, state.input, GST_MAP_READ);
    const MappedFrame to(output, state.output, GST_MAP_WRITE);
    state.lookup->convert(from.frame(), to.frame());
  });
  return converted ? GST_FLOW_OK : GST_FLOW_ERROR;
}

gboolean start(GstBaseTransform* element) {
  LookupState& state = state_of(element);
  state.lookup->properties().reset();
  state.source.emplace(element->sinkpad);
  state.output_info = {};
  state.posted = {};
  return TRUE;
}

gboolean stop(GstBaseTransform* element) {
  state_of(element).offload.stop();
  return TRUE;
}

void finalize(GObject* element) {
  delete &state_of(element);
  G_OBJECT_CLASS(parent_class)->finalize(element);
}

void class_init(gpointer element_class, gpointer) {
  parent_class = GST_BASE_TRANSFORM_CLASS(g_type_class_peek_parent(element_class));
  G_OBJECT_CLASS(element_class)->finalize = finalize;
  GstBaseTransformClass* base = GST_BASE_TRANSFORM_CLASS(element_class);
  base->sink_event = sink_event;
  base->submit_input_buffer = submit_input_buffer;
  base->transform_caps = transform_caps;
  base->fixate_caps = fixate_caps;
  base->set_caps = set_caps;
  base->propose_allocation = propose_allocation;
  base->decide_allocation = decide_allocation;
  base->prepare_output_buffer = prepare_output_buffer;
  base->transform = transform;
  base->start = start;
  base->stop = stop;
}

void add_pad_template(GstElementClass* element_class, const char* name, GstPadDirection direction,
                      const char* formats) {
  const Owned<gchar> text(g_strdup_printf(
      "video/x-raw, format=(string)%s, width=[1, %d], height=[1, %d], framerate=" GST_VIDEO_FPS_RANGE,
      formats, kMaxFrameSide, kMaxFrameSide));
  const Owned<GstCaps> caps = gpu::template_caps(Owned<GstCaps>(gst_caps_from_string(text.get())).get());
  gst_element_class_add_pad_template(element_class,
                                     gst_pad_template_new(name, direction, GST_PAD_ALWAYS, caps.get()));
}

}  // namespace

GType lookup_element_get_type() {
  static const GType type =
      g_type_register_static_simple(GST_TYPE_BASE_TRANSFORM, "GstResstacLookup", sizeof(LookupElementClass),
                                    class_init, sizeof(LookupElement), nullptr, G_TYPE_FLAG_ABSTRACT);
  return type;
}

void init_lookup_class(gpointer element_class, const char* input_formats, const char* output_formats) {
  add_pad_template(GST_ELEMENT_CLASS(element_class), "sink", GST_PAD_SINK, input_formats);
  add_pad_template(GST_ELEMENT_CLASS(element_class), "src", GST_PAD_SRC, output_formats);
}

void init_lookup_element(gpointer element, std::unique_ptr<Lookup> lookup) {
  static_cast<LookupElement*>(element)->state = new LookupState;
  state_of(element).lookup = std::move(lookup);
}

}  // namespace resstac::gst
