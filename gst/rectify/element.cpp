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

#include <memory>
#include <optional>
#include <string>
#include <utility>

#include "gst/common/element.hpp"
#include "gst/common/mapped_frame.hpp"
#include "gst/common/recording.hpp"
#include "gst/gpu/caps.hpp"
#include "gst/gpu/offload.hpp"
#include "gst/rectify/caps.hpp"
#include "gst/rectify/formats.hpp"
#include "gst/rectify/setup.hpp"
#include "src/rectify/frame_rectifier.hpp"

namespace resstac::gst::rectify {
namespace {

/// What lasts from start to stop. The streaming thread owns it.
struct Streaming {
  Options options;  // as they were at the start
  // Downstream may ask to renegotiate at any time, so the costly steps are kept with the caps they are for.
  Owned<GstCaps> input_caps;
  Input input;
  Owned<GstCaps> output_caps;  // without our fields
  Setup setup;
  Remarks posted;
  std::string posted_error;
  bool warned_of_change = false;

  GstVideoInfo input_video{};  // this and the rest follow set_caps
  GstVideoInfo output_video{};
  std::optional<FrameRectifier> rectifier;
  gpu::Offload offload;
};

struct State {
  Properties<Options> properties;
  calibration::Size calibrated_frame{};  // under the object lock
  std::unique_ptr<Streaming> streaming{};
};

struct GstResstacRectify {
  GstBaseTransform parent;
  State* state;
};

GstBaseTransformClass* parent_class = nullptr;

State& state_of(gpointer element) { return *static_cast<GstResstacRectify*>(element)->state; }

bool same_caps(const Owned<GstCaps>& kept, const GstCaps* caps) {
  return kept && gst_caps_is_equal(kept.get(), caps);
}

Owned<GstCaps> negotiate(GstBaseTransform* self, GstCaps* input, const GstCaps* allowed) {
  Streaming& stream = *state_of(self).streaming;
  if (!same_caps(stream.input_caps, input)) {
    stream.input = read_input(stream.options, video_info_of(input), read_stream_info(input).kind);
    stream.input_caps.reset(gst_caps_ref(input));
    stream.output_caps.reset();
  }
  Owned<GstCaps> output = choose_output(stream.input, allowed);
  remove_stream_info(output.get());
  if (!same_caps(stream.output_caps, output.get())) {
    stream.setup = make_setup(stream.options, stream.input, video_info_of(output.get()));
    stream.output_caps.reset(gst_caps_copy(output.get()));
    stream.setup.remarks.post(self, stream.posted);
    RESSTAC_LOG(INFO, self, "made maps from %" GST_PTR_FORMAT " to %" GST_PTR_FORMAT, input, output.get());
  }
  write_stream_info(stream.setup.stream, output.get());
  return output;
}

gboolean start(GstBaseTransform* self) {
  return run_guarded(self, [&] {
    State& state = state_of(self);
    auto streaming = std::make_unique<Streaming>();
    state.properties.reset();
    state.properties.apply(streaming->posted, [&](const Options& options) { streaming->options = options; });
    const calibration::Size calibrated = calibrated_frame_size(streaming->options);
    RESSTAC_LOG(INFO, self, "%s is for frames of %dx%d", streaming->options.location.c_str(),
                calibrated.width, calibrated.height);
    state.streaming = std::move(streaming);
    const ObjectLock lock(self);
    state.calibrated_frame = calibrated;
  });
}

gboolean stop(GstBaseTransform* self) {
  state_of(self).streaming.reset();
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
  if (direction != GST_PAD_SINK) return parent_class->fixate_caps(self, direction, caps, other_caps);
  const Owned<GstCaps> allowed(other_caps);
  std::string& posted = state_of(self).streaming->posted_error;
  try {
    Owned<GstCaps> output = negotiate(self, caps, allowed.get());
    posted.clear();
    return output.release();
  } catch (const std::exception& error) {
    // GStreamer offers refused caps again with each event and frame that follows them.
    if (std::exchange(posted, error.what()) != error.what()) post_current_exception(self);
    return gst_caps_new_empty();
  }
}

gboolean set_caps(GstBaseTransform* self, GstCaps* input, GstCaps* output) {
  Streaming& stream = *state_of(self).streaming;
  return run_guarded(self, [&] {
    stream.input_video = video_info_of(input);
    stream.output_video = video_info_of(output);
    stream.offload.set_caps(input, output);
    stream.rectifier.emplace(stream.setup.plan);
  });
}

gboolean propose_allocation(GstBaseTransform* self, GstQuery* decided, GstQuery* query) {
  if (!parent_class->propose_allocation(self, decided, query)) return FALSE;
  gst_query_add_allocation_meta(query, GST_VIDEO_META_API_TYPE, nullptr);
  return TRUE;
}

gboolean decide_allocation(GstBaseTransform* self, GstQuery* query) {
  return state_of(self).streaming->offload.decide_allocation(self, query);
}

GstFlowReturn prepare_output_buffer(GstBaseTransform* self, GstBuffer* input, GstBuffer** output) {
  Streaming& stream = *state_of(self).streaming;
  return stream.rectifier ? stream.offload.prepare_output_buffer(self, input, output)
                          : GST_FLOW_NOT_NEGOTIATED;
}

template <typename Byte>
FramePlanes<Byte> planes_of(const GstVideoFrame& frame) {
  FramePlanes<Byte> result;
  for (guint i = 0; i < GST_VIDEO_FRAME_N_PLANES(&frame); ++i) {
    result.data[i] = static_cast<Byte*>(GST_VIDEO_FRAME_PLANE_DATA(&frame, i));
    result.stride[i] = GST_VIDEO_FRAME_PLANE_STRIDE(&frame, i);
  }
  return result;
}

GstFlowReturn transform(GstBaseTransform* self, GstBuffer* input, GstBuffer* output) {
  Streaming& stream = *state_of(self).streaming;
  const bool rectified = run_guarded(self, [&] {
    if (state_of(self).properties.changed() && !std::exchange(stream.warned_of_change, true)) {
      post_warning(
          self,
          "A property has changed while the element runs. It takes effect after a return to READY, so "
          "that two cameras never run with different settings.");
    }
    if (stream.offload.run(stream.rectifier->plan(), input, output)) return;
    const MappedFrame from(input, stream.input_video, GST_MAP_READ);
    const MappedFrame to(output, stream.output_video, GST_MAP_WRITE);
    stream.rectifier->run(planes_of<const std::uint8_t>(from.frame()), planes_of<std::uint8_t>(to.frame()));
  });
  return rectified ? GST_FLOW_OK : GST_FLOW_ERROR;
}

void class_init(gpointer element_class, gpointer) {
  parent_class = GST_BASE_TRANSFORM_CLASS(g_type_class_peek_parent(element_class));
  G_OBJECT_CLASS(element_class)->finalize = [](GObject* self) {
    delete &state_of(self);
    G_OBJECT_CLASS(parent_class)->finalize(self);
  };
  install_properties(element_class);

  GstElementClass* element = GST_ELEMENT_CLASS(element_class);
  gst_element_class_set_static_metadata(
      element, "Stereo rectifier", "Filter/Effect/Video",
      "Undistorts and rectifies a stereo camera's frames from its calibration", "The resstac project");
  const auto add_template = [&](const char* name, GstPadDirection direction, const Owned<GstCaps>& system) {
    gst_element_class_add_pad_template(element, gst_pad_template_new(name, direction, GST_PAD_ALWAYS,
                                                                     gpu::template_caps(system.get()).get()));
  };
  add_template("sink", GST_PAD_SINK, input_caps());
  add_template("src", GST_PAD_SRC, output_caps());

  GstBaseTransformClass* base = GST_BASE_TRANSFORM_CLASS(element_class);
  base->start = start;
  base->stop = stop;
  base->transform_caps = transform_caps;
  base->fixate_caps = fixate_caps;
  base->set_caps = set_caps;
  base->propose_allocation = propose_allocation;
  base->decide_allocation = decide_allocation;
  base->prepare_output_buffer = prepare_output_buffer;
  base->transform = transform;
}

void instance_init(GTypeInstance* self, gpointer element_class) {
  reinterpret_cast<GstResstacRectify*>(self)->state = new State{{self, element_class}};
  tag_for_recording(GST_BASE_TRANSFORM_SRC_PAD(self));
}

}  // namespace
}  // namespace resstac::gst::rectify

namespace resstac::gst {

bool register_rectify(GstPlugin* plugin) {
  static const GType type = g_type_register_static_simple(
      GST_TYPE_BASE_TRANSFORM, "GstResstacRectify", sizeof(GstBaseTransformClass), rectify::class_init,
      sizeof(rectify::GstResstacRectify), rectify::instance_init, GTypeFlags{});
  return register_element(plugin, "resstacrectify", type);
}

}  // namespace resstac::gst
