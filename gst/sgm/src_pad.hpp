// The source pads.
#pragma once

#include <gst/base/gstaggregator.h>
#include <gst/video/video.h>

#include <condition_variable>
#include <mutex>
#include <thread>
#include <utility>

#include "gst/common/owned.hpp"
#include "gst/common/pool.hpp"

namespace resstac::gst::sgm {

constexpr const char* kConfidencePadName = "src_confidence";

/// The fixed caps to send for `wanted`. Throws Error if the pad's peer takes none.
Owned<GstCaps> agree_on_caps(GstPad* pad, GstCaps* wanted);

/// A source pad's caps, segment and pool. It serves both the aggregator's own pad, whose events go through
/// the base class, and the confidence pad, of which the base class knows nothing. It belongs to the task.
class SrcPad {
 public:
  SrcPad(GstAggregator* element, Owned<GstPad> pad) : element_(element), pad_(std::move(pad)) {}

  /// Sends the caps and the segment if they have changed. Throws Error if the peer refuses the caps.
  /// The base class sends its segment with the next buffer, so a gap needs `at_once`.
  void prepare(GstCaps* caps, const GstSegment& segment, guint32 seqnum, bool at_once);
  /// The peer has asked to negotiate again.
  void renegotiate() { stale_ = true; }

  GstPad* pad() const { return pad_.get(); }
  const GstVideoInfo& info() const { return info_; }
  const OutputPool& pool() const { return pool_; }

 private:
  bool is_main() const { return pad_.get() == element_->srcpad; }
  void negotiate(GstCaps* caps);
  bool leave_segment_to_base_class(const GstSegment& segment);

  GstAggregator* element_;
  Owned<GstPad> pad_;
  Owned<GstCaps> wanted_;
  GstVideoInfo info_{};
  OutputPool pool_;
  bool stale_ = true;
};

/// Pushes on the confidence pad while the task pushes on the main one. A sink holds its first push until
/// every sink has had one, so a single thread would hang any pipeline without a queue in the right place.
class PushThread {
 public:
  PushThread() = default;
  ~PushThread() { stop(); }
  PushThread(const PushThread&) = delete;
  PushThread& operator=(const PushThread&) = delete;

  /// Takes a buffer or an event. It waits for the previous push but not for this one. The first call starts
  /// the thread.
  void push(GstPad* pad, Owned<GstBuffer> buffer, Owned<GstEvent> event = nullptr);

  /// Waits until nothing is under way. Returns the result of the last buffer's push.
  GstFlowReturn wait();

  /// Completes the push under way and ends the thread.
  void stop();

 private:
  void run();

  std::mutex mutex_;
  std::condition_variable changed_;
  Owned<GstPad> pad_;  // null unless a push is under way
  Owned<GstBuffer> buffer_;
  Owned<GstEvent> event_;
  bool stopping_ = false;
  GstFlowReturn flow_ = GST_FLOW_OK;
  std::thread thread_;
};

}  // namespace resstac::gst::sgm
