// What the application's threads, the streaming thread and the watchdog all see.
#pragma once

#include <gst/base/gstaggregator.h>

#include <atomic>
#include <cstdint>
#include <memory>
#include <mutex>
#include <utility>

#include "gst/sgm/courier.hpp"
#include "gst/sgm/inlet.hpp"
#include "gst/sgm/options.hpp"
#include "gst/sgm/outlet.hpp"
#include "gst/sgm/statistics.hpp"

GST_DEBUG_CATEGORY_EXTERN(resstac_sgm_debug);

namespace resstac::gst::sgm {

class SharedState {
 public:
  explicit SharedState(GstAggregator* owner)
      : aggregator(owner),
        element(GST_ELEMENT(owner)),
        inlets{{{owner, kLeft}, {owner, kRight}}},
        disparity(owner, owner->srcpad) {}

  /// Null unless the pad has been requested. The application may release it at any time.
  std::shared_ptr<Outlet> confidence() const {
    const std::lock_guard lock(confidence_mutex_);
    return confidence_;
  }
  void set_confidence(std::shared_ptr<Outlet> outlet) {
    const std::lock_guard lock(confidence_mutex_);
    confidence_ = std::move(outlet);
  }

  GstAggregator* const aggregator;
  GstElement* const element;
  OptionStore options;
  SharedStatistics statistics;
  BothSides<Inlet> inlets;
  Outlet disparity;
  Courier courier;

  std::atomic<bool> packed{false};                  // sink_left carries both views
  std::atomic<bool> working{false};                 // a pair is being matched or pushed
  std::atomic<bool> finished{false};                // the stream has ended or failed
  std::atomic<bool> paused{false};                  // after having played
  std::atomic<std::int64_t> own_latency{0};         // what the element adds to latency queries
  std::atomic<std::int64_t> configured_latency{0};  // what the pipeline has settled on

 private:
  mutable std::mutex confidence_mutex_;
  std::shared_ptr<Outlet> confidence_;
};

}  // namespace resstac::gst::sgm
