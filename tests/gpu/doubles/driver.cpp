// The double of libcuda: what resstac and GStreamer's CUDA library call, served by the host layer.
#define EGL_NO_X11
#pragma GCC visibility push(default)
#include <cuda.h>
#include <cudaEGL.h>
#pragma GCC visibility pop

#include <algorithm>
#include <array>
#include <atomic>
#include <cstdio>
#include <cstring>
#include <map>
#include <mutex>
#include <vector>

#include "tests/gpu/doubles/board.hpp"

using board::require;

struct CUctx_st {
  std::atomic<int> references{0};
};

struct CUarray_st {
  CUgraphicsResource resource;
  unsigned plane;
};

struct CUgraphicsResource_st {
  CUcontext context;
  board::Attachment image;
  std::array<CUarray_st, MAX_PLANES> arrays{};
  std::atomic<int> copies_queued{0};
  bool reached = false;  // its frame was handed out, so queued work may use it
};

namespace {

constexpr std::size_t kPitchAlignment = 512;

CUctx_st primary_context;
std::atomic<int> live_contexts{0};
std::atomic<bool> initialised{false};
thread_local std::vector<CUcontext> context_stack;

// The streams that are ordered against their context's default stream, as all of GStreamer's are.
std::mutex blocking_streams_mutex;
std::map<CUstream, CUcontext> blocking_streams;

// With none pushed, the real runtime would take the primary context. Here that counts as another, so that
// a missing push shows whichever context the pipeline has.
[[gnu::constructor]] void tell_host_layer() {
  cuda_host::set_context_source(
      []() -> void* { return context_stack.empty() ? nullptr : context_stack.back(); });
}

CUcontext current_context() {
  require(!context_stack.empty(), "the driver was called with no context current");
  return context_stack.back();
}

void require_own_context(CUgraphicsResource resource) {
  require(resource->context == current_context(), "a graphics resource was used under another context");
}

CUresult result_of(cudaError_t status) {
  if (status == cudaErrorMemoryAllocation) return CUDA_ERROR_OUT_OF_MEMORY;
  return status == cudaSuccess ? CUDA_SUCCESS : CUDA_ERROR_UNKNOWN;
}

void queue_copy_from_array(const CUDA_MEMCPY2D& copy, CUstream stream) {
  const CUarray_st array = *copy.srcArray;
  require_own_context(array.resource);
  const NvBufSurface* surface = array.resource->image.surface;
  const NvBufSurfacePlaneParams& planes = surface->surfaceList[0].planeParams;
  const std::size_t row_bytes = planes.width[array.plane] * planes.bytesPerPix[array.plane];
  const std::size_t rows = planes.height[array.plane];
  require(copy.WidthInBytes <= row_bytes && copy.Height <= rows, "a copy reaches past its array");
  require(copy.dstMemoryType == CU_MEMORYTYPE_DEVICE && copy.dstPitch >= copy.WidthInBytes,
          "a copy from an array has a bad destination");
  ++array.resource->copies_queued;
  cuda_host::enqueue(stream, [=] {
    std::vector<std::uint8_t> plane(row_bytes * rows);
    board::read_plane(surface, array.plane, plane.data(), row_bytes);
    for (std::size_t y = 0; y < copy.Height; ++y) {
      std::memcpy(reinterpret_cast<void*>(copy.dstDevice + y * copy.dstPitch), &plane[y * row_bytes],
                  copy.WidthInBytes);
    }
    --array.resource->copies_queued;
  });
}

}  // namespace

int board::contexts_live() { return live_contexts; }

// The parameters are not named as in NVIDIA's headers.
// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)

CUresult cuInit(unsigned /*flags*/) {
  initialised = true;
  return CUDA_SUCCESS;
}

CUresult cuGetErrorName(CUresult error, const char** name) {
  *name = error == CUDA_ERROR_OUT_OF_MEMORY ? "CUDA_ERROR_OUT_OF_MEMORY" : "CUDA_ERROR_UNKNOWN";
  return CUDA_SUCCESS;
}

CUresult cuGetErrorString(CUresult error, const char** text) { return cuGetErrorName(error, text); }

CUresult cuDriverGetVersion(int* version) {
  *version = CUDART_VERSION;
  return CUDA_SUCCESS;
}

CUresult cuDeviceGetCount(int* count) { return result_of(cudaGetDeviceCount(count)); }

CUresult cuDeviceGet(CUdevice* device, int ordinal) {
  require(initialised, "the driver was called before cuInit");
  *device = ordinal;
  return ordinal == 0 && !board::call_fails() ? CUDA_SUCCESS : CUDA_ERROR_INVALID_DEVICE;
}

