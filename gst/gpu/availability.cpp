// Which kinds of GPU memory this build and this machine support.
#include "gst/gpu/caps.hpp"
#include "gst/gpu/cuda_memory.hpp"
#include "gst/gpu/nvmm.hpp"

namespace resstac::gpu {
namespace {

/// A template, so that a build without CUDA leaves it out.
template <typename Load>
const char* probe(const char* name, Load load) noexcept {
  GstDebugCategory* category = nullptr;
  GST_DEBUG_CATEGORY_INIT(category, "resstacgpu", 0, "GPU memory of the resstac elements");
  try {
    if (const auto reason = cuda::why_unavailable()) throw Error(Error::Kind::device, *reason);
    load();
    GST_CAT_INFO(category, "%s is on offer", name);
    return nullptr;
  } catch (const std::exception& error) {
    GST_CAT_INFO(category, "%s is not on offer: %s", name, error.what());
    return g_intern_string(error.what());
  }
}

}  // namespace

bool is_built(Memory memory) {
  return memory == Memory::system || (memory == Memory::nvmm ? nvmm::kBuilt : cuda_memory::kBuilt);
}

const char* why_unusable(Memory memory) {
  if (memory == Memory::nvmm) {
    if constexpr (nvmm::kBuilt) {
      static const char* const reason = probe("memory:NVMM", nvmm::load);
      return reason;
    }
    return "resstac was built without it; it needs CUDA and the headers of JetPack 5 or later";
  }
  if (memory == Memory::cuda) {
    if constexpr (cuda_memory::kBuilt) {
      static const char* const reason = probe("memory:CUDAMemory", cuda_memory::load);
      return reason;
    }
    return "resstac was built without it; it needs CUDA and the headers of GStreamer 1.22 or later";
  }
  return nullptr;
}

}  // namespace resstac::gpu
