// System memory that may run out. GStreamer's own allocator ends the process when it does.
#pragma once

#include <gst/gst.h>

namespace resstac::gst::sgm {

/// Returns null from gst_allocator_alloc() when there is no memory. It lives as long as the process.
GstAllocator* frame_allocator();

}  // namespace resstac::gst::sgm