CUresult cuDeviceGetName(char* name, int length, CUdevice /*device*/) {
  std::snprintf(name, length, "A test double");
  return CUDA_SUCCESS;
}

CUresult cuDeviceGetAttribute(int* value, CUdevice_attribute attribute, CUdevice /*device*/) {
  *value = attribute == CU_DEVICE_ATTRIBUTE_TEXTURE_ALIGNMENT ? kPitchAlignment : 7;
  return CUDA_SUCCESS;
}

CUresult cuDeviceCanAccessPeer(int* can, CUdevice /*device*/, CUdevice /*peer*/) {
  *can = 0;
  return CUDA_SUCCESS;
}

CUresult cuDevicePrimaryCtxRetain(CUcontext* context, CUdevice /*device*/) {
  if (board::call_fails()) return CUDA_ERROR_OUT_OF_MEMORY;
  ++primary_context.references;
  ++live_contexts;
  *context = &primary_context;
  return CUDA_SUCCESS;
}

CUresult cuDevicePrimaryCtxRelease(CUdevice /*device*/) {
  require(primary_context.references-- > 0, "the primary context was released too often");
  --live_contexts;
  return CUDA_SUCCESS;
}

CUresult cuCtxPushCurrent(CUcontext context) {
  require(context != nullptr && context->references > 0, "a context was pushed after its release");
  context_stack.push_back(context);
  return CUDA_SUCCESS;
}

CUresult cuCtxPopCurrent(CUcontext* context) {
  CUcontext popped = current_context();
  context_stack.pop_back();
  if (context != nullptr) *context = popped;
  return CUDA_SUCCESS;
}

CUresult cuCtxGetLimit(size_t* value, CUlimit /*limit*/) {
  current_context();
  *value = 1024;
  return CUDA_SUCCESS;
}

CUresult cuMemAllocPitch(CUdeviceptr* memory, size_t* pitch, size_t width, size_t height,
                         unsigned /*element_bytes*/) {
  current_context();
  *pitch = (width + kPitchAlignment - 1) / kPitchAlignment * kPitchAlignment;
  void* address = nullptr;
  const cudaError_t status = cudaMalloc(&address, *pitch * height);
  *memory = reinterpret_cast<CUdeviceptr>(address);
  return result_of(status);
}

CUresult cuMemFree(CUdeviceptr memory) { return result_of(cudaFree(reinterpret_cast<void*>(memory))); }
CUresult cuMemAllocHost(void** memory, size_t bytes) { return result_of(cudaHostAlloc(memory, bytes, 0)); }
CUresult cuMemFreeHost(void* memory) { return result_of(cudaFreeHost(memory)); }

CUresult cuStreamCreate(CUstream* stream, unsigned flags) {
  const cudaError_t status = cudaStreamCreateWithFlags(stream, flags);
  const std::lock_guard lock(blocking_streams_mutex);
  if (status == cudaSuccess && flags == CU_STREAM_DEFAULT) blocking_streams[*stream] = current_context();
  return result_of(status);
}

CUresult cuStreamDestroy(CUstream stream) {
  const std::lock_guard lock(blocking_streams_mutex);
  blocking_streams.erase(stream);
  return result_of(cudaStreamDestroy(stream));
}

// A point in the default stream comes after all that the blocking streams hold.
CUresult cuEventRecord(CUevent event, CUstream stream) {
  require(stream == CU_STREAM_LEGACY, "the double records events only on the default stream");
  if (board::call_fails()) return CUDA_ERROR_UNKNOWN;
  const std::lock_guard lock(blocking_streams_mutex);
  for (const auto& [blocking, context] : blocking_streams) {
    if (context != current_context()) continue;
    if (cudaStreamWaitEvent(blocking, event, 0) != cudaSuccess ||
        cudaEventRecord(event, blocking) != cudaSuccess) {
      return CUDA_ERROR_UNKNOWN;
    }
  }
  return CUDA_SUCCESS;
}

// Only GStreamer uses the default stream, on which the double copies at once.
CUresult cuStreamSynchronize(CUstream stream) {
  return stream == nullptr ? CUDA_SUCCESS : result_of(cudaStreamSynchronize(stream));
}

