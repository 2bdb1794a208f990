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

#include <cmath>

#include "gst/common/enum_type.hpp"
#include "gst/common/recording.hpp"
#include "gst/depth/calibrated.hpp"
#include "gst/lookup/lookup_element.hpp"

namespace resstac::gst {
namespace {

enum Property : guint { kUnit = LoadProperties::kFirstFreeId, kFocalLength, kDisparityShift };

enum class Unit { mm, cm, dm, m, tenth_mm };
constexpr double kMetresIn[] = {0.001, 0.01, 0.1, 1, 0.0001};

struct Properties {
  LoadProperties file;
  Unit unit = Unit::mm;
  double focal_length = 0;
  double disparity_shift = 0;
};

/// The stream knows how it was rectified and a file does not, so the stream comes first.
StereoGeometry known_geometry(const Properties& properties, const StreamInfo& info,
                              std::vector<std::string>& warnings) {
  const std::string& location = properties.file.location;
  if (info.geometry) {
    if (!location.empty()) {
      warnings.push_back(location +
                         " is not used, as the stream carries its own geometry. To correct that, "
                         "set focal-length or baseline.");
    }
    return *info.geometry;
  }
  if (location.empty()) return {};

  const CalibratedGeometry loaded =
      load_geometry(properties.file, {info.reference_width, info.reference_height});
  warnings.insert(warnings.end(), loaded.guesses.begin(), loaded.guesses.end());
  if (loaded.focal_is_guessed && properties.focal_length == 0) {
    warnings.push_back(location +
                       " does not say how the views were rectified. Their focal length is taken as " +
                       std::to_string(std::lround(loaded.geometry.focal_x)) +
                       " px, as after resstacrectify. If they were rectified otherwise, set focal-length.");
  }
  return loaded.geometry;
}

StereoGeometry choose_geometry(const Properties& properties, const StreamInfo& info,
                               std::vector<std::string>& warnings) {
  StereoGeometry geometry = known_geometry(properties, info, warnings);
  if (geometry.focal_x == 0) {
    geometry = {1, 1, (info.reference_width - 1) / 2.0, (info.reference_height - 1) / 2.0, 0, 0};
    if (properties.focal_length == 0 || properties.file.options.baseline == 0) {
      throw Error(
          Error::Kind::settings,
          "Distances need a focal length and a baseline, and the stream carries none. Put resstacrectify "
          "before the matcher, set calibration to a file that has them, or set both focal-length "
          "(pixels) and baseline (metres).");
    }
  }
  if (properties.focal_length > 0) {
    geometry.focal_y = geometry.focal_y / geometry.focal_x * properties.focal_length;
    geometry.focal_x = properties.focal_length;
  }
  if (properties.file.options.baseline > 0) geometry.baseline = properties.file.options.baseline;
  if (properties.disparity_shift != 0) geometry.disparity_shift = properties.disparity_shift;
  return geometry;
}

class Depth : public Lookup {
 public:
  void set_property(guint id, const GValue* value) override {
    if (properties_.file.set(id, value)) return;
    if (id == kUnit) properties_.unit = static_cast<Unit>(g_value_get_enum(value));
    if (id == kFocalLength) properties_.focal_length = g_value_get_double(value);
    if (id == kDisparityShift) properties_.disparity_shift = g_value_get_double(value);
  }

  void get_property(guint id, GValue* value) const override {
    if (properties_.file.get(id, value)) return;
    if (id == kUnit) g_value_set_enum(value, static_cast<gint>(properties_.unit));
    if (id == kFocalLength) g_value_set_double(value, properties_.focal_length);
    if (id == kDisparityShift) g_value_set_double(value, properties_.disparity_shift);
  }

  void adopt_properties() override { adopted_ = properties_; }

