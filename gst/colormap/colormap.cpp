/**
 * SECTION:element-resstaccolormap
 *
 * Colours disparity, depth or confidence over a fixed range. Red is near, blue is far, and black is no
 * estimate. See docs/resstaccolormap.md.
 *
 * |[
 * gst-launch-1.0 filesrc location=flight.mkv ! matroskademux ! avdec_ffv1 \
 *   ! resstaccolormap colormap=turbo ! videoconvert ! autovideosink
 * ]|
 */
#include "gst/common/enum_type.hpp"
#include "gst/lookup/lookup_element.hpp"
#include "src/colour/paint.hpp"

namespace resstac::gst {
namespace {

using colour::Palette;

enum Property : guint { kColormap = 1, kMinDisparity, kMaxDisparity, kMinDistance, kMaxDistance };

struct Properties {
  Palette palette = Palette::jet;
  colour::Range range;
};

colour::Encoding encoding_of(const GstVideoInfo& video) {
  if (GST_VIDEO_INFO_IS_RGB(&video)) {
    return colour::rgb_encoding(GST_VIDEO_INFO_COMP_POFFSET(&video, 0),
                                GST_VIDEO_INFO_COMP_POFFSET(&video, 1),
                                GST_VIDEO_INFO_COMP_POFFSET(&video, 2));
  }
  double kr = 0;
  double kb = 0;
  if (!gst_video_color_matrix_get_Kr_Kb(video.colorimetry.matrix, &kr, &kb)) {
    gst_video_color_matrix_get_Kr_Kb(GST_VIDEO_COLOR_MATRIX_BT601, &kr, &kb);
  }
  return colour::yuv_encoding(kr, kb, video.colorimetry.range == GST_VIDEO_COLOR_RANGE_0_255);
}

template <typename Value>
void paint(const colour::Table& table, const GstVideoFrame& input, const GstVideoFrame& output) {
  const Plane<const Value> values = component_of<const Value>(input);
  if (GST_VIDEO_INFO_IS_RGB(&output.info)) {
    const Plane<std::uint8_t> picture{static_cast<std::uint8_t*>(GST_VIDEO_FRAME_PLANE_DATA(&output, 0)),
                                      values.width, values.height, GST_VIDEO_FRAME_PLANE_STRIDE(&output, 0)};
    colour::paint_packed(table, values, picture, GST_VIDEO_FRAME_COMP_PSTRIDE(&output, 0));
  } else {
    colour::paint_yuv420(table, values,
                         {component_of<std::uint8_t>(output, 0), component_of<std::uint8_t>(output, 1),
                          component_of<std::uint8_t>(output, 2), GST_VIDEO_FRAME_COMP_PSTRIDE(&output, 1)});
  }
}

class Colormap : public Lookup {
 public:
  void set_property(guint id, const GValue* value) override {
    if (id == kColormap) {
      properties_.palette = static_cast<Palette>(g_value_get_enum(value));
    } else {
      properties_.range.*range_end(id) = g_value_get_double(value);
    }
  }

  void get_property(guint id, GValue* value) const override {
    if (id == kColormap) {
      g_value_set_enum(value, static_cast<gint>(properties_.palette));
    } else {
      g_value_set_double(value, properties_.range.*range_end(id));
    }
  }

  void adopt_properties() override { adopted_ = properties_; }

  StreamInfo plan(const Input& input, std::vector<std::string>&) override {
    const StreamInfo& info = input.info;
    const DisparityCoding coding = info.coding.value_or(DisparityCoding{});
    if (info.kind == StreamKind::confidence) {
      scale_ = colour::confidence_scale();
    } else if (info.kind == StreamKind::depth && info.depth_unit) {
      scale_ = colour::depth_scale(adopted_.range, *info.depth_unit, coding, info.geometry);
    } else {
      scale_ = colour::disparity_scale(adopted_.range, coding, info.geometry);
    }
    return {};
  }

  void make_table(const GstVideoInfo& output) override {
    table_ = colour::make_table(scale_, adopted_.palette, encoding_of(output));
  }

