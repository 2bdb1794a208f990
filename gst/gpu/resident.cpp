#include "gst/gpu/resident.hpp"

namespace resstac::gpu {

Resident::Copies::Copies(gsize size) : device(cuda::Buffer::on_device(size)) {}

Resident::Resident(SharedContext context, gsize size) : size_(size), copies_(std::move(context), size) {
  // Kernels skip the padding of rows, which filesink and its like write out.
  const Current current(*copies_.context());
  const cuda::Stream& stream = copies_.context()->transfer_stream();
  cuda::fill(copies_->device.plane<std::uint8_t>(), 0, stream);
  stream.synchronize();
}

void* Resident::read_on_device() {
  const std::lock_guard lock(mutex_);
  if (valid_ == Valid::host) {
    const Current current(context());
    transfer(cuda::Transfer::host_to_device, copies_->host, copies_->device);
  }
  return copies_->device.data();
}

void* Resident::write_on_device() {
  const std::lock_guard lock(mutex_);
  valid_ = Valid::device;
  return copies_->device.data();
}

void* Resident::map(GstMapFlags flags) {
  const std::lock_guard lock(mutex_);
  if (valid_ == Valid::device) {
    const Current current(context());
    if (copies_->host.data() == nullptr) copies_->host = cuda::Buffer::for_cpu(size_);
    transfer(cuda::Transfer::device_to_host, copies_->device, copies_->host);
  }
  if ((flags & GST_MAP_WRITE) != 0) valid_ = Valid::host;
  return copies_->host.data();
}

void Resident::transfer(cuda::Transfer direction, const cuda::Buffer& source,
                        const cuda::Buffer& destination) {
  const cuda::Stream& stream = context().transfer_stream();
  cuda::copy(direction, source.plane<const std::uint8_t>(), destination.plane<std::uint8_t>(), stream);
  stream.synchronize();
  valid_ = Valid::both;
}

}  // namespace resstac::gpu
