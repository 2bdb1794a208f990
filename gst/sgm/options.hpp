// The writable properties of resstacsgm.
#pragma once

#include <glib-object.h>

#include <cstdint>
#include <mutex>

#include "resstac/resstac.hpp"

namespace resstac::gst::sgm {

enum class Layout { automatic, separate, side_by_side, top_bottom };

struct Options {
  Settings settings;
  std::uint64_t settings_revision = 0;  // changes whenever `settings` does
  Layout layout = Layout::automatic;
  bool swap_views = false;
  int sensor_bits = 0;               // 0: found from the pixels
  std::int64_t sync_tolerance = -1;  // nanoseconds, like all times here; -1: half a frame period
  bool qos = true;
  std::int64_t stall_timeout = 2'000'000'000;  // 0: never
  std::int64_t stats_interval = 0;             // 0: no messages
};

GType backend_type();

/// Holds the options between the application's threads and the element's.
class OptionStore {
 public:
  /// Installs the properties with consecutive ids from `first_id`.
  static void install(GObjectClass* object_class, guint first_id);

  /// `index` is the property's id less `first_id`. Both return false if there is no such property.
  bool set(guint index, const GValue* value);
  bool get(guint index, GValue* value) const;

  /// Makes what was set current, so that the values of one g_object_set() reach the stream together.
  void commit();
  Options current() const;

 private:
  mutable std::mutex mutex_;
  Options staged_;
  Options current_;
};

}  // namespace resstac::gst::sgm
