// The values of properties, written as a user would write them in a pipeline.
#pragma once

#include <gst/gst.h>

#include <string>

#include "gst/common/owned.hpp"

namespace resstac::gst {

/// An enum gives its nick, where GStreamer 1.14's own gst_value_serialize() gives its description.
inline std::string value_text(const GValue* value) {
  if (!G_VALUE_HOLDS_ENUM(value)) return take_string(gst_value_serialize(value));
  auto* values = static_cast<GEnumClass*>(g_type_class_peek(G_VALUE_TYPE(value)));
  return g_enum_get_value(values, g_value_get_enum(value))->value_nick;
}

/// `object` must have the property.
inline std::string property_text(gpointer object, const char* name) {
  g_auto(GValue) value = G_VALUE_INIT;
  g_value_init(&value, g_object_class_find_property(G_OBJECT_GET_CLASS(object), name)->value_type);
  g_object_get_property(G_OBJECT(object), name, &value);
  return value_text(&value);
}

}  // namespace resstac::gst
