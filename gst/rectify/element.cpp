/**
 * SECTION:element-resstacrectify
 *
 * Undistorts and rectifies a stereo camera's frames, so that a point lies on the same row in both views, and
 * writes the focal length, principal point and baseline into the caps.
 *
 * |[
 * gst-launch-1.0 v4l2src ! resstacrectify calibration=rig.yaml view=both ! resstacsgm \
 *   ! resstaccolormap ! videoconvert ! autovideosink
 * ]|
 */
#include <gst/base/gstbasetransform.h>

#include <algorithm>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "gst/common/errors.hpp"
#include "gst/common/mapped_frame.hpp"
#include "gst/common/owned.hpp"
#include "gst/common/recording.hpp"
#include "gst/gpu/caps.hpp"
#include "gst/rectify/allocation.hpp"
#include "gst/rectify/caps.hpp"
#include "gst/rectify/formats.hpp"
#include "gst/rectify/frames.hpp"
#include "gst/rectify/properties.hpp"
#include "gst/rectify/setup.hpp"

namespace resstac::gst::rectify {
namespace {

/// What lasts from start to stop. The streaming thread owns it.
struct Stream {
  Properties properties;  // as they were at the start
  // Downstream may ask to renegotiate at any time, so the costly steps are kept with the caps they are for.
  Owned<GstCaps> input_caps;
  Input input;
  Owned<GstCaps> output_caps;  // without the stream's figures
  Setup setup;
  std::optional<Frames> frames;
  std::vector<std::string> reported;
};

struct State {
  Properties properties;               // under the object lock
  calibration::Size calibrated_frame;  // likewise
  std::unique_ptr<Stream> stream;
};

struct GstResstacRectify {
  GstBaseTransform parent;
  State* state;
};

struct GstResstacRectifyClass {
  GstBaseTransformClass parent;
};

G_DEFINE_TYPE(GstResstacRectify, gst_resstac_rectify, GST_TYPE_BASE_TRANSFORM)

State& state_of(gpointer element) { return *static_cast<GstResstacRectify*>(element)->state; }

GstBaseTransformClass* base_class() { return GST_BASE_TRANSFORM_CLASS(gst_resstac_rectify_parent_class); }

bool same_caps(const Owned<GstCaps>& kept, const GstCaps* caps) {
  return kept && gst_caps_is_equal(kept.get(), caps);
}

/// Each text is posted once in a stream.
void post_reports(GstBaseTransform* self, Stream& stream) {
  const auto is_new = [&](const std::string& text) {
    if (std::find(stream.reported.begin(), stream.reported.end(), text) != stream.reported.end())
      return false;
    stream.reported.push_back(text);
    return true;
  };
  for (const std::string& text : stream.setup.warnings) {
    if (is_new(text)) post_warning(self, text.c_str());
  }
  for (const std::string& text : stream.setup.notes) {
    if (is_new(text)) GST_ELEMENT_INFO(self, STREAM, FORMAT, ("%s", text.c_str()), (nullptr));
  }
}

Owned<GstCaps> negotiate(GstBaseTransform* self, Stream& stream, GstCaps* input, const GstCaps* allowed) {
  if (!same_caps(stream.input_caps, input)) {
    stream.input = read_input(stream.properties, video_info_of(input), read_stream_info(input).kind);
    stream.input_caps.reset(gst_caps_ref(input));
    stream.output_caps.reset();
  }
  Owned<GstCaps> output = choose_output(stream.input, allowed);
  remove_stream_info(output.get());
  if (!same_caps(stream.output_caps, output.get())) {
    stream.setup = make_setup(stream.properties, stream.input, video_info_of(output.get()));
    stream.output_caps.reset(gst_caps_copy(output.get()));
    post_reports(self, stream);
  }
  write_stream_info(stream.setup.stream, output.get());
  return output;
}

gboolean start(GstBaseTransform* self) {
  return run_guarded(self, [&] {
    State& state = state_of(self);
    auto stream = std::make_unique<Stream>();
    {
      const ObjectLock lock(self);
      stream->properties = state.properties;
    }
    const calibration::Size calibrated = calibrated_frame_size(stream->properties);
    state.stream = std::move(stream);
    const ObjectLock lock(self);
    state.calibrated_frame = calibrated;
  });
}

gboolean stop(GstBaseTransform* self) {
  state_of(self).stream.reset();
  const ObjectLock lock(self);
  state_of(self).calibrated_frame = {};
  return TRUE;
}

GstCaps* transform_caps(GstBaseTransform* self, GstPadDirection direction, GstCaps* caps, GstCaps* filter) {
  calibration::Size calibrated;
  {
    const ObjectLock lock(self);
    calibrated = state_of(self).calibrated_frame;
  }
  Owned<GstCaps> result = gpu::transform_in_any_memory(caps, [&](const GstCaps* system) {
    return direction == GST_PAD_SINK ? possible_outputs(system) : possible_inputs(system, calibrated);
  });
  if (filter == nullptr) return result.release();
  // A source passes its own modes as the filter, and must still learn which of them is the calibrated one.
  return direction == GST_PAD_SINK ? gst_caps_intersect_full(filter, result.get(), GST_CAPS_INTERSECT_FIRST)
                                   : gst_caps_intersect_full(result.get(), filter, GST_CAPS_INTERSECT_FIRST);
}

GstCaps* fixate_caps(GstBaseTransform* self, GstPadDirection direction, GstCaps* caps, GstCaps* other_caps) {
  if (direction != GST_PAD_SINK) return base_class()->fixate_caps(self, direction, caps, other_caps);
  const Owned<GstCaps> allowed(other_caps);
  Owned<GstCaps> output;
  run_guarded(self, [&] { output = negotiate(self, *state_of(self).stream, caps, allowed.get()); });
  return output ? output.release() : gst_caps_new_empty();
}

gboolean set_caps(GstBaseTransform* self, GstCaps* input, GstCaps* output) {
  Stream& stream = *state_of(self).stream;
  return run_guarded(self, [&] { stream.frames.emplace(stream.setup.plan, input, output); });
}

gboolean propose_allocation(GstBaseTransform* self, GstQuery* decided, GstQuery* query) {
  if (!base_class()->propose_allocation(self, decided, query)) return FALSE;
  propose_input_allocation(query);
  return TRUE;
}

gboolean decide_allocation(GstBaseTransform* self, GstQuery* query) {
  if (gpu::withdraw_pools(query)) return TRUE;
  return decide_output_allocation(query) && base_class()->decide_allocation(self, query);
}

gboolean transform_size(GstBaseTransform*, GstPadDirection, GstCaps*, gsize, GstCaps* other_caps,
                        gsize* other_size) {
  GstVideoInfo info;
  if (!gst_video_info_from_caps(&info, other_caps)) return FALSE;
  *other_size = info.size;
  return TRUE;
}

GstFlowReturn prepare_output_buffer(GstBaseTransform* self, GstBuffer* input, GstBuffer** output) {
  std::optional<Frames>& frames = state_of(self).stream->frames;
  if (!frames) return GST_FLOW_NOT_NEGOTIATED;
  return frames->offload().prepare_output(self, base_class(), input, output);
}

GstFlowReturn transform(GstBaseTransform* self, GstBuffer* input, GstBuffer* output) {
  std::optional<Frames>& frames = state_of(self).stream->frames;
  if (!frames) return GST_FLOW_NOT_NEGOTIATED;
  return run_guarded(self, [&] { frames->rectify(input, output); }) ? GST_FLOW_OK : GST_FLOW_ERROR;
}

void gst_resstac_rectify_class_init(GstResstacRectifyClass* klass) {
  GObjectClass* object = G_OBJECT_CLASS(klass);
  object->set_property = [](GObject* self, guint id, const GValue* value, GParamSpec* spec) {
    run_guarded(self, [&] {
      const ObjectLock lock(self);
      if (!set_property(state_of(self).properties, id, value))
        G_OBJECT_WARN_INVALID_PROPERTY_ID(self, id, spec);
    });
  };
  object->get_property = [](GObject* self, guint id, GValue* value, GParamSpec* spec) {
    const ObjectLock lock(self);
    if (!get_property(state_of(self).properties, id, value))
      G_OBJECT_WARN_INVALID_PROPERTY_ID(self, id, spec);
  };
  object->finalize = [](GObject* self) {
    delete &state_of(self);
    G_OBJECT_CLASS(base_class())->finalize(self);
  };
  install_properties(object);

  GstElementClass* element = GST_ELEMENT_CLASS(klass);
  gst_element_class_set_static_metadata(
      element, "Stereo rectifier", "Filter/Effect/Video",
      "Undistorts and rectifies a stereo camera's frames from its calibration", "The resstac project");
  const Owned<GstCaps> caps = gpu::template_caps(Owned<GstCaps>(supported_caps()).get());
  gst_element_class_add_pad_template(element,
                                     gst_pad_template_new("sink", GST_PAD_SINK, GST_PAD_ALWAYS, caps.get()));
  gst_element_class_add_pad_template(element,
                                     gst_pad_template_new("src", GST_PAD_SRC, GST_PAD_ALWAYS, caps.get()));

  GstBaseTransformClass* base = GST_BASE_TRANSFORM_CLASS(klass);
  base->start = start;
  base->stop = stop;
  base->transform_caps = transform_caps;
  base->fixate_caps = fixate_caps;
  base->set_caps = set_caps;
  base->propose_allocation = propose_allocation;
  base->decide_allocation = decide_allocation;
  base->transform_size = transform_size;
  base->prepare_output_buffer = prepare_output_buffer;
  base->transform = transform;
}

void gst_resstac_rectify_init(GstResstacRectify* self) {
  self->state = new State;
  tag_for_recording(GST_BASE_TRANSFORM_SRC_PAD(self));
}

}  // namespace
}  // namespace resstac::gst::rectify

namespace resstac::gst {

bool register_rectify(GstPlugin* plugin) {
  return gst_element_register(plugin, "resstacrectify", GST_RANK_NONE,
                              rectify::gst_resstac_rectify_get_type());
}

}  // namespace resstac::gst
