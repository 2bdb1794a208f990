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
#include "gst/common/element.hpp"
#include "gst/common/properties.hpp"
#include "gst/lookup/lookup_element.hpp"
#include "src/colour/paint.hpp"

namespace resstac::gst {
namespace {

using colour::Palette;

struct ColourOptions : colour::Range {
  Palette palette = Palette::jet;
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

colour::Scale scale_for(const StreamInfo& info, const colour::Range& range) {
  const DisparityCoding coding = info.coding.value_or(DisparityCoding{});
  if (info.kind == StreamKind::confidence) return colour::confidence_scale();
  if (info.kind == StreamKind::depth && info.depth_unit) {
    return colour::depth_scale(range, *info.depth_unit, coding, info.geometry);
  }
  return colour::disparity_scale(range, coding, info.geometry);
}

class Colormap : public Lookup {
 public:
  Colormap(gpointer element, gpointer element_class) : properties_(element, element_class) {}

  PropertyStore& properties() override { return properties_; }

  StreamInfo plan(const DepthFormat& input, Remarks& remarks) override {
    try {
      properties_.apply(remarks, [&](const ColourOptions& options) {
        scale_ = scale_for(input.info, options);
        palette_ = options.palette;
      });
    } catch (const Error& error) {
      // A property of the matcher can move its search range away from the colours' range.
      if (!properties_.is_running()) throw;
      scale_ = scale_for(input.info, {});
      remarks.warn(error.what() + std::string(" Until then, the colours span the search range."));
    }
    return {};
  }

  void make_table(const GstVideoInfo& output) override {
    table_ = colour::make_table(scale_, palette_, encoding_of(output));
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
  Properties<ColourOptions> properties_;
  Palette palette_ = Palette::jet;
  colour::Scale scale_;
  std::shared_ptr<const colour::Table> table_;
};

void install_properties(gpointer element_class) {
  constexpr double kLimit = 65536;
  PropertyTable<ColourOptions> table(element_class, GST_PARAM_MUTABLE_PLAYING);
  table.add(&ColourOptions::palette,
            {"colormap", "Colour map", "The colours, from far to near. No estimate is always black"},
            "GstResstacPalette",
            {{Palette::jet, "jet", "Blue (far) through green to red (near)"},
             {Palette::turbo, "turbo", "Like jet, but without its false bands"},
             {Palette::inferno, "inferno", "Purple (far) to yellow (near); suits colour blindness"},
             {Palette::grey, "grey", "Dark grey (far) to white (near)"}});
  table.add(&ColourOptions::min_disparity,
            {"min-disparity", "Minimum disparity",
             "Disparity in pixels that gets the far colour. With max-disparity also 0, the colours span the "
             "stream's search range"},
            -kLimit, kLimit);
  table.add(&ColourOptions::max_disparity,
            {"max-disparity", "Maximum disparity",
             "Disparity in pixels that gets the near colour. 0 is the top of the stream's search range, "
             "unless min-disparity is negative"},
            -kLimit, kLimit);
  table.add(&ColourOptions::min_distance,
            {"min-distance", "Minimum distance",
             "Distance in metres that gets the near colour, in place of max-disparity; 0 is unset. Needs "
             "depth, or disparity from calibrated cameras"},
            0, kLimit);
  table.add(&ColourOptions::max_distance,
            {"max-distance", "Maximum distance",
             "Distance in metres that gets the far colour; 0 is unset. When set, colours are evenly spaced "
             "in distance from min-distance. Needs depth, or disparity from calibrated cameras"},
            0, kLimit);
}

void class_init(gpointer element_class, gpointer) {
  init_lookup_class(element_class, "{ GRAY16_LE, GRAY8 }",
                    "{ BGRx, RGBx, BGRA, RGBA, xRGB, xBGR, ARGB, ABGR, RGB, BGR, I420, NV12 }");
  install_properties(element_class);
  gst_element_class_set_static_metadata(
      GST_ELEMENT_CLASS(element_class), "Disparity colour map", "Filter/Effect/Video",
      "Colours disparity, depth or confidence over a fixed range: red is near, black is no estimate",
      "The resstac project");
}

void instance_init(GTypeInstance* element, gpointer element_class) {
  init_lookup_element(element, std::make_unique<Colormap>(element, element_class));
}

}  // namespace

bool register_colormap(GstPlugin* plugin) {
  static const GType type = g_type_register_static_simple(lookup_element_get_type(), "GstResstacColormap",
                                                          sizeof(LookupElementClass), class_init,
                                                          sizeof(LookupElement), instance_init, GTypeFlags{});
  return register_element(plugin, "resstaccolormap", type);
}

}  // namespace resstac::gst
