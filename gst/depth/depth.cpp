/**
 * SECTION:element-resstacdepth
 *
 * Turns disparity into distance along the optical axis, in millimetres by default. 0 is unknown, and 65535
 * is that far or farther. See docs/resstacdepth.md.
 *
 * |[
 * gst-launch-1.0 v4l2src ! resstacrectify calibration=rig.yaml view=both ! resstacsgm \
 *   ! resstacdepth ! resstaccolormap max-distance=5 ! videoconvert ! autovideosink
 * ]|
 */
#include "src/depth/depth.hpp"

#include <string>

#include "gst/common/depth_geometry.hpp"
#include "gst/common/element.hpp"
#include "gst/common/recording.hpp"
#include "gst/lookup/lookup_element.hpp"

namespace resstac::gst {
namespace {

struct DepthOptions : GeometryProperties {
  double unit = 0.001;  // metres
};

void check_reach(const StreamInfo& depth, Remarks& remarks) {
  const double nearest = distance_at(*depth.geometry, depth.coding->max_disparity());
  const double farthest = depth::kFarthest * *depth.depth_unit;
  if (nearest < farthest) return;
  remarks.warn("Every distance will read 65535, which is " + rounded_text(farthest) +
               " m or farther: the search range reaches no nearer than " + rounded_text(nearest) +
               " m with a baseline of " + rounded_text(depth.geometry->baseline) +
               " m. Check that baseline is in metres and focal-length in pixels, or choose a larger unit.");
}

class Depth : public Lookup {
 public:
  Depth(gpointer element, gpointer element_class) : properties_(element, element_class) {}

  PropertyStore& properties() override { return properties_; }

  StreamInfo plan(const DepthFormat& input, Remarks& remarks) override {
    if (input.info.kind != StreamKind::disparity) {
      throw ElementError(Error::Kind::input, std::string("The input is ") + name_of(input.info.kind) +
                                                 ", not disparity. Remove this resstacdepth, or link it to "
                                                 "resstacsgm's src pad.");
    }
    properties_.apply(remarks, [&](const DepthOptions& options) {
      output_ = DepthGeometry(input, options, remarks).info();
      output_.kind = StreamKind::depth;
      output_.depth_unit = options.unit;
    });
    check_reach(output_, remarks);
    return output_;
  }

  void make_table(const GstVideoInfo&) override {
    table_ = depth::make_table(*output_.coding, *output_.geometry, *output_.depth_unit);
  }

  gpu::Job gpu_job() const override { return table_; }

  void convert(const GstVideoFrame& input, const GstVideoFrame& output) const override {
    depth::convert(*table_, component_of<const std::uint16_t>(input), component_of<std::uint16_t>(output));
  }

 private:
  Properties<DepthOptions> properties_;
  StreamInfo output_;
  std::shared_ptr<const depth::Table> table_;
};

void class_init(gpointer element_class, gpointer) {
  init_lookup_class(element_class, "GRAY16_LE", "GRAY16_LE");
  PropertyTable<DepthOptions> table(element_class, GST_PARAM_MUTABLE_PLAYING);
  add_geometry_properties(table);
  table.add(
      &DepthOptions::unit,
      {"unit", "Unit", "The distance in one step of the output. 0 is unknown; 65535 is that far or farther"},
      "GstResstacDepthUnit",
      {{0.001, "mm", "Millimetres, up to 65 m"},
       {0.01, "cm", "Centimetres, up to 655 m"},
       {0.1, "dm", "Decimetres, up to 6.5 km"},
       {1, "m", "Whole metres, up to 65 km"},
       {0.0001, "100um", "Tenths of a millimetre, up to 6.5 m"}});
  gst_element_class_set_static_metadata(
      GST_ELEMENT_CLASS(element_class), "Disparity to depth", "Filter/Effect/Video",
      "Turns disparity into distance along the optical axis, in millimetres by default",
      "The resstac project");
}

void instance_init(GTypeInstance* element, gpointer element_class) {
  init_lookup_element(element, std::make_unique<Depth>(element, element_class));
  tag_for_recording(GST_BASE_TRANSFORM_SRC_PAD(element));
}

}  // namespace

bool register_depth(GstPlugin* plugin) {
  static const GType type =
      g_type_register_static_simple(lookup_element_get_type(), "GstResstacDepth", sizeof(LookupElementClass),
                                    class_init, sizeof(LookupElement), instance_init, GTypeFlags{});
  return register_element(plugin, "resstacdepth", type);
}

}  // namespace resstac::gst
