// The buffers in system memory that the elements fill.
#pragma once

#include <gst/video/video.h>

#include "gst/common/owned.hpp"

namespace resstac::gst {

/// GStreamer's own allocator ends the process when memory runs out. This one returns null, and its memory is
/// zeroed. It lives as long as the process.
GstAllocator* frame_allocator();

/// The pool of one source pad. It belongs to the streaming thread.
class OutputPool {
 public:
  OutputPool() = default;
  ~OutputPool() { reset(); }
  OutputPool(const OutputPool&) = delete;
  OutputPool& operator=(const OutputPool&) = delete;

  /// Takes the pool that the answer to an allocation query offers if that fits, and else makes one.
  /// Throws Error if there is no memory for it.
  void configure(gpointer element, GstQuery* answer);
  void reset();

  /// Throws Error if there is no memory. Another failure, such as a flush, is returned.
  GstFlowReturn acquire(Owned<GstBuffer>& buffer) const;

 private:
  GstVideoInfo info_{};
  Owned<GstBufferPool> pool_;
};

}  // namespace resstac::gst