CUresult cuMemcpy2DAsync(const CUDA_MEMCPY2D* copy, CUstream stream) {
  if (stream == nullptr) {
    require(copy->srcMemoryType != CU_MEMORYTYPE_ARRAY, "a surface was read on the default stream");
    return cuMemcpy2D(copy);
  }
  require(copy->srcXInBytes + copy->srcY + copy->dstXInBytes + copy->dstY == 0, "the double has no offsets");
  if (copy->srcMemoryType == CU_MEMORYTYPE_ARRAY) {
    if (board::call_fails()) return CUDA_ERROR_UNKNOWN;
    queue_copy_from_array(*copy, stream);
    return CUDA_SUCCESS;
  }
  const bool up = copy->srcMemoryType == CU_MEMORYTYPE_HOST;
  const bool down = copy->dstMemoryType == CU_MEMORYTYPE_HOST;
  const cudaMemcpyKind kind =
      up ? cudaMemcpyHostToDevice : (down ? cudaMemcpyDeviceToHost : cudaMemcpyDeviceToDevice);
  return result_of(cudaMemcpy2DAsync(down ? copy->dstHost : reinterpret_cast<void*>(copy->dstDevice),
                                     copy->dstPitch,
                                     up ? copy->srcHost : reinterpret_cast<void*>(copy->srcDevice),
                                     copy->srcPitch, copy->WidthInBytes, copy->Height, kind, stream));
}

// Like the real one, it does not wait for streams that were made non-blocking.
CUresult cuMemcpy2D(const CUDA_MEMCPY2D* copy) {
  cudaStream_t stream = nullptr;
  if (const cudaError_t status = cudaStreamCreateWithFlags(&stream, 0)) return result_of(status);
  const CUresult result = cuMemcpy2DAsync(copy, stream);
  cudaStreamDestroy(stream);
  return result;
}

CUresult cuGraphicsEGLRegisterImage(CUgraphicsResource* resource, EGLImageKHR image, unsigned /*flags*/) {
  if (board::call_fails()) return CUDA_ERROR_UNKNOWN;
  *resource = new CUgraphicsResource_st{current_context(), board::attach(image)};
  return CUDA_SUCCESS;
}

CUresult cuGraphicsResourceGetMappedEglFrame(CUeglFrame* frame, CUgraphicsResource resource, unsigned index,
                                             unsigned level) {
  require_own_context(resource);
  if (index != 0 || level != 0 || board::call_fails()) return CUDA_ERROR_INVALID_VALUE;
  const NvBufSurfaceParams& surface = resource->image.surface->surfaceList[0];
  const bool tiled = surface.layout == NVBUF_LAYOUT_BLOCK_LINEAR;
  resource->reached = true;
  *frame = {};
  frame->width = surface.width;
  frame->height = surface.height;
  frame->pitch = tiled ? 0 : surface.pitch;
  frame->planeCount = surface.planeParams.num_planes;
  frame->frameType = tiled ? CU_EGL_FRAME_TYPE_ARRAY : CU_EGL_FRAME_TYPE_PITCH;
  for (unsigned i = 0; i < frame->planeCount; ++i) {
    if (tiled) {
      frame->frame.pArray[i] = &(resource->arrays.at(i) = {resource, i});
    } else {
      frame->frame.pPitch[i] = resource->image.memory + surface.planeParams.offset[i];
    }
  }
  return CUDA_SUCCESS;
}

CUresult cuGraphicsUnregisterResource(CUgraphicsResource resource) {
  require_own_context(resource);
  require(
      !resource->reached || (resource->copies_queued == 0 && cuda_host::pending_work_of_this_thread() == 0),
      "a graphics resource was unregistered before the GPU was done");
  board::detach(resource->image.surface);
  delete resource;
  return CUDA_SUCCESS;
}

// NOLINTEND(readability-inconsistent-declaration-parameter-name)

// GStreamer looks these up by the names of CUDA 10, which later toolkits' headers declare otherwise.
#define EXPORT_AS(name) asm(name) __attribute__((visibility("default")))

CUresult create_context(CUcontext* context, unsigned flags, CUdevice device) EXPORT_AS("cuCtxCreate_v2");
CUresult create_context(CUcontext* context, unsigned /*flags*/, CUdevice /*device*/) {
  *context = new CUctx_st{{1}};
  ++live_contexts;
  return cuCtxPushCurrent(*context);
}

CUresult destroy_context(CUcontext context) EXPORT_AS("cuCtxDestroy_v2");
CUresult destroy_context(CUcontext context) {
  require(context != &primary_context, "the primary context was destroyed");
  delete context;
  --live_contexts;
  return CUDA_SUCCESS;
}

CUresult destroy_stream(CUstream stream) EXPORT_AS("cuStreamDestroy");
CUresult destroy_stream(CUstream stream) { return cuStreamDestroy(stream); }
