#include "cuda/device.hpp"

#include <cstdlib>

#include "cuda/kernels/pixels.hpp"
#include "cuda/runtime.hpp"

namespace resstac::cuda {
namespace {

std::string describe(cudaError_t status) {
  return std::string(cudaGetErrorString(status)) + " (" + cudaGetErrorName(status) + ")";
}

/// Finds the compute capability as the gpu_architectures option spells it, such as 72.
cudaError_t find_architecture(int& architecture) {
  int device = 0;
  int major = 0;
  int minor = 0;
  cudaError_t status = cudaGetDevice(&device);
  if (status == cudaSuccess)
    status = cudaDeviceGetAttribute(&major, cudaDevAttrComputeCapabilityMajor, device);
  if (status == cudaSuccess)
    status = cudaDeviceGetAttribute(&minor, cudaDevAttrComputeCapabilityMinor, device);
  architecture = major * 10 + minor;
  return status;
}

/// The Jetsons before Xavier (Nano, TX1 and TX2) keep CPU and GPU coherent by not caching what they share.
bool cpu_caches_pinned_memory() {
  int architecture = 0;
  check(find_architecture(architecture), "identify itself");
  return architecture != 53 && architecture != 62;
}

bool means_no_kernels(cudaError_t status) {
#if CUDART_VERSION >= 11010
  if (status == cudaErrorUnsupportedPtxVersion) return true;
#endif
  return status == cudaErrorNoKernelImageForDevice || status == cudaErrorInvalidDeviceFunction;
}

void check_allocation(cudaError_t status, std::size_t bytes, const char* memory) {
  if (status == cudaErrorMemoryAllocation) {
    throw Error(Error::Kind::memory, "Could not allocate " + std::to_string(bytes) + " bytes of " + memory +
                                         " memory. Use smaller frames or fewer disparities.");
  }
  check(status, "allocate memory");
}

// Releasing fails only once the context is lost, which the next checked call reports.
void destroy_stream(void* stream) { cudaStreamDestroy(static_cast<cudaStream_t>(stream)); }
void destroy_event(void* event) { cudaEventDestroy(static_cast<cudaEvent_t>(event)); }
void free_device(void* memory) { cudaFree(memory); }
void free_pinned(void* memory) { cudaFreeHost(memory); }

cudaMemcpyKind kind_of(Transfer transfer) {
  return transfer == Transfer::host_to_device ? cudaMemcpyHostToDevice : cudaMemcpyDeviceToHost;
}

}  // namespace

void check(cudaError_t status, const char* action) {
  if (status == cudaSuccess) return;
  throw Error(Error::Kind::device, std::string("The GPU failed to ") + action + ": " + describe(status) +
                                       ". Restart the program, or choose a CPU back end.");
}

std::optional<std::string> why_unavailable() {
  int devices = 0;
  cudaError_t status = cudaGetDeviceCount(&devices);
  if (status == cudaErrorInsufficientDriver) {
    return "no NVIDIA driver for CUDA " + std::to_string(CUDART_VERSION / 1000) + " or later is installed";
  }
  if (status == cudaErrorNoDevice || (status == cudaSuccess && devices == 0)) {
    return "the NVIDIA driver finds no GPU";
  }
  if (status == cudaSuccess) {
    // All kernels are compiled for the same GPUs, so one speaks for the rest.
    cudaFuncAttributes attributes{};
    status = cudaFuncGetAttributes(&attributes, reinterpret_cast<const void*>(grey_kernel()));
  }
  if (means_no_kernels(status)) {
    int architecture = 0;
    const bool known = find_architecture(architecture) == cudaSuccess;
    return "this build has no kernels for this GPU; rebuild with -Dgpu_architectures=" +
           (known ? std::to_string(architecture) : "<its compute capability>");
  }
  if (status != cudaSuccess) return "CUDA did not start: " + describe(status);
  return std::nullopt;
}

Stream::Stream() : handle_(nullptr, destroy_stream) {
  cudaStream_t stream = nullptr;
  check(cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking), "create a stream");
  handle_.reset(stream);
}

void Stream::synchronize() const { check(cudaStreamSynchronize(cuda::native(*this)), "finish its work"); }

void Stream::drain() const noexcept { cudaStreamSynchronize(cuda::native(*this)); }

void Stream::wait(const Event& event) const {
  check(cudaStreamWaitEvent(cuda::native(*this), static_cast<cudaEvent_t>(event.native()), 0),
        "order two streams");
}

Event::Event() : handle_(nullptr, destroy_event) {
  cudaEvent_t event = nullptr;
  check(cudaEventCreateWithFlags(&event, cudaEventDisableTiming | cudaEventBlockingSync), "create an event");
  handle_.reset(event);
}

void Event::record(const Stream& stream) const {
  check(cudaEventRecord(static_cast<cudaEvent_t>(native()), cuda::native(stream)), "record an event");
}

void Event::synchronize() const {
  check(cudaEventSynchronize(static_cast<cudaEvent_t>(native())), "finish its work");
}

Buffer Buffer::on_device(std::size_t row_bytes, int rows) {
  const std::size_t bytes = stride_for(row_bytes) * rows;
  void* memory = nullptr;
  if (bytes > 0) check_allocation(cudaMalloc(&memory, bytes), bytes, "GPU");
  return {Handle(memory, free_device), row_bytes, rows};
}

Buffer Buffer::pinned(std::size_t row_bytes, int rows) {
  const std::size_t bytes = stride_for(row_bytes) * rows;
  void* memory = nullptr;
  if (bytes > 0) check_allocation(cudaHostAlloc(&memory, bytes, cudaHostAllocDefault), bytes, "pinned");
  return {Handle(memory, free_pinned), row_bytes, rows};
}

Buffer Buffer::for_cpu(std::size_t row_bytes, int rows) {
  const std::size_t bytes = stride_for(row_bytes) * rows;
  if (bytes == 0 || cpu_caches_pinned_memory()) return pinned(row_bytes, rows);
  void* memory = aligned_alloc(kRowAlignment, bytes);
  check_allocation(memory != nullptr ? cudaSuccess : cudaErrorMemoryAllocation, bytes, "system");
  return {Handle(memory, std::free), row_bytes, rows};
}

void copy_rows(Transfer transfer, const void* source, std::ptrdiff_t source_stride, void* destination,
               std::ptrdiff_t destination_stride, std::size_t row_bytes, int rows, const Stream& stream) {
  check(cudaMemcpy2DAsync(destination, destination_stride, source, source_stride, row_bytes, rows,
                          kind_of(transfer), native(stream)),
        "copy a frame");
}

void fill(const Plane<std::uint8_t>& plane, std::uint8_t value, const Stream& stream) {
  check(cudaMemset2DAsync(plane.data, plane.stride, value, plane.width, plane.height, native(stream)),
        "fill a frame");
}

Buffer upload(const void* source, std::size_t bytes, const Stream& stream) {
  Buffer buffer = Buffer::on_device(bytes);
  if (bytes == 0) return buffer;
  check(cudaMemcpyAsync(buffer.data(), source, bytes, cudaMemcpyHostToDevice, native(stream)),
        "copy a table");
  stream.synchronize();
  return buffer;
}

std::uint32_t* ResultCounts::clear(const Stream& stream) const {
  fill(on_device_.plane<std::uint8_t>(), 0, stream);
  return static_cast<std::uint32_t*>(on_device_.data());
}

void ResultCounts::fetch(const Stream& stream) const {
  copy(Transfer::device_to_host, on_device_.plane<std::uint32_t>(), on_host_.plane<std::uint32_t>(), stream);
}

}  // namespace resstac::cuda
