// A source pad with its caps, segment and buffer pool.
#pragma once

#include <gst/base/gstaggregator.h>
#include <gst/video/video.h>

#include "gst/common/owned.hpp"

namespace resstac::gst::sgm {

/// Serves both the aggregator's own source pad, whose events go through the base class, and the
/// confidence pad, of which the base class knows nothing. Only the streaming thread uses it, unless noted.
class Outlet {
 public:
  Outlet(GstAggregator* element, GstPad* pad);
  ~Outlet();
  Outlet(const Outlet&) = delete;
  Outlet& operator=(const Outlet&) = delete;

  /// Sends the caps and the segment if they have changed, and takes a buffer from the pool unless
  /// `buffer` holds one. Throws Error if the peer refuses the caps.
  GstFlowReturn acquire(GstCaps* caps, const GstSegment& segment, guint32 seqnum, Owned<GstBuffer>& buffer);
  GstFlowReturn push(Owned<GstBuffer> buffer);

  /// Sends a copy of a flush, gap or end-of-stream event of the main pad. Any thread may send a flush.
  void repeat(GstEvent* event);

  /// The peer has asked to negotiate again.
  void renegotiate() { stale_ = true; }
  void reset();

  GstPad* pad() const { return pad_.get(); }
  const GstVideoInfo& info() const { return info_; }

 private:
  bool is_main() const { return pad_.get() == element_->srcpad; }
  void start_stream();
  void negotiate(GstCaps* caps);
  void send_segment(const GstSegment& segment, guint32 seqnum);

  GstAggregator* element_;
  Owned<GstPad> pad_;
  Owned<GstCaps> wanted_;
  GstVideoInfo info_{};
  Owned<GstBufferPool> pool_;
  bool stale_ = false;
};

}  // namespace resstac::gst::sgm
