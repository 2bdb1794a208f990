#include "gst/rectify/properties.hpp"

#include "src/grey/sensor_bits.hpp"

namespace resstac::gst::rectify {

void install_properties(gpointer element_class) {
  PropertyTable<Options> table(element_class, GST_PARAM_MUTABLE_READY);
  add_calibration_properties(
      table,
      "Required. A file, a folder that holds a rig's files, or two files joined by a comma. The format "
      "(OpenCV, ROS, Kalibr, EuRoC, ORB-SLAM, KITTI, Middlebury, ZED) is found from the content; "
      "'resstac inspect' shows what is read, and 'resstac calibrate' makes a file");
  table.add(&Options::view,
            {"view", "View",
             "Which camera's frames to rectify. Use one element for each camera, or both for a camera that "
             "packs two views into a frame. left or right of a packed frame picks that half"},
            "GstResstacRectifyView",
            {{Side::left, "left", "The calibration's first camera"},
             {Side::right, "right", "The calibration's second camera"},
             {std::nullopt, "both", "A packed frame in, a packed frame out"}});
  table.add(
      &Options::layout,
      {"layout", "Layout", "How an input frame packs both views. view=both packs its output the same way"},
      "GstResstacRectifyLayout",
      {{std::nullopt, "auto", "As the caps say; else side-by-side for view=both"},
       {Packing::side_by_side, "side-by-side", "The left camera on the left"},
       {Packing::top_bottom, "top-bottom", "The left camera on top"}});
  table.add(&Options::alpha,
            {"alpha", "Alpha",
             "How much is shown, from 0 (cropped to what both cameras saw) to 1 (all that either saw; unseen "
             "pixels get no estimate). -1 follows the file's own rectification, or else crops. Give both "
             "cameras' elements the same value"},
            -1, 1);
  table.add(
      &Options::border,
      {"border", "Border",
       "What fills the pixels that the camera did not see. Either way resstacsgm gives them no estimate"},
      "GstResstacRectifyBorder",
      {{Border::extend, "extend", "The nearest seen pixel, which is best for matching"},
       {Border::black, "black", "Black, for viewing"}});
  table.add(&Options::swap_cameras,
            {"swap-cameras", "Swap cameras",
             "The calibration's first camera is the stream called right, and its second the stream called "
             "left. Set it on both cameras' elements"});
  table.add(
      &Options::sensor_bits,
      {"sensor-bits", "Sensor bits",
       "For GRAY16 in and GRAY8 out: how many low bits hold the picture, such as 10 or 12; 0 finds that "
       "from the pixels"},
      0, grey::kMaxSensorBits);
}

}  // namespace resstac::gst::rectify