  gpu::Job gpu_job() const override { return table_; }

  void convert(const GstVideoFrame& input, const GstVideoFrame& output) const override {
    if (GST_VIDEO_FRAME_FORMAT(&input) == GST_VIDEO_FORMAT_GRAY8) {
      paint<std::uint8_t>(*table_, input, output);
    } else {
      paint<std::uint16_t>(*table_, input, output);
    }
  }

 private:
  static double colour::Range::*range_end(guint id) {
    switch (id) {
      case kMinDisparity:
        return &colour::Range::min_disparity;
      case kMaxDisparity:
        return &colour::Range::max_disparity;
      case kMinDistance:
        return &colour::Range::min_distance;
      default:
        return &colour::Range::max_distance;
    }
  }

  Properties properties_;
  Properties adopted_;
  colour::Scale scale_;
  std::shared_ptr<const colour::Table> table_;
};

GType palette_type() {
  return register_enum(
      "GstResstacPalette",
      {enum_value(Palette::jet, "jet", "Blue (far) through green to red (near)"),
       enum_value(Palette::turbo, "turbo", "Like jet, but without its false bands"),
       enum_value(Palette::inferno, "inferno", "Purple (far) to yellow (near); suits colour blindness"),
       enum_value(Palette::grey, "grey", "Dark grey (far) to white (near)")});
}

void install_properties(GObjectClass* object_class) {
  constexpr double kLimit = 65536;
  const auto install_number = [&](Property id, const char* name, const char* nick, const char* blurb,
                                  double least) {
    g_object_class_install_property(
        object_class, id, g_param_spec_double(name, nick, blurb, least, kLimit, 0, kLookupProperty));
  };
  g_object_class_install_property(
      object_class, kColormap,
      g_param_spec_enum("colormap", "Colour map",
                        "The colours, from far to near. No estimate is always black", palette_type(),
                        static_cast<gint>(Properties{}.palette), kLookupProperty));
  install_number(
      kMinDisparity, "min-disparity", "Minimum disparity",
      "Disparity in pixels that gets the far colour. With max-disparity also 0, the colours span the "
      "stream's search range",
      -kLimit);
  install_number(kMaxDisparity, "max-disparity", "Maximum disparity",
                 "Disparity in pixels that gets the near colour. 0 is the top of the stream's search range, "
                 "unless min-disparity is negative",
                 -kLimit);
  install_number(kMinDistance, "min-distance", "Minimum distance",
                 "Distance in metres that gets the near colour, in place of max-disparity; 0 is unset. Needs "
                 "depth, or disparity from calibrated cameras",
                 0);
  install_number(
      kMaxDistance, "max-distance", "Maximum distance",
      "Distance in metres that gets the far colour; 0 is unset. When set, colours are evenly spaced "
      "in distance from min-distance. Needs depth, or disparity from calibrated cameras",
      0);
}

void class_init(gpointer element_class, gpointer) {
  init_lookup_class(element_class, "{ GRAY16_LE, GRAY8 }",
                    "{ BGRx, RGBx, BGRA, RGBA, xRGB, xBGR, ARGB, ABGR, RGB, BGR, I420, NV12 }");
  install_properties(G_OBJECT_CLASS(element_class));
  gst_element_class_set_static_metadata(
      GST_ELEMENT_CLASS(element_class), "Disparity colour map", "Filter/Effect/Video",
      "Colours disparity, depth or confidence over a fixed range: red is near, black is no estimate",
      "The resstac project");
}

void instance_init(GTypeInstance* element, gpointer) {
  init_lookup_element(element, std::make_unique<Colormap>());
}

}  // namespace

bool register_colormap(GstPlugin* plugin) {
  static const GType type = g_type_register_static_simple(lookup_element_get_type(), "GstResstacColormap",
                                                          sizeof(LookupElementClass), class_init,
                                                          sizeof(LookupElement), instance_init, GTypeFlags{});
  return gst_element_register(plugin, "resstaccolormap", GST_RANK_NONE, type) != FALSE;
}

}  // namespace resstac::gst
