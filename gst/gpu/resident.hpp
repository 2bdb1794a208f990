// A frame that stays on the GPU under plain video/x-raw caps.
//
// Neither NVMM nor CUDAMemory has a 16-bit grey format that stock elements know. Our elements use the device
// copy. To any other element this is ordinary memory: the first mapping of each frame downloads it.
#pragma once

#include <mutex>

#include "gst/gpu/context.hpp"
#include "gst/gpu/storage.hpp"

namespace resstac::gpu {

class Resident final : public Storage {
 public:
  Resident(SharedContext context, gsize size);

  /// The buffer's storage, if it is of this kind.
  static Resident* in(GstBuffer* buffer) { return dynamic_cast<Resident*>(storage_of(buffer)); }

  const Context& context() const { return *copies_.context(); }
  /// The device copy, with whatever the CPU has written since.
  void* read_on_device();
  /// The device copy, for a new frame.
  void* write_on_device();

  gsize size() const override { return size_; }
  void* map(GstMapFlags flags) override;

 private:
  struct Copies {
    explicit Copies(gsize size);
    cuda::Buffer device;
    cuda::Buffer host;  // made by the first mapping
  };
  enum class Valid { device, host, both };

  void transfer(cuda::Transfer direction, const cuda::Buffer& source, const cuda::Buffer& destination);

  gsize size_;
  InContext<Copies> copies_;
  std::mutex mutex_;  // the branches of a tee map at the same time
  Valid valid_ = Valid::device;
};

}  // namespace resstac::gpu
