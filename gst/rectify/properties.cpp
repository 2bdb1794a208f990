#include "gst/rectify/properties.hpp"

#include "gst/common/enum_type.hpp"

namespace resstac::gst::rectify {
namespace {

enum Id : guint { kView = LoadProperties::kFirstFreeId, kLayout, kAlpha, kBorder, kSwapCameras, kSensorBits };

GType view_type() {
  return register_enum("GstResstacRectifyView",
                       {enum_value(View::left, "left", "The calibration's first camera"),
                        enum_value(View::right, "right", "The calibration's second camera"),
                        enum_value(View::both, "both", "A packed frame in, a packed frame out")});
}

GType layout_type() {
  return register_enum(
      "GstResstacRectifyLayout",
      {enum_value(Layout::automatic, "auto", "As the caps say; else side-by-side for view=both"),
       enum_value(Layout::side_by_side, "side-by-side", "The left camera on the left"),
       enum_value(Layout::top_bottom, "top-bottom", "The left camera on top")});
}

GType border_type() {
  return register_enum(
      "GstResstacRectifyBorder",
      {enum_value(Border::extend, "extend", "The nearest seen pixel, which is best for matching"),
       enum_value(Border::black, "black", "Black, for viewing")});
}

template <typename Enum>
Enum enum_of(const GValue* value) {
  return static_cast<Enum>(g_value_get_enum(value));
}

template <typename Enum>
void set_enum(GValue* value, Enum choice) {
  g_value_set_enum(value, static_cast<gint>(choice));
}

}  // namespace

void install_properties(GObjectClass* object_class) {
  constexpr auto kFlags =
      static_cast<GParamFlags>(G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_READY);
  const auto add = [object_class](Id id, GParamSpec* spec) {
    g_object_class_install_property(object_class, id, spec);
  };
  LoadProperties::install(
      object_class, kFlags,
      "Required. A file, a folder that holds a rig's files, or two files joined by a comma. The format "
      "(OpenCV, ROS, Kalibr, EuRoC, ORB-SLAM, KITTI, Middlebury, ZED) is found from the content; "
      "'resstac inspect' shows what is read, and 'resstac calibrate' makes a file");
  add(kView, g_param_spec_enum("view", "View",
                               "Which camera's frames to rectify. Use one element for each camera, or both "
                               "for a camera that packs "
                               "two views into a frame. left or right of a packed frame picks that half",
                               view_type(), 0, kFlags));
  add(kLayout,
      g_param_spec_enum("layout", "Layout",
                        "How an input frame packs both views. view=both packs its output the same way",
                        layout_type(), 0, kFlags));
  add(kAlpha, g_param_spec_double("alpha", "Alpha",
                                  "How much is shown, from 0 (cropped to what both cameras saw) to 1 (all "
                                  "that either saw; unseen pixels "
                                  "get no estimate). -1 follows the file's own rectification, or else crops. "
                                  "Give both cameras' elements "
                                  "the same value",
                                  -1, 1, -1, kFlags));
  add(kBorder,
      g_param_spec_enum(
          "border", "Border",
          "What fills the pixels that the camera did not see. Either way resstacsgm gives them no estimate",
          border_type(), 0, kFlags));
  add(kSwapCameras,
      g_param_spec_boolean(
          "swap-cameras", "Swap cameras",
          "The calibration's first camera is the stream called right, and its second the stream called left. "
          "Set it on both cameras' elements",
          FALSE, kFlags));
  add(kSensorBits,
      g_param_spec_int("sensor-bits", "Sensor bits",
                       "For 16-bit grey in and GRAY8 out: the bits that the camera uses, 8 to 16; "
                       "0 finds them from the brightest pixel so far",
                       0, 16, 0, kFlags));
}

bool set_property(Properties& properties, guint id, const GValue* value) {
  switch (id) {
    case kView:
      properties.view = enum_of<View>(value);
      return true;
    case kLayout:
      properties.layout = enum_of<Layout>(value);
      return true;
    case kAlpha:
      properties.alpha = g_value_get_double(value);
      return true;
    case kBorder:
      properties.border = enum_of<Border>(value);
      return true;
    case kSwapCameras:
      properties.swap_cameras = g_value_get_boolean(value) != FALSE;
      return true;
    case kSensorBits:
      properties.sensor_bits = g_value_get_int(value);
      return true;
    default:
      return properties.calibration.set(id, value);
  }
}

bool get_property(const Properties& properties, guint id, GValue* value) {
  switch (id) {
    case kView:
      set_enum(value, properties.view);
      return true;
    case kLayout:
      set_enum(value, properties.layout);
      return true;
    case kAlpha:
      g_value_set_double(value, properties.alpha);
      return true;
    case kBorder:
      set_enum(value, properties.border);
      return true;
    case kSwapCameras:
      g_value_set_boolean(value, properties.swap_cameras);
      return true;
    case kSensorBits:
      g_value_set_int(value, properties.sensor_bits);
      return true;
    default:
      return properties.calibration.get(id, value);
  }
}

}  // namespace resstac::gst::rectify
