#include "gst/common/element.hpp"

namespace resstac::gst {
namespace {

GQuark category_key() {
  static const GQuark key = g_quark_from_static_string("resstac-category");
  return key;
}

}  // namespace

bool register_element(GstPlugin* plugin, const char* name, GType type) {
  GstDebugCategory* category = nullptr;
  GST_DEBUG_CATEGORY_INIT(category, name, 0, name);
  g_type_set_qdata(type, category_key(), category);
  return gst_element_register(plugin, name, GST_RANK_NONE, type) != FALSE;
}

GstDebugCategory* category_of(gpointer element) {
  auto* category = static_cast<GstDebugCategory*>(g_type_get_qdata(G_OBJECT_TYPE(element), category_key()));
  return category != nullptr ? category : GST_CAT_DEFAULT;
}

}  // namespace resstac::gst
