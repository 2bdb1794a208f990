// Functions of libcuda that no test reaches. GStreamer's CUDA library loads only if they exist.
#include "tests/cuda/host/host.hpp"

#define NEVER_CALLED(name)                                  \
  extern "C" [[gnu::visibility("default")]] void name() {   \
    cuda_host::fault("the double of libcuda lacks " #name); \
  }

NEVER_CALLED(cuCtxDisablePeerAccess)
NEVER_CALLED(cuCtxEnablePeerAccess)
NEVER_CALLED(cuGLGetDevices)
NEVER_CALLED(cuGLGetDevices_v2)
NEVER_CALLED(cuGraphicsGLRegisterBuffer)
NEVER_CALLED(cuGraphicsGLRegisterImage)
NEVER_CALLED(cuGraphicsMapResources)
NEVER_CALLED(cuGraphicsResourceGetMappedPointer_v2)
NEVER_CALLED(cuGraphicsResourceSetMapFlags_v2)
NEVER_CALLED(cuGraphicsSubResourceGetMappedArray)
NEVER_CALLED(cuGraphicsUnmapResources)
NEVER_CALLED(cuLaunchKernel)
NEVER_CALLED(cuMemAlloc_v2)
NEVER_CALLED(cuModuleGetFunction)
NEVER_CALLED(cuModuleLoadData)
NEVER_CALLED(cuModuleUnload)
NEVER_CALLED(cuTexObjectCreate)
NEVER_CALLED(cuTexObjectDestroy)

// From GStreamer 1.24.
NEVER_CALLED(cuEventCreate)
NEVER_CALLED(cuEventDestroy)
NEVER_CALLED(cuEventDestroy_v2)
NEVER_CALLED(cuEventSynchronize)
NEVER_CALLED(cuIpcCloseMemHandle)
NEVER_CALLED(cuIpcGetEventHandle)
NEVER_CALLED(cuIpcGetMemHandle)
NEVER_CALLED(cuIpcOpenEventHandle)
NEVER_CALLED(cuIpcOpenMemHandle)
NEVER_CALLED(cuIpcOpenMemHandle_v2)

// From 1.26.
NEVER_CALLED(cuCtxSetLimit)
NEVER_CALLED(cuCtxSynchronize)
NEVER_CALLED(cuMemcpyDtoD_v2)
NEVER_CALLED(cuMemcpyDtoDAsync_v2)
NEVER_CALLED(cuMemcpyDtoH_v2)
NEVER_CALLED(cuMemcpyDtoHAsync_v2)
NEVER_CALLED(cuMemcpyHtoD_v2)
NEVER_CALLED(cuMemcpyHtoDAsync_v2)
NEVER_CALLED(cuMemsetD2D8_v2)
NEVER_CALLED(cuMemsetD2D8Async)
NEVER_CALLED(cuMemsetD2D16_v2)
NEVER_CALLED(cuMemsetD2D16Async)
NEVER_CALLED(cuMemsetD2D32_v2)
NEVER_CALLED(cuMemsetD2D32Async)
