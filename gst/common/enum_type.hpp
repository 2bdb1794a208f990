// Makes C++ enums usable as element properties.
#pragma once

#include <gst/gst.h>

namespace resstac::gst {

template <typename Enum>
constexpr GEnumValue enum_value(Enum value, const char* nick, const char* description) {
  return {static_cast<gint>(value), description, nick};
}

/// Registers an enum type, or finds it if it exists. GLib keeps the table, which is never freed.
///
///     static const GType type = register_enum("GstResstacView", {enum_value(View::left, "left", "...")});
template <std::size_t Count>
GType register_enum(const char* type_name, const GEnumValue (&values)[Count]) {
  if (const GType known = g_type_from_name(type_name)) return known;
  GEnumValue* table = g_new0(GEnumValue, Count + 1);
  for (std::size_t i = 0; i < Count; ++i) table[i] = values[i];
  const GType type = g_enum_register_static(type_name, table);
#if GST_CHECK_VERSION(1, 18, 0)
  gst_type_mark_as_plugin_api(type, static_cast<GstPluginAPIFlags>(0));
#endif
  return type;
}

}  // namespace resstac::gst
