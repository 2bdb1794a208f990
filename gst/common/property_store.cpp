#include "gst/common/property_store.hpp"

#include <algorithm>
#include <exception>
#include <string>
#include <utility>

#include "gst/common/element.hpp"
#include "gst/common/errors.hpp"
#include "gst/common/owned.hpp"
#include "gst/common/value_text.hpp"

namespace resstac::gst {
namespace {

using Bindings = std::vector<PropertyStore::Binding>;

// Refusing n of m changes takes about m to the power n attempts.
constexpr std::size_t kMostAttempts = 200;

GQuark key() {
  static const GQuark quark = g_quark_from_static_string("resstac-properties");
  return quark;
}

/// Those of the nearest type that has any. They last as long as the class, which is never freed.
Bindings* bindings_of(GType type) {
  if (type == 0) return nullptr;
  auto* bindings = static_cast<Bindings*>(g_type_get_qdata(type, key()));
  return bindings != nullptr ? bindings : bindings_of(g_type_parent(type));
}

/// A GValue that never changes, so that copies can share it.
using Value = std::shared_ptr<const GValue>;

Value copy_of(const GValue* value) {
  const auto release = [](GValue* owned) {
    g_value_unset(owned);
    delete owned;
  };
  const std::shared_ptr<GValue> copy(new GValue{}, release);
  g_value_copy(value, g_value_init(copy.get(), G_VALUE_TYPE(value)));
  return copy;
}

std::string text_of(GParamSpec* spec, const Value& value) {
  if (G_IS_PARAM_SPEC_DOUBLE(spec)) return rounded_text(g_value_get_double(value.get()));
  if (!G_IS_PARAM_SPEC_STRING(spec)) return value_text(value.get());
  return g_value_get_string(value.get()) != nullptr ? g_value_get_string(value.get()) : "unset";
}

}  // namespace

/// The object lock guards these.
struct PropertyStore::Slot {
  const Binding* binding;
  Value shown;      // what g_object_get() gives
  Value requested;  // the same, once its g_object_set() is complete
  Value in_use;
  Value refused;  // null, or the last value that was set and could not be used
};

struct PropertyStore::Change {
  Slot* slot;
  Value value;
  bool is_new;  // and not a refused value that gets another try
  bool accepted = true;
};

GType register_enum(const char* type_name, const std::vector<GEnumValue>& values) {
  if (const GType known = g_type_from_name(type_name)) return known;
  GEnumValue* table = g_new0(GEnumValue, values.size() + 1);  // GLib keeps it
  std::copy(values.begin(), values.end(), table);
  const GType type = g_enum_register_static(type_name, table);
#if GST_CHECK_VERSION(1, 18, 0)
  gst_type_mark_as_plugin_api(type, static_cast<GstPluginAPIFlags>(0));
#endif
  return type;
}

void PropertyStore::install(GObjectClass* object_class, Binding binding) {
  const GType type = G_OBJECT_CLASS_TYPE(object_class);
  if (g_type_get_qdata(type, key()) == nullptr) g_type_set_qdata(type, key(), new Bindings);
  object_class->set_property = set_property;
  object_class->get_property = get_property;
  object_class->dispatch_properties_changed = dispatch_properties_changed;
  Bindings& bindings = *bindings_of(type);
  bindings.push_back(std::move(binding));
  g_object_class_install_property(object_class, bindings.size(), bindings.back().spec);
}

PropertyStore::PropertyStore(gpointer element, gpointer element_class) : element_(G_OBJECT(element)) {
  for (const Binding& binding : *bindings_of(G_TYPE_FROM_CLASS(element_class))) {
    const Value initial = copy_of(g_param_spec_get_default_value(binding.spec));
    slots_.push_back({&binding, initial, initial, initial, nullptr});
  }
  g_object_set_qdata(element_, key(), this);
}

PropertyStore::~PropertyStore() = default;

PropertyStore& PropertyStore::of(GObject* element) {
  return *static_cast<PropertyStore*>(g_object_get_qdata(element, key()));
}

void PropertyStore::set_property(GObject* element, guint id, const GValue* value, GParamSpec* spec) {
  run_guarded(element, [&] {
    const Value copy = copy_of(value);
    RESSTAC_LOG(DEBUG, element, "%s=%s", spec->name, text_of(spec, copy).c_str());
    const ObjectLock lock(element);
    Slot& slot = of(element).slots_[id - 1];
    if (g_param_values_cmp(spec, value, slot.shown.get()) != 0) slot.shown = copy;
    slot.refused = nullptr;
  });
}

void PropertyStore::get_property(GObject* element, guint id, GValue* value, GParamSpec*) {
  const Slot& slot = of(element).slots_[id - 1];
  if (slot.binding->read != nullptr) return slot.binding->read(element, value);
  const ObjectLock lock(element);
  g_value_copy(slot.shown.get(), value);
}

// GObject calls this once at the end of each g_object_set().
void PropertyStore::dispatch_properties_changed(GObject* element, guint count, GParamSpec** specs) {
  PropertyStore& store = of(element);
  {
    const ObjectLock lock(element);
    for (Slot& slot : store.slots_) {
      if (slot.requested == slot.shown || std::count(specs, specs + count, slot.binding->spec) == 0) continue;
      slot.requested = slot.shown;
      store.changed_ = true;
    }
  }
  G_OBJECT_CLASS(g_type_class_peek(GST_TYPE_ELEMENT))->dispatch_properties_changed(element, count, specs);
}

void PropertyStore::reset() {
  const ObjectLock lock(element_);
  for (Slot& slot : slots_) {
    slot.requested = slot.shown;
    slot.refused = nullptr;
  }
  changed_ = true;
  running_ = false;
}

void PropertyStore::fill_with_requested(void* values) const {
  const ObjectLock lock(element_);
  for (const Slot& slot : slots_) {
    if (slot.binding->assign) slot.binding->assign(values, slot.requested.get());
  }
}

/// The refused values come first, since they are the first to be given up.
std::vector<PropertyStore::Change> PropertyStore::take_changes() {
  const ObjectLock lock(element_);
  changed_ = false;
  std::vector<Change> changes;
  for (Slot& slot : slots_) {
    if (slot.refused) changes.push_back({&slot, slot.refused, false});
  }
  for (Slot& slot : slots_) {
    if (slot.requested != slot.in_use) changes.push_back({&slot, slot.requested, true});
  }
  return changes;
}

void PropertyStore::try_changes(const std::function<void(const Fill&)>& attempt) {
  std::vector<Change> changes = take_changes();
  // Only this thread writes `in_use`, so it reads that without the lock.
  const Fill fill = [&](void* values) {
    for (const Slot& slot : slots_) {
      if (slot.binding->assign) slot.binding->assign(values, slot.in_use.get());
    }
    for (const Change& change : changes) {
      if (change.accepted) change.slot->binding->assign(values, change.value.get());
    }
  };

  // Gives up as few changes as will do. The last attempt gives up all, and its failure is the stream's own.
  std::string reason;
  std::size_t attempts = 0;
  for (std::size_t given_up = 0; running_ && given_up < changes.size(); ++given_up) {
    std::vector<char> kept(changes.size(), 1);
    std::fill_n(kept.begin(), given_up, 0);
    do {
      for (std::size_t i = 0; i < kept.size(); ++i) changes[i].accepted = kept[i] != 0;
      try {
        attempt(fill);
      } catch (const std::exception& error) {
        const auto is_as_requested = [](const Change& change) { return change.accepted == change.is_new; };
        if (reason.empty() || std::all_of(changes.begin(), changes.end(), is_as_requested)) {
          reason = error.what();
        }
        continue;
      }
      return settle(changes, reason.c_str());
    } while (++attempts < kMostAttempts && std::next_permutation(kept.begin(), kept.end()));
  }
  for (Change& change : changes) change.accepted = !running_;
  attempt(fill);
  running_ = true;
  settle(changes, reason.c_str());
}

void PropertyStore::settle(const std::vector<Change>& changes, const char* reason) {
  std::string kept;
  for (const Change& change : changes) {
    Slot& slot = *change.slot;
    GParamSpec* spec = slot.binding->spec;
    {
      const ObjectLock lock(element_);
      // The application may have set it again meanwhile, and then that value stands.
      const bool is_latest = (change.is_new ? slot.shown : slot.refused) == change.value;
      if (change.accepted) slot.in_use = change.value;
      if (is_latest) {
        slot.shown = slot.requested = slot.in_use;
        slot.refused = change.accepted ? nullptr : change.value;
      }
    }
    if (change.accepted == change.is_new) continue;
    if (change.is_new)
      kept += std::string(kept.empty() ? "" : " ") + spec->name + "=" + text_of(spec, slot.in_use);
    RESSTAC_LOG(INFO, element_, "%s=%s is %s", spec->name, text_of(spec, change.value).c_str(),
                change.accepted ? "possible now" : "refused");
    g_object_notify_by_pspec(element_, spec);
  }
  if (!kept.empty()) post_warning(element_, reason + (" The previous settings stay in use: " + kept + "."));
}

}  // namespace resstac::gst
