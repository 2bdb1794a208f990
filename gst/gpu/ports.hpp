// Brings buffers of any kind of memory within reach of kernels, and supplies the buffers that kernels fill.
#pragma once

#include <gst/video/video.h>

#include <array>

#include "gst/common/owned.hpp"
#include "gst/gpu/caps.hpp"
#include "gst/gpu/context.hpp"

namespace resstac::gpu {

/// The context in which an element works: the pipeline's if it has one, else the primary context.
/// `output` is the memory of the element's results.
SharedContext context_for(GstElement* element, Memory output);

/// A sink pad's format, and the scratch memory that its frames need. Destroy it under its context.
class Inlet {
 public:
  /// Kernels will read only the first `planes` planes.
  explicit Inlet(const GstCaps* caps, unsigned planes = GST_VIDEO_MAX_PLANES);

 private:
  friend class Batch;
  Plane<std::uint8_t> scratch(unsigned plane);
  void stage(GstBuffer* buffer, GstVideoFrame& frame, const cuda::Stream& stream);

  GstVideoInfo info_;
  Memory memory_;
  unsigned planes_;
  // Made by the first frame that cannot be read in place.
  std::array<cuda::Buffer, GST_VIDEO_MAX_PLANES> device_;
  std::array<cuda::Buffer, GST_VIDEO_MAX_PLANES> pinned_;
};

/// A source pad's format and pool. Under plain caps its buffers are Resident.
class Outlet {
 public:
  Outlet(const SharedContext& context, const GstCaps* caps);
  ~Outlet();
  Outlet(const Outlet&) = delete;
  Outlet& operator=(const Outlet&) = delete;

  gst::Owned<GstBuffer> acquire() const;

 private:
  friend class Batch;

  GstVideoInfo info_;
  Memory memory_;
  gst::Owned<GstBufferPool> pool_;
};

/// Where an element puts its work. Make and destroy it under its context.
struct Queue {
  cuda::Stream stream;
  cuda::Event done;
};

/// The GPU's work for one frame. However the scope ends, the stream is idle before any buffer is let go.
/// The frames that it returns have the caps' format and size, and point to device memory.
class Batch {
 public:
  Batch(const Context& context, const Queue& queue);
  ~Batch();
  Batch(const Batch&) = delete;
  Batch& operator=(const Batch&) = delete;

  /// At most once for each inlet.
  GstVideoFrame read(Inlet& inlet, GstBuffer* buffer);
  /// `buffer` comes from the outlet.
  GstVideoFrame write(const Outlet& outlet, GstBuffer* buffer);

  /// Waits for the work, and throws if any of it failed.
  void finish();

 private:
  /// What must be undone for one buffer.
  struct Hold {
    ~Hold();
    GstBuffer* surface_buffer = nullptr;
    GstMapInfo surface_mapping{};
    cuda::Handle registration{nullptr, nullptr};
    bool cuda_mapped = false;
    GstVideoFrame cuda_frame{};
  };

  void open_surface(GstBuffer* buffer, GstMapFlags access, GstVideoFrame& frame, Inlet* inlet);
  bool open_cuda_memory(GstBuffer* buffer, GstMapFlags access, GstVideoFrame& frame);

  const Context& context_;
  const Queue& queue_;
  const Current current_;
  std::array<Hold, 4> holds_;  // two views, disparity and confidence
  std::size_t used_ = 0;
  bool finished_ = false;
};

}  // namespace resstac::gpu
