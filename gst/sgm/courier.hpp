// Pushes on the confidence pad while the streaming thread pushes on the main one.
#pragma once

#include <gst/gst.h>

#include <condition_variable>
#include <memory>
#include <mutex>
#include <thread>

#include "gst/sgm/outlet.hpp"

namespace resstac::gst::sgm {

/// A sink holds its first buffer's push until every sink has one, so a single thread that served both
/// pads would hang any pipeline without a queue in the right place. The thread starts on first use.
class Courier {
 public:
  Courier() = default;
  ~Courier() { stop(); }
  Courier(const Courier&) = delete;
  Courier& operator=(const Courier&) = delete;

  /// Each waits for the previous delivery, and returns without waiting for this one.
  void send(std::shared_ptr<Outlet> outlet, Owned<GstBuffer> buffer);
  void send(std::shared_ptr<Outlet> outlet, Owned<GstEvent> event);

  /// Waits until nothing is under way. Returns the result of the last buffer's push.
  GstFlowReturn wait();

  /// Completes the delivery under way and ends the thread.
  void stop();

 private:
  struct Parcel {
    std::shared_ptr<Outlet> outlet;
    Owned<GstBuffer> buffer;  // either this or the event
    Owned<GstEvent> event;
  };

  void accept(Parcel parcel);
  void run();

  std::mutex mutex_;
  std::condition_variable changed_;
  Parcel parcel_;
  bool busy_ = false;
  bool stopping_ = false;
  GstFlowReturn flow_ = GST_FLOW_OK;
  std::thread thread_;
};

}  // namespace resstac::gst::sgm
