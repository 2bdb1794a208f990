#include "gst/common/load_properties.hpp"

#include "gst/common/enum_type.hpp"

namespace resstac::gst {
namespace {

using calibration::LengthUnit;
using calibration::LensModel;

enum Id : guint { kCalibration = 1, kBaselineUnit, kBaseline, kCameras, kLensModel };
static_assert(kLensModel + 1 == LoadProperties::kFirstFreeId);

enum class LensChoice { automatic, pinhole, fisheye };

GType unit_type() {
  return register_enum(
      "GstResstacBaselineUnit",
      {enum_value(LengthUnit::automatic, "auto", "The format's unit, or a guess that is reported"),
       enum_value(LengthUnit::metres, "m", "Metres"),
       enum_value(LengthUnit::centimetres, "cm", "Centimetres"),
       enum_value(LengthUnit::millimetres, "mm", "Millimetres"),
       enum_value(LengthUnit::inches, "in", "Inches")});
}

GType lens_type() {
  return register_enum(
      "GstResstacLensModel",
      {enum_value(LensChoice::automatic, "auto", "As the file says, or a guess that is reported"),
       enum_value(LensChoice::pinhole, "pinhole", "Radial and tangential distortion"),
       enum_value(LensChoice::fisheye, "fisheye", "Equidistant")});
}

std::string text_of(const GValue* value) {
  const char* text = g_value_get_string(value);
  return text != nullptr ? text : "";
}

void set_text(GValue* value, const std::string& text) {
  g_value_set_string(value, text.empty() ? nullptr : text.c_str());
}

std::optional<LensModel> model_of(LensChoice choice) {
  if (choice == LensChoice::automatic) return std::nullopt;
  return choice == LensChoice::fisheye ? LensModel::fisheye : LensModel::pinhole;
}

LensChoice choice_of(std::optional<LensModel> model) {
  if (!model) return LensChoice::automatic;
  return *model == LensModel::fisheye ? LensChoice::fisheye : LensChoice::pinhole;
}

}  // namespace

void LoadProperties::install(GObjectClass* object_class, GParamFlags flags, const char* purpose) {
  const auto add = [object_class](Id id, GParamSpec* spec) {
    g_object_class_install_property(object_class, id, spec);
  };
  add(kCalibration, g_param_spec_string("calibration", "Calibration", purpose, nullptr, flags));
  add(kBaselineUnit,
      g_param_spec_enum("baseline-unit", "Baseline unit", "The unit of the calibration file's translation",
                        unit_type(), 0, flags));
  add(kBaseline, g_param_spec_double("baseline", "Baseline",
                                     "The distance between the cameras in metres, in place of the "
                                     "calibration's; 0 is unset",
                                     0, 1e4, 0, flags));
  add(kCameras,
      g_param_spec_string("cameras", "Cameras",
                          "Which two of the calibration file's cameras are left and right, as in 2,3",
                          nullptr, flags));
  add(kLensModel, g_param_spec_enum("lens-model", "Lens model",
                                    "For calibration files that give four coefficients and name no model",
                                    lens_type(), 0, flags));
}

bool LoadProperties::set(guint id, const GValue* value) {
  switch (id) {
    case kCalibration:
      location = text_of(value);
      return true;
    case kBaselineUnit:
      options.baseline_unit = static_cast<LengthUnit>(g_value_get_enum(value));
      return true;
    case kBaseline:
      options.baseline = g_value_get_double(value);
      return true;
    case kCameras:
      options.cameras = text_of(value);
      return true;
    case kLensModel:
      options.lens_model = model_of(static_cast<LensChoice>(g_value_get_enum(value)));
      return true;
    default:
      return false;
  }
}

bool LoadProperties::get(guint id, GValue* value) const {
  switch (id) {
    case kCalibration:
      set_text(value, location);
      return true;
    case kBaselineUnit:
      g_value_set_enum(value, static_cast<gint>(options.baseline_unit));
      return true;
    case kBaseline:
      g_value_set_double(value, options.baseline);
      return true;
    case kCameras:
      set_text(value, options.cameras);
      return true;
    case kLensModel:
      g_value_set_enum(value, static_cast<gint>(choice_of(options.lens_model)));
      return true;
    default:
      return false;
  }
}

}  // namespace resstac::gst
