// The CUDA driver API, for what the runtime API cannot do: contexts and EGL images.
#pragma once

#include <cuda.h>

#include "gst/gpu/library.hpp"

namespace resstac::gpu {

struct Driver {
  const Library library{"libcuda.so.1"};
  RESSTAC_IMPORT(init, cuInit);
  RESSTAC_IMPORT(error_name, cuGetErrorName);
  RESSTAC_IMPORT(get_device, cuDeviceGet);
  RESSTAC_IMPORT(retain_primary_context, cuDevicePrimaryCtxRetain);
  RESSTAC_IMPORT(release_primary_context, cuDevicePrimaryCtxRelease);
  RESSTAC_IMPORT(push_context, cuCtxPushCurrent);
  RESSTAC_IMPORT(pop_context, cuCtxPopCurrent);
  RESSTAC_IMPORT(record_event, cuEventRecord);
};

/// Throws Error if there is no driver.
inline const Driver& driver() {
  static const Driver functions;
  return functions;
}

/// Throws Error unless `result` is success. `action` completes "The GPU failed to".
inline void check(CUresult result, const char* action) {
  if (result == CUDA_SUCCESS) return;
  const char* name = nullptr;
  if (driver().error_name(result, &name) != CUDA_SUCCESS) name = "unknown error";
  throw Error(Error::Kind::device,
              std::string("The GPU failed to ") + action + " (" + name +
                  "). Check the NVIDIA driver, or use system memory and a CPU back end.");
}

}  // namespace resstac::gpu
