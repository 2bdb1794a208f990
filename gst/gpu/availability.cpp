// Which kinds of GPU memory this build and this machine support.
#include "gst/gpu/caps.hpp"
#include "gst/gpu/cuda_memory.hpp"
#include "gst/gpu/nvmm.hpp"

namespace resstac::gpu {
namespace {

[[maybe_unused]] bool probe(const char* name, void (*load)()) noexcept {
  GstDebugCategory* category = nullptr;
  GST_DEBUG_CATEGORY_INIT(category, "resstacgpu", 0, "GPU memory of the resstac elements");
  try {
    if (const auto reason = cuda::why_unavailable()) throw Error(Error::Kind::device, *reason);
    load();
    GST_CAT_INFO(category, "%s is on offer", name);
    return true;
  } catch (const std::exception& error) {
    GST_CAT_INFO(category, "%s is not on offer: %s", name, error.what());
    return false;
  }
}

}  // namespace

bool is_built(Memory memory) {
  return memory == Memory::system || (memory == Memory::nvmm ? nvmm::kBuilt : cuda_memory::kBuilt);
}

bool is_usable(Memory memory) {
  if constexpr (nvmm::kBuilt) {
    if (memory == Memory::nvmm) {
      static const bool usable = probe("memory:NVMM", nvmm::load);
      return usable;
    }
  }
  if constexpr (cuda_memory::kBuilt) {
    if (memory == Memory::cuda) {
      static const bool usable = probe("memory:CUDAMemory", cuda_memory::load);
      return usable;
    }
  }
  return memory == Memory::system;
}

}  // namespace resstac::gpu
