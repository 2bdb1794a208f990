// The plugin's entry point. The build lists the elements that it includes in RESSTAC_ELEMENTS.
#include <gst/gst.h>

#include "plugin_config.hpp"

namespace resstac::gst {

#define RESSTAC_ELEMENT(name) bool register_##name(GstPlugin* plugin);
RESSTAC_ELEMENTS
#undef RESSTAC_ELEMENT

namespace {

gboolean register_elements([[maybe_unused]] GstPlugin* plugin) {
#define RESSTAC_ELEMENT(name) \
  if (!register_##name(plugin)) return FALSE;
  RESSTAC_ELEMENTS
#undef RESSTAC_ELEMENT
  return TRUE;
}

}  // namespace
}  // namespace resstac::gst

GST_PLUGIN_DEFINE(GST_VERSION_MAJOR, GST_VERSION_MINOR, resstac, "Real-time stereo depth",
                  resstac::gst::register_elements, PACKAGE_VERSION, "MIT/X11", PACKAGE,
                  "Unknown package origin")
