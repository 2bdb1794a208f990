// The instance of resstacsgm: what its threads share. docs/architecture.md describes the threads.
#pragma once

#include <gst/base/gstaggregator.h>

#include <atomic>
#include <cstdint>
#include <memory>

#include "gst/common/element.hpp"
#include "gst/common/properties.hpp"
#include "gst/sgm/options.hpp"
#include "gst/sgm/sink_pad.hpp"
#include "gst/sgm/src_pad.hpp"

namespace resstac::gst::sgm {

class Task;
class Watchdog;

class Element {
 public:
  Element(GstAggregator* owner, gpointer element_class);
  ~Element();

  static Element& of(gpointer object);
  static GstAggregatorClass& base_class();

  /// Null unless it has been requested. The application may release it at any time.
  Owned<GstPad> confidence_pad() const;

  /// The longest that a pair waits for its second frame, with the caps known so far.
  std::int64_t pairing_latency(const Options& options) const;

  /// Ends the stream with GST_FLOW_EOS or GST_FLOW_ERROR, and wakes the task if it waits for a frame.
  void end(GstFlowReturn flow);

  Statistics statistics() const;
  void post_statistics() const;
  template <typename Change>
  void update_statistics(Change&& change) {
    const ObjectLock lock(aggregator);
    change(statistics_);
  }

  GstAggregator* const aggregator;
  Properties<Options> properties;
  const BothSides<SinkPad*> sinks;  // the element's pads own them
  PushThread confidence_thread;
  std::unique_ptr<Task> task;  // this and the watchdog exist between start and stop
  std::unique_ptr<Watchdog> watchdog;

  std::atomic<GstFlowReturn> outcome{GST_FLOW_OK};  // anything else once the stream has ended or failed
  std::atomic<bool> packed{false};                  // sink_left carries both views
  std::atomic<bool> live{false};
  std::atomic<bool> working{false};                 // a pair is being matched or pushed
  std::atomic<bool> paused{false};                  // after having played
  std::atomic<std::int64_t> own_latency{0};         // what the element adds to latency queries
  std::atomic<std::int64_t> configured_latency{0};  // what the pipeline has settled on
  std::atomic<guint32> last_seek{GST_SEQNUM_INVALID};

 private:
  Statistics statistics_;  // under the object lock
};

/// These are in events.cpp. The first fills in the handlers of events, queries and pad requests. The second
/// makes the confidence pad repeat the main pad's flushes, gaps and end.
void install_event_handlers(GstAggregatorClass* aggregator_class);
void mirror_events_to_confidence(Element& element);

}  // namespace resstac::gst::sgm