  StreamInfo plan(const Input& input, std::vector<std::string>& warnings) override {
    if (input.info.kind != StreamKind::disparity) {
      throw Error(Error::Kind::input, std::string("The input is ") + name_of(input.info.kind) +
                                          ", not disparity. Remove this resstacdepth, or link it to "
                                          "resstacsgm's src pad.");
    }
    coding_ = input.info.coding.value_or(DisparityCoding{});
    geometry_ = choose_geometry(adopted_, input.info, warnings);
    StreamInfo output = input.info;
    output.kind = StreamKind::depth;
    output.geometry = geometry_;
    output.depth_unit = unit();
    return output;
  }

  void make_table(const GstVideoInfo&) override { table_ = depth::make_table(coding_, geometry_, unit()); }

  gpu::Job gpu_job() const override { return table_; }

  void convert(const GstVideoFrame& input, const GstVideoFrame& output) const override {
    depth::convert(*table_, component_of<const std::uint16_t>(input), component_of<std::uint16_t>(output));
  }

 private:
  double unit() const { return kMetresIn[static_cast<int>(adopted_.unit)]; }

  Properties properties_;
  Properties adopted_;
  DisparityCoding coding_;
  StereoGeometry geometry_;
  std::shared_ptr<const depth::Table> table_;
};

GType unit_type() {
  return register_enum("GstResstacDepthUnit",
                       {enum_value(Unit::mm, "mm", "Millimetres, up to 65 m"),
                        enum_value(Unit::cm, "cm", "Centimetres, up to 655 m"),
                        enum_value(Unit::dm, "dm", "Decimetres, up to 6.5 km"),
                        enum_value(Unit::m, "m", "Whole metres, up to 65 km"),
                        enum_value(Unit::tenth_mm, "100um", "Tenths of a millimetre, up to 6.5 m")});
}

void install_properties(GObjectClass* object_class) {
  LoadProperties::install(
      object_class, kLookupProperty,
      "For views that were not rectified by resstacrectify: their calibration, as a file, a "
      "folder, or two files joined by a comma. Not used if the stream carries its geometry");
  g_object_class_install_property(
      object_class, kUnit,
      g_param_spec_enum("unit", "Unit",
                        "The distance in one step of the output. 0 is unknown; 65535 is that far or farther",
                        unit_type(), static_cast<gint>(Properties{}.unit), kLookupProperty));
  g_object_class_install_property(
      object_class, kFocalLength,
      g_param_spec_double(
          "focal-length", "Focal length",
          "Focal length of the rectified views, in pixels at the size at which they were matched, "
          "in place of the stream's or the calibration's; 0 is unset. With baseline, it needs neither",
          0, 1e6, 0, kLookupProperty));
  g_object_class_install_property(
      object_class, kDisparityShift,
      g_param_spec_double("disparity-shift", "Disparity shift",
                          "Pixels added to each disparity: the right view's principal point minus the left's "
                          "(Middlebury's doffs). 0 keeps the stream's or the calibration's",
                          -65536, 65536, 0, kLookupProperty));
}

void class_init(gpointer element_class, gpointer) {
  init_lookup_class(element_class, "GRAY16_LE", "GRAY16_LE");
  install_properties(G_OBJECT_CLASS(element_class));
  gst_element_class_set_static_metadata(
      GST_ELEMENT_CLASS(element_class), "Disparity to depth", "Filter/Effect/Video",
      "Turns disparity into distance along the optical axis, in millimetres by default",
      "The resstac project");
}

void instance_init(GTypeInstance* element, gpointer) {
  init_lookup_element(element, std::make_unique<Depth>());
  tag_for_recording(GST_BASE_TRANSFORM_SRC_PAD(element));
}

}  // namespace

bool register_depth(GstPlugin* plugin) {
  static const GType type =
      g_type_register_static_simple(lookup_element_get_type(), "GstResstacDepth", sizeof(LookupElementClass),
                                    class_init, sizeof(LookupElement), instance_init, GTypeFlags{});
  return gst_element_register(plugin, "resstacdepth", GST_RANK_NONE, type) != FALSE;
}

}  // namespace resstac::gst
