// What resstacobstacles tells the application and resstacmavlinksink, and what it asks of them.
#pragma once

#include <gst/gst.h>

#include <optional>

#include "gst/common/owned.hpp"
#include "src/obstacles/scan.hpp"

namespace resstac::gst {

/// Where the attitude of a frame came from.
enum class Levelling { query, properties, properties_for_want_of_answer };

struct FrameScan {
  obstacles::Scan scan;
  obstacles::Attitude attitude;
  Levelling levelling = Levelling::properties;
  gint64 made_at = 0;  // by g_get_monotonic_time()
};

/// The scan travels as a GstMeta, so it stays with its frame through queues that leak. The buffer must be
/// writable.
void attach_scan(GstBuffer* buffer, const FrameScan& scan);

/// Null if the buffer has none.
const FrameScan* scan_of(GstBuffer* buffer);

/// The fields of the resstac-obstacles message.
Owned<GstStructure> describe(const FrameScan& frame, GstClockTime timestamp, GstClockTime running_time);

/// Sends the resstac-attitude query downstream.
std::optional<obstacles::Attitude> ask_attitude(GstPad* source_pad, GstClockTime running_time);

/// If this is that query, the running time that it asks about, which may be GST_CLOCK_TIME_NONE.
std::optional<GstClockTime> attitude_wanted_at(GstQuery* query);
void answer_attitude(GstQuery* query, const obstacles::Attitude& attitude);

}  // namespace resstac::gst
