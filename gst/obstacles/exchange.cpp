#include "gst/obstacles/exchange.hpp"

#include <cmath>
#include <new>
#include <type_traits>

namespace resstac::gst {
namespace {

using obstacles::Scan;

constexpr const char* kAttitudeQuery = "resstac-attitude";

struct ScanMeta {
  GstMeta meta;
  FrameScan content;
};
static_assert(std::is_trivially_destructible_v<FrameScan>, "The meta has no function to free it.");

gboolean init_meta(GstMeta* meta, gpointer, GstBuffer*) {
  new (&reinterpret_cast<ScanMeta*>(meta)->content) FrameScan;
  return TRUE;
}

/// A scan stays true whatever is done to the picture.
gboolean transform_meta(GstBuffer* to, GstMeta* meta, GstBuffer*, GQuark, gpointer) {
  attach_scan(to, reinterpret_cast<ScanMeta*>(meta)->content);
  return TRUE;
}

const GstMetaInfo* meta_info() {
  static const gchar* no_tags[] = {nullptr};
  static const GstMetaInfo* const info =
      gst_meta_register(gst_meta_api_type_register("GstResstacScanMetaAPI", no_tags), "GstResstacScanMeta",
                        sizeof(ScanMeta), init_meta, nullptr, transform_meta);
  return info;
}

/// A GValueArray, as in the level element's messages: Python reads no other kind as a list without
/// gst-python.
template <typename Fill>
void set_by_sector(GstStructure* fields, const char* name, GType type, const Scan& scan, Fill fill) {
  G_GNUC_BEGIN_IGNORE_DEPRECATIONS
  GValueArray* items = g_value_array_new(scan.count);
  for (int i = 0; i < scan.count; ++i) {
    g_value_array_append(items, nullptr);
    fill(g_value_init(g_value_array_get_nth(items, i), type), i);
  }
  GValue array = G_VALUE_INIT;
  g_value_take_boxed(g_value_init(&array, g_value_array_get_type()), items);
  G_GNUC_END_IGNORE_DEPRECATIONS
  gst_structure_take_value(fields, name, &array);
}

/// A float has digits past the millimetre that mean nothing.
double tidy(double value) { return std::round(value * 1000) / 1000; }

}  // namespace

void attach_scan(GstBuffer* buffer, const FrameScan& scan) {
  GstMeta* meta = gst_buffer_get_meta(buffer, meta_info()->api);
  if (meta == nullptr) meta = gst_buffer_add_meta(buffer, meta_info(), nullptr);
  reinterpret_cast<ScanMeta*>(meta)->content = scan;
}

const FrameScan* scan_of(GstBuffer* buffer) {
  const GstMeta* meta = gst_buffer_get_meta(buffer, meta_info()->api);
  return meta != nullptr ? &reinterpret_cast<const ScanMeta*>(meta)->content : nullptr;
}

Owned<GstStructure> describe(const FrameScan& frame, GstClockTime timestamp, GstClockTime running_time) {
  const Scan& scan = frame.scan;
  // clang-format off
  Owned<GstStructure> fields(gst_structure_new("resstac-obstacles",
      "timestamp", G_TYPE_UINT64, timestamp,
      "running-time", G_TYPE_UINT64, running_time,
      "min-range", G_TYPE_DOUBLE, tidy(scan.min_range),
      "max-range", G_TYPE_DOUBLE, tidy(scan.max_range),
      "pitch", G_TYPE_DOUBLE, frame.attitude.pitch,
      "roll", G_TYPE_DOUBLE, frame.attitude.roll,
      "attitude-source", G_TYPE_STRING, frame.levelling == Levelling::query ? "query" : "properties",
      nullptr));
  // clang-format on
  set_by_sector(fields.get(), "bearings", G_TYPE_DOUBLE, scan,
                [&](GValue* value, int i) { g_value_set_double(value, scan.bearing(i)); });
  set_by_sector(fields.get(), "states", G_TYPE_STRING, scan,
                [&](GValue* value, int i) { g_value_set_string(value, name_of(scan.sectors[i].state)); });
  set_by_sector(fields.get(), "ranges", G_TYPE_DOUBLE, scan,
                [&](GValue* value, int i) { g_value_set_double(value, tidy(scan.sectors[i].range)); });
  set_by_sector(fields.get(), "coverage", G_TYPE_DOUBLE, scan,
                [&](GValue* value, int i) { g_value_set_double(value, tidy(scan.sectors[i].coverage)); });
  return fields;
}

std::optional<obstacles::Attitude> ask_attitude(GstPad* source_pad, GstClockTime running_time) {
  const Owned<GstQuery> query(gst_query_new_custom(
      GST_QUERY_CUSTOM,
      gst_structure_new(kAttitudeQuery, "running-time", G_TYPE_UINT64, running_time, nullptr)));
  if (!gst_pad_peer_query(source_pad, query.get())) return std::nullopt;
  const GstStructure* answer = gst_query_get_structure(query.get());
  obstacles::Attitude attitude;
  const bool is_whole = gst_structure_get_double(answer, "pitch", &attitude.pitch) &&
                        gst_structure_get_double(answer, "roll", &attitude.roll);
  if (!is_whole || !std::isfinite(attitude.pitch) || !std::isfinite(attitude.roll)) return std::nullopt;
  return attitude;
}

std::optional<GstClockTime> attitude_wanted_at(GstQuery* query) {
  const GstStructure* fields =
      GST_QUERY_TYPE(query) == GST_QUERY_CUSTOM ? gst_query_get_structure(query) : nullptr;
  if (fields == nullptr || !gst_structure_has_name(fields, kAttitudeQuery)) return std::nullopt;
  GstClockTime running_time = GST_CLOCK_TIME_NONE;
  gst_structure_get_uint64(fields, "running-time", &running_time);
  return running_time;
}

void answer_attitude(GstQuery* query, const obstacles::Attitude& attitude) {
  gst_structure_set(gst_query_writable_structure(query), "pitch", G_TYPE_DOUBLE, attitude.pitch, "roll",
                    G_TYPE_DOUBLE, attitude.roll, nullptr);
}

}  // namespace resstac::gst
