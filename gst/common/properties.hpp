// An element's properties are the members of a plain struct, which also gives their defaults.
//
//     PropertyTable<Options> table(element_class, GST_PARAM_MUTABLE_PLAYING);      // in class_init
//     table.add(&Options::gain, {"gain", "Gain", "What it does"}, 0, 10);
//
//     Properties<Options> properties{element, element_class};                      // in the instance
//     if (properties.changed()) properties.apply(remarks, [&](const Options& options) { ... });
#pragma once

#include <gst/gst.h>

#include <cstdint>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "gst/common/errors.hpp"
#include "gst/common/property_store.hpp"

namespace resstac::gst {

/// Static strings.
struct PropertyText {
  const char* name;
  const char* nick;
  const char* blurb;
};

/// One value of an enum property. Its number is its place in the list, so lists only grow at the end.
template <typename Field>
struct Choice {
  Field value;
  const char* nick;
  const char* description;
};

/// Installs properties in a class, and takes over its set_property and get_property. A member may be one
/// that `Values` inherits.
template <typename Values>
class PropertyTable {
  template <typename T>
  using Given = std::common_type_t<T>;  // a parameter from which T is not deduced

 public:
  /// `mutability` is GST_PARAM_MUTABLE_PLAYING or GST_PARAM_MUTABLE_READY.
  PropertyTable(gpointer element_class, int mutability)
      : class_(G_OBJECT_CLASS(element_class)),
        flags_(static_cast<GParamFlags>(G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | mutability)) {}

  void add(bool Values::*member, PropertyText text) {
    bind(member, g_param_spec_boolean(text.name, text.nick, text.blurb, defaults_.*member, flags_),
         g_value_get_boolean);
  }

  void add(int Values::*member, PropertyText text, int least, int most) {
    bind(member, g_param_spec_int(text.name, text.nick, text.blurb, least, most, defaults_.*member, flags_),
         g_value_get_int);
  }

  /// From 0, and -1 for unset.
  void add(std::optional<int> Values::*member, PropertyText text, int most) {
    const int initial = (defaults_.*member).value_or(-1);
    bind(member, g_param_spec_int(text.name, text.nick, text.blurb, -1, most, initial, flags_),
         [](const GValue* value) {
           return g_value_get_int(value) < 0 ? std::nullopt : std::optional(g_value_get_int(value));
         });
  }

  void add(std::int64_t Values::*member, PropertyText text, std::int64_t least, std::int64_t most) {
    bind(member, g_param_spec_int64(text.name, text.nick, text.blurb, least, most, defaults_.*member, flags_),
         g_value_get_int64);
  }

  void add(double Values::*member, PropertyText text, double least, double most) {
    bind(member,
         g_param_spec_double(text.name, text.nick, text.blurb, least, most, defaults_.*member, flags_),
         g_value_get_double);
  }

  /// Null is the empty string.
  void add(std::string Values::*member, PropertyText text) {
    const std::string& initial = defaults_.*member;
    bind(member,
         g_param_spec_string(text.name, text.nick, text.blurb, initial.empty() ? nullptr : initial.c_str(),
                             flags_),
         [](const GValue* value) {
           return g_value_get_string(value) != nullptr ? g_value_get_string(value) : "";
         });
  }

  /// Registers the enum type `type_name` unless it exists, and returns it.
  template <typename Field, typename Owner>
  GType add(Field Owner::*member, PropertyText text, const char* type_name,
            std::vector<Choice<Given<Field>>> choices) {
    std::vector<GEnumValue> values;
    int initial = 0;
    for (const Choice<Field>& choice : choices) {
      if (choice.value == defaults_.*member) initial = static_cast<int>(values.size());
      values.push_back({static_cast<gint>(values.size()), choice.description, choice.nick});
    }
    const GType type = register_enum(type_name, values);
    bind<Field>(
        member, g_param_spec_enum(text.name, text.nick, text.blurb, type, initial, flags_),
        [all = std::move(choices)](const GValue* value) { return all[g_value_get_enum(value)].value; });
    return type;
  }

  /// `spec` has kReadOnly for its flags. `read` is called without the object lock.
  void add_read_only(GParamSpec* spec, void (*read)(GObject* element, GValue* value)) {
    PropertyStore::install(class_, {spec, nullptr, read});
  }

 private:
  template <typename Field, typename Convert>
  void bind(Field Values::*member, GParamSpec* spec, Convert convert) {
    const auto assign = [member, convert = std::move(convert)](void* values, const GValue* value) {
      static_cast<Values*>(values)->*member = convert(value);
    };
    PropertyStore::install(class_, {spec, assign, nullptr});
  }

  GObjectClass* class_;
  GParamFlags flags_;
  Values defaults_{};
};

constexpr auto kReadOnly = static_cast<GParamFlags>(G_PARAM_READABLE | G_PARAM_STATIC_STRINGS);

/// The values of one element, whose class has a PropertyTable<Values>. Make it in instance_init.
/// The values of one g_object_set() appear together. Callers must not hold the object lock.
template <typename Values>
class Properties : public PropertyStore {
 public:
  using PropertyStore::PropertyStore;

  /// What the application has set, for any thread. Use it for properties that cannot be refused.
  Values get() const {
    Values values;
    fill_with_requested(&values);
    return values;
  }

  /// Calls `configure(values)`, which may add to `remarks`, and either takes them up or throws and leaves
  /// everything as it was.
  ///
  /// Once that has succeeded in a stream, no property can end it: a value that makes `configure` throw is
  /// refused with a warning, and the property reads as before. The value is tried again with later changes,
  /// since it may be the first of two steps. This throws only if the values in use fail too.
  template <typename Configure>
  void apply(Remarks& remarks, Configure&& configure) {
    const Remarks before = remarks;
    try_changes([&](const Fill& fill) {
      remarks = before;
      Values values;
      fill(&values);
      configure(std::as_const(values));
    });
  }
};

}  // namespace resstac::gst
