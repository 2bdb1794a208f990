#include "gst/gpu/ports.hpp"

#include <algorithm>
#include <cstring>

#include "gst/common/mapped_frame.hpp"
#include "gst/gpu/cuda_memory.hpp"
#include "gst/gpu/nvmm.hpp"
#include "gst/gpu/resident.hpp"

namespace resstac::gpu {
namespace {

using gst::Owned;

GstVideoFrame frame_of(const GstVideoInfo& info) {
  GstVideoFrame frame{};
  frame.info = info;
  return frame;
}

void point_into(GstVideoFrame& frame, void* memory) {
  for (unsigned i = 0; i < GST_VIDEO_FRAME_N_PLANES(&frame); ++i) {
    frame.data[i] = static_cast<std::uint8_t*>(memory) + frame.info.offset[i];
  }
}

/// Null unless the buffer is Resident in this context and still has the default layout of these caps.
Resident* resident_in(GstBuffer* buffer, const GstVideoInfo& info, const Context& context) {
  Resident* resident = Resident::in(buffer);
  const bool usable = resident != nullptr && resident->context().handle() == context.handle() &&
                      resident->size() == info.size && gst_buffer_get_video_meta(buffer) == nullptr;
  return usable ? resident : nullptr;
}

}  // namespace

SharedContext context_for([[maybe_unused]] GstElement* element, [[maybe_unused]] Memory output) {
  if constexpr (cuda_memory::kBuilt) {
    if (output == Memory::cuda) return cuda_memory::ensure_context(element);
    if (SharedContext context = cuda_memory::find_context(element)) return context;
  }
  return Context::primary();
}

Inlet::Inlet(const GstCaps* caps, unsigned planes)
    : info_(gst::video_info_of(caps)),
      memory_(memory_of(caps)),
      planes_(std::min(planes, GST_VIDEO_INFO_N_PLANES(&info_))) {}

Plane<std::uint8_t> Inlet::scratch(unsigned plane) {
  if (device_[plane].data() == nullptr) {
    const gst::PlaneExtent extent = gst::plane_extent(info_, plane);
    device_[plane] = cuda::Buffer::on_device(extent.row_bytes, extent.rows);
  }
  return device_[plane].plane<std::uint8_t>();
}

void Inlet::stage(GstBuffer* buffer, GstVideoFrame& frame, const cuda::Stream& stream) {
  const gst::MappedFrame mapped(buffer, info_, GST_MAP_READ);
  const GstVideoFrame& host = mapped.frame();
  for (unsigned i = 0; i < planes_; ++i) {
    const Plane<std::uint8_t> device = scratch(i);
    if (pinned_[i].data() == nullptr) pinned_[i] = cuda::Buffer::pinned(device.width, device.height);
    const Plane<std::uint8_t> pinned = pinned_[i].plane<std::uint8_t>();
    const Plane<const std::uint8_t> source{static_cast<const std::uint8_t*>(host.data[i]), device.width,
                                           device.height, host.info.stride[i]};
    for (int y = 0; y < device.height; ++y) std::memcpy(pinned.row(y), source.row(y), device.width);
    cuda::copy(cuda::Transfer::host_to_device, pinned, device, stream);
    frame.data[i] = device.data;
    frame.info.stride[i] = device.stride;
  }
}

Outlet::Outlet(const SharedContext& context, const GstCaps* caps)
    : info_(gst::video_info_of(caps)), memory_(memory_of(caps)) {
  const Owned<GstCaps> own_caps(gst_caps_copy(caps));
  if (memory_ == Memory::nvmm) {
    if constexpr (nvmm::kBuilt) pool_ = nvmm::make_pool(own_caps.get(), info_);
  } else if (memory_ == Memory::cuda) {
    if constexpr (cuda_memory::kBuilt) pool_ = cuda_memory::make_pool(*context, own_caps.get(), info_);
  } else {
    pool_ =
        make_storage_pool([context, size = info_.size] { return std::make_shared<Resident>(context, size); });
    start_pool(pool_.get(), own_caps.get(), info_.size);
  }
}

Outlet::~Outlet() { gst_buffer_pool_set_active(pool_.get(), FALSE); }

Owned<GstBuffer> Outlet::acquire() const { return acquire_from(pool_.get()); }

Batch::Hold::~Hold() {
  registration.reset();
  if (surface_buffer != nullptr) gst_buffer_unmap(surface_buffer, &surface_mapping);
  if (cuda_mapped) gst_video_frame_unmap(&cuda_frame);
}

Batch::Batch(const Context& context, const Queue& queue)
    : context_(context), queue_(queue), current_(context) {}

Batch::~Batch() {
  if (!finished_) queue_.stream.drain();
}

GstVideoFrame Batch::read(Inlet& inlet, GstBuffer* buffer) {
  GstVideoFrame frame = frame_of(inlet.info_);
  if (inlet.memory_ == Memory::nvmm) {
    open_surface(buffer, GST_MAP_READ, frame, &inlet);
  } else if (Resident* resident = resident_in(buffer, inlet.info_, context_)) {
    point_into(frame, resident->read_on_device());
  } else if (inlet.memory_ != Memory::cuda || !open_cuda_memory(buffer, GST_MAP_READ, frame)) {
    inlet.stage(buffer, frame, queue_.stream);
  }
  return frame;
}

GstVideoFrame Batch::write(const Outlet& outlet, GstBuffer* buffer) {
  GstVideoFrame frame = frame_of(outlet.info_);
  if (outlet.memory_ == Memory::nvmm) {
    open_surface(buffer, GST_MAP_WRITE, frame, nullptr);
  } else if (outlet.memory_ == Memory::cuda) {
    open_cuda_memory(buffer, GST_MAP_WRITE, frame);
  } else {
    point_into(frame, Resident::in(buffer)->write_on_device());
  }
  return frame;
}

void Batch::finish() {
  // Waiting on the stream would spin, and take a core from the application.
  queue_.done.record(queue_.stream);
  queue_.done.synchronize();
  finished_ = true;
}

void Batch::open_surface(GstBuffer* buffer, GstMapFlags access, GstVideoFrame& frame, Inlet* inlet) {
  Hold& hold = holds_.at(used_++);
  if (!gst_buffer_map(buffer, &hold.surface_mapping, access)) {
    throw Error(Error::Kind::input, "An NVMM buffer cannot be mapped. Put nvvidconv before this element.");
  }
  hold.surface_buffer = buffer;
  if constexpr (nvmm::kBuilt) {
    nvmm::Surface surface = nvmm::open(hold.surface_mapping, frame.info, context_);
    hold.registration = std::move(surface.registration);
    std::copy(surface.data.begin(), surface.data.end(), frame.data);
    std::copy(surface.strides.begin(), surface.strides.end(), frame.info.stride);
    for (unsigned i = 0; inlet != nullptr && i < inlet->planes_ && surface.arrays[i] != nullptr; ++i) {
      const Plane<std::uint8_t> rows = inlet->scratch(i);
      nvmm::untile(surface.arrays[i], rows, queue_.stream);
      frame.data[i] = rows.data;
      frame.info.stride[i] = rows.stride;
    }
  }
}

bool Batch::open_cuda_memory(GstBuffer* buffer, GstMapFlags access, GstVideoFrame& frame) {
  Hold& hold = holds_.at(used_++);
  if constexpr (cuda_memory::kBuilt) {
    hold.cuda_mapped = cuda_memory::map(hold.cuda_frame, frame.info, buffer, access, context_);
  }
  std::copy_n(hold.cuda_frame.data, GST_VIDEO_MAX_PLANES, frame.data);
  std::copy_n(hold.cuda_frame.info.stride, GST_VIDEO_MAX_PLANES, frame.info.stride);
  return hold.cuda_mapped;
}

}  // namespace resstac::gpu
