// The element's instance, for the files that implement its virtual functions.
#pragma once

#include <gst/base/gstaggregator.h>

#include <atomic>
#include <memory>

#include "gst/sgm/shared_state.hpp"
#include "gst/sgm/stream.hpp"
#include "gst/sgm/watchdog.hpp"

namespace resstac::gst::sgm {

constexpr const char* kConfidencePadName = "src_confidence";

struct Instance {
  explicit Instance(GstAggregator* owner) : state(owner) {}

  SharedState state;
  std::unique_ptr<Stream> stream;  // this and the watchdog exist between start and stop
  std::unique_ptr<Watchdog> watchdog;
  std::atomic<guint32> last_seek{GST_SEQNUM_INVALID};
};

Instance& instance_of(gpointer element);
GstAggregatorClass& base_class();

/// Fills in the class's handlers of events and queries, and those of the confidence pad (events.cpp).
void install_event_handlers(GstAggregatorClass* aggregator_class);

/// Makes the confidence pad repeat the main pad's flushes, gaps and end (events.cpp).
void mirror_events_to_confidence(Instance& instance);

}  // namespace resstac::gst::sgm
