#include "gst/sgm/statistics.hpp"

namespace resstac::gst::sgm {

Owned<GstStructure> Statistics::to_structure() const {
  // clang-format off
  return Owned<GstStructure>(gst_structure_new("resstacsgm-stats",
      "pairs", G_TYPE_UINT64, pairs,
      "dropped-left", G_TYPE_UINT64, dropped[kLeft],
      "dropped-right", G_TYPE_UINT64, dropped[kRight],
      "dropped-late", G_TYPE_UINT64, dropped_late,
      "skew", G_TYPE_INT64, skew,
      "frame-time", G_TYPE_UINT64, frame_time,
      "density", G_TYPE_DOUBLE, density,
      "backend", G_TYPE_STRING, name_of(backend),
      "threads", G_TYPE_INT, threads,
      "working-bytes", G_TYPE_UINT64, working_bytes,
      nullptr));
  // clang-format on
}

void SharedStatistics::post(GstElement* element) const {
  gst_element_post_message(element,
                           gst_message_new_element(GST_OBJECT(element), read().to_structure().release()));
}

}  // namespace resstac::gst::sgm
