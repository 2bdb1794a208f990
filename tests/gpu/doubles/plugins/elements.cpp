// Doubles of the Jetson's elements, under their real names and with their real caps.
#include <gst/base/gstbasesink.h>
#include <gst/base/gstbasetransform.h>

#include <array>
#include <utility>

#include "gst/common/errors.hpp"
#include "tests/gpu/doubles/nvmm_buffers.hpp"

namespace board {
namespace {

using namespace resstac::gst;

#define FORMATS "{ NV12, I420, RGBA, BGRx, GRAY8, YUY2, UYVY }"
#define NVMM(formats) "video/x-raw(memory:NVMM), format=" formats

constexpr const char* kConverterCaps =
    GST_VIDEO_CAPS_MAKE_WITH_FEATURES("memory:NVMM", FORMATS) ";" GST_VIDEO_CAPS_MAKE(FORMATS);

void add_pad_template(gpointer element_class, GstPadDirection direction, const char* text) {
  const Owned<GstCaps> caps(gst_caps_from_string(text));
  GST_MINI_OBJECT_FLAG_SET(caps.get(), GST_MINI_OBJECT_FLAG_MAY_BE_LEAKED);
  gst_element_class_add_pad_template(GST_ELEMENT_CLASS(element_class),
                                     gst_pad_template_new(direction == GST_PAD_SINK ? "sink" : "src",
                                                          direction, GST_PAD_ALWAYS, caps.get()));
}

void describe(gpointer element_class) {
  gst_element_class_set_static_metadata(GST_ELEMENT_CLASS(element_class), "Jetson double", "Testing",
                                        "Stands in for one of NVIDIA's elements", "The resstac project");
}

bool is_nvmm(const GstCaps* caps, guint index = 0) {
  return index < gst_caps_get_size(caps) &&
         gst_caps_features_contains(gst_caps_get_features(caps, index), "memory:NVMM");
}

/// Any format in either memory, but like the real element it offers NVMM only to an upstream element that
/// names it first. Unlike the real element, it does not scale.
GstCaps* transform_caps(GstBaseTransform*, GstPadDirection direction, GstCaps* caps, GstCaps* filter) {
  const Owned<GstCaps> open(gst_caps_copy(caps));
  for (guint i = 0; i < gst_caps_get_size(caps); ++i) {
    gst_caps_set_features(open.get(), i, gst_caps_features_new_any());
    gst_structure_remove_fields(gst_caps_get_structure(open.get(), i), "format", "colorimetry", "chroma-site",
                                nullptr);
  }
  const bool plain_only = direction == GST_PAD_SRC && filter != nullptr && !is_nvmm(filter);
  const Owned<GstCaps> possible(
      gst_caps_from_string(plain_only ? GST_VIDEO_CAPS_MAKE(FORMATS) : kConverterCaps));
  const Owned<GstCaps> result(gst_caps_intersect_full(possible.get(), open.get(), GST_CAPS_INTERSECT_FIRST));
  return gst_caps_intersect_full(filter != nullptr ? filter : result.get(), result.get(),
                                 GST_CAPS_INTERSECT_FIRST);
}

/// The real element takes the last choice in NVMM, whatever downstream prefers.
GstCaps* fixate_caps(GstBaseTransform*, GstPadDirection, GstCaps* caps, GstCaps* other_caps) {
  const Owned<GstCaps> choices(other_caps);
  guint chosen = 0;
  for (guint i = 0; i < gst_caps_get_size(other_caps); ++i) {
    if (is_nvmm(other_caps, i)) chosen = i;
  }
  GstCaps* fixed = gst_caps_copy_nth(other_caps, chosen);
  const GstStructure* input = gst_caps_get_structure(caps, 0);
  GstStructure* output = gst_caps_get_structure(fixed, 0);
  const char* format = gst_structure_get_string(input, "format");
  gst_structure_fixate_field_string(output, "format", format);
  for (const char* field : {"colorimetry", "chroma-site"}) {
    if (g_strcmp0(format, gst_structure_get_string(output, "format")) == 0 &&
        gst_structure_has_field(input, field) && !gst_structure_has_field(output, field)) {
      gst_structure_set_value(output, field, gst_structure_get_value(input, field));
    }
  }
  return gst_caps_fixate(fixed);
}

struct PadFormat {
  explicit PadFormat(GstPad* pad) {
    const Owned<GstCaps> caps(gst_pad_get_current_caps(pad));
    info = video_info_of(caps.get());
    nvmm = is_nvmm(caps.get());
  }
  GstVideoInfo info;
  bool nvmm;
};

Owned<GstBuffer> convert(GstBuffer* pixels, PadFormat& from, PadFormat& to) {
  require(!GST_VIDEO_INFO_IS_GRAY(&from.info) || GST_VIDEO_INFO_IS_GRAY(&to.info) ||
              GST_VIDEO_INFO_FORMAT(&to.info) == GST_VIDEO_FORMAT_I420,
          "nvvidconv turns GRAY8 only into GRAY8 or I420");
  Owned<GstBuffer> result(gst_buffer_new_allocate(nullptr, to.info.size, nullptr));
  gst_buffer_memset(result.get(), 0, 0, to.info.size);
  gst_buffer_copy_into(result.get(), pixels, GST_BUFFER_COPY_TIMESTAMPS, 0, -1);
  const MappedFrame source(pixels, from.info, GST_MAP_READ);
  const MappedFrame mapped(result.get(), to.info, GST_MAP_WRITE);
  GstVideoFrame destination = mapped.frame();
  if (from.info.finfo == to.info.finfo) {
    gst_video_frame_copy(&destination, &source.frame());
  } else {
    GstVideoConverter* converter = gst_video_converter_new(&from.info, &to.info, nullptr);
    gst_video_converter_frame(converter, &source.frame(), &destination);
    gst_video_converter_free(converter);
  }
  return result;
}

/// Like the real element's pool, it has four surfaces, and a fifth frame waits for one to come back.
struct SurfacePool {
  GstBufferPool parent;
  GstVideoInfo info;
};

GstFlowReturn allocate_surface(GstBufferPool* pool, GstBuffer** buffer, GstBufferPoolAcquireParams*) {
  const GstVideoInfo& info = reinterpret_cast<SurfacePool*>(pool)->info;
  const bool tiled = GST_VIDEO_INFO_FORMAT(&info) == GST_VIDEO_FORMAT_NV12;
  *buffer = nvmm_buffer(info, tiled ? NVBUF_LAYOUT_BLOCK_LINEAR : NVBUF_LAYOUT_PITCH).release();
  // As on a Jetson, a copy of this buffer gets a copy of the descriptor, which the doubles refuse.
  GST_MINI_OBJECT_FLAG_SET(gst_buffer_peek_memory(*buffer, 0), GST_MEMORY_FLAG_NO_SHARE);
  return GST_FLOW_OK;
}

GstBufferPool* start_surface_pool(GstCaps* caps) {
  constexpr guint kSurfaces = 4;
  static const GType type = g_type_register_static_simple(
      GST_TYPE_BUFFER_POOL, "NvmmDoublePool", sizeof(GstBufferPoolClass),
      [](gpointer pool_class, gpointer) {
        GST_BUFFER_POOL_CLASS(pool_class)->alloc_buffer = allocate_surface;
      },
      sizeof(SurfacePool), nullptr, GTypeFlags{});
  auto* pool = GST_BUFFER_POOL(gst_object_ref_sink(g_object_new(type, nullptr)));
  reinterpret_cast<SurfacePool*>(pool)->info = video_info_of(caps);
  GstStructure* config = gst_buffer_pool_get_config(pool);
  gst_buffer_pool_config_set_params(config, caps, sizeof(NvBufSurface), kSurfaces, kSurfaces);
  require(gst_buffer_pool_set_config(pool, config) && gst_buffer_pool_set_active(pool, TRUE),
          "nvvidconv's pool did not start");
  return pool;
}

struct Converter {
  GstBaseTransform parent;
  GstBufferPool* pool;  // while it makes NVMM frames
};

gboolean stop_converter(GstBaseTransform* element) {
  const Owned<GstBufferPool> pool(std::exchange(reinterpret_cast<Converter*>(element)->pool, nullptr));
  return !pool || gst_buffer_pool_set_active(pool.get(), FALSE);
}

gboolean set_caps(GstBaseTransform* element, GstCaps* input, GstCaps* output) {
  stop_converter(element);
  // The real element hands on the very surface that it was given, if the memory and the format stay.
  const bool same =
      is_nvmm(input) == is_nvmm(output) && video_info_of(input).finfo == video_info_of(output).finfo;
  gst_base_transform_set_passthrough(element, same);
  if (!same && is_nvmm(output)) reinterpret_cast<Converter*>(element)->pool = start_surface_pool(output);
  return TRUE;
}

GstFlowReturn prepare_output_buffer(GstBaseTransform* element, GstBuffer* input, GstBuffer** output) {
  if (gst_base_transform_is_passthrough(element)) {
    *output = input;
    return GST_FLOW_OK;
  }
  GstFlowReturn flow = GST_FLOW_OK;
  const bool converted = run_guarded(element, [&] {
    PadFormat from(element->sinkpad);
    PadFormat to(element->srcpad);
    Owned<GstBuffer> frame = convert(from.nvmm ? from_nvmm(input, from.info).get() : input, from, to);
    if (!to.nvmm) {
      *output = frame.release();
      return;
    }
    flow = gst_buffer_pool_acquire_buffer(reinterpret_cast<Converter*>(element)->pool, output, nullptr);
    if (flow == GST_FLOW_OK) fill_nvmm(*output, frame.get(), to.info);
  });
  return converted ? flow : GST_FLOW_ERROR;
}

void converter_class_init(gpointer element_class, gpointer) {
  describe(element_class);
  add_pad_template(element_class, GST_PAD_SINK, kConverterCaps);
  add_pad_template(element_class, GST_PAD_SRC, kConverterCaps);
  GstBaseTransformClass* base = GST_BASE_TRANSFORM_CLASS(element_class);
  base->transform_caps = transform_caps;
  base->fixate_caps = fixate_caps;
  base->set_caps = set_caps;
  base->stop = stop_converter;
  base->prepare_output_buffer = prepare_output_buffer;
  base->transform = [](GstBaseTransform*, GstBuffer*, GstBuffer*) { return GST_FLOW_OK; };
}

/// The real nv3dsink makes an EGL image of each surface whether or not it has one, destroys the image after
/// drawing, and keeps the buffer until the next. GstBaseSink's last sample does the keeping here.
GstFlowReturn show(GstBaseSink* sink, GstBuffer* buffer) {
  if (!PadFormat(sink->sinkpad).nvmm) return GST_FLOW_OK;
  NvBufSurface* surface = surface_of(buffer);
  if (NvBufSurfaceMapEglImage(surface, 0) != 0) return GST_FLOW_ERROR;
  NvBufSurfaceUnMapEglImage(surface, 0);
  return GST_FLOW_OK;
}

void display_class_init(gpointer element_class, gpointer) {
  describe(element_class);
  add_pad_template(element_class, GST_PAD_SINK,
                   "video/x-raw, format={ RGBA, BGRx, I420, NV12 };" NVMM("{ NV12, I420, RGBA }"));
  GST_BASE_SINK_CLASS(element_class)->render = show;
}

/// An element made of others. Its one property is accepted and has no effect.
struct Composite {
  const char* name;
  const char* property;
  const char* description;
};

constexpr std::array<Composite, 2> kComposites{{
    {"nvarguscamerasrc", "sensor-id",
     "videotestsrc num-buffers=2 pattern=zone-plate kx2=90 ky2=70 kxy=30 kt=40 ! video/x-raw, format=NV12 ! "
     "nvvidconv ! capsfilter caps=\"" NVMM("NV12") "\""},
    {"nvv4l2h264enc", "bitrate",
     "capsfilter caps=\"" NVMM("{ I420, NV12 }") "\" ! nvvidconv ! video/x-raw, format=I420 ! openh264enc"},
}};

struct CompositeClass {
  GstBinClass parent;
  const Composite* composite;
};

void composite_class_init(gpointer element_class, gpointer data) {
  const auto* composite = static_cast<const Composite*>(data);
  static_cast<CompositeClass*>(element_class)->composite = composite;
  describe(element_class);
  GObjectClass* object_class = G_OBJECT_CLASS(element_class);
  object_class->set_property = [](GObject*, guint, const GValue*, GParamSpec*) {};
  g_object_class_install_property(
      object_class, 1, g_param_spec_string(composite->property, nullptr, nullptr, nullptr, G_PARAM_WRITABLE));
}

void composite_init(GTypeInstance* instance, gpointer element_class) {
  const char* description = static_cast<CompositeClass*>(element_class)->composite->description;
  GstElement* inner = gst_parse_bin_from_description(description, TRUE, nullptr);
  require(inner != nullptr, description);
  gst_bin_add(GST_BIN(instance), inner);
  for (const char* name : {"sink", "src"}) {
    const Owned<GstPad> pad(gst_element_get_static_pad(inner, name));
    if (pad) gst_element_add_pad(GST_ELEMENT(instance), gst_ghost_pad_new(name, pad.get()));
  }
}

gboolean register_elements(GstPlugin* plugin) {
  bool registered = gst_element_register(
      plugin, "nvvidconv", GST_RANK_NONE,
      g_type_register_static_simple(GST_TYPE_BASE_TRANSFORM, "nvvidconv", sizeof(GstBaseTransformClass),
                                    converter_class_init, sizeof(Converter), nullptr, GTypeFlags{}));
  registered &=
      gst_element_register(plugin, "nv3dsink", GST_RANK_NONE,
                           g_type_register_static_simple(
                               GST_TYPE_BASE_SINK, "nv3dsink", sizeof(GstBaseSinkClass), display_class_init,
                               sizeof(GstBaseSink), nullptr, GTypeFlags{})) != FALSE;
  for (const Composite& composite : kComposites) {
    GTypeInfo type{};
    type.class_size = sizeof(CompositeClass);
    type.class_init = composite_class_init;
    type.class_data = &composite;
    type.instance_size = sizeof(GstBin);
    type.instance_init = composite_init;
    registered &= gst_element_register(
                      plugin, composite.name, GST_RANK_NONE,
                      g_type_register_static(GST_TYPE_BIN, composite.name, &type, GTypeFlags{})) != FALSE;
  }
  return registered;
}

}  // namespace
}  // namespace board

#define PACKAGE "resstac"
GST_PLUGIN_DEFINE(GST_VERSION_MAJOR, GST_VERSION_MINOR, jetsondoubles, "Doubles of the Jetson's elements",
                  board::register_elements, "0", "MIT/X11", PACKAGE, "Unknown package origin")
