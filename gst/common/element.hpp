// Registers an element, and logs in its debug category.
#pragma once

#include <gst/gst.h>

namespace resstac::gst {

/// Also makes a debug category of the same name.
bool register_element(GstPlugin* plugin, const char* name, GType type);

GstDebugCategory* category_of(gpointer element);

}  // namespace resstac::gst

/// As GST_INFO_OBJECT and its like, for a `level` such as INFO. Shared code thus logs under its caller's
/// name.
#define RESSTAC_LOG(level, element, ...) \
  GST_CAT_LEVEL_LOG(::resstac::gst::category_of(element), GST_LEVEL_##level, element, __VA_ARGS__)
