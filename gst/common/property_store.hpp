// The part of properties.hpp that does not depend on an element's struct.
#pragma once

#include <gst/gst.h>

#include <atomic>
#include <functional>
#include <memory>
#include <vector>

namespace resstac::gst {

/// Finds the type if it exists.
GType register_enum(const char* type_name, const std::vector<GEnumValue>& values);

class PropertyStore {
 public:
  struct Binding {
    GParamSpec* spec;
    std::function<void(void* values, const GValue* value)> assign;  // either this or `read`
    void (*read)(GObject* element, GValue* value);
  };

  static void install(GObjectClass* object_class, Binding binding);

  /// `element_class` is the second argument of instance_init, which may be that of a subclass.
  PropertyStore(gpointer element, gpointer element_class);
  ~PropertyStore();
  PropertyStore(const PropertyStore&) = delete;
  PropertyStore& operator=(const PropertyStore&) = delete;

  /// Whether a value has changed since the last apply(). It takes no lock.
  bool changed() const { return changed_; }

  /// Whether apply() has succeeded since reset(). For the thread that calls apply().
  bool is_running() const { return running_; }

  /// For the element's start. It forgets what was refused, and the next apply() may throw for any value.
  void reset();

 protected:
  using Fill = std::function<void(void* values)>;

  void fill_with_requested(void* values) const;
  void try_changes(const std::function<void(const Fill&)>& attempt);

 private:
  struct Slot;
  struct Change;

  static PropertyStore& of(GObject* element);
  static void set_property(GObject* element, guint id, const GValue* value, GParamSpec* spec);
  static void get_property(GObject* element, guint id, GValue* value, GParamSpec* spec);
  static void dispatch_properties_changed(GObject* element, guint count, GParamSpec** specs);

  std::vector<Change> take_changes();
  void settle(const std::vector<Change>& changes, const char* reason);

  GObject* element_;
  std::vector<Slot> slots_;  // by property id less 1
  std::atomic<bool> changed_{true};
  bool running_ = false;
};

}  // namespace resstac::gst
