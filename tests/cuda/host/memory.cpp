// Device and pinned memory, copies, and the checking and counting of what kernels touch.
#include <device_builtins.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <map>
#include <set>
#include <tuple>

#include "tests/cuda/host/internal.hpp"

namespace cuda_host {
namespace {

constexpr std::size_t kAllocationAlignment = 256;
constexpr std::size_t kSectorBytes = 32;

enum class Kind { device, pinned, adopted };

struct Allocation {
  std::uintptr_t begin = 0;
  std::size_t bytes = 0;
  Kind kind = Kind::device;
  void* context = nullptr;
  Traffic traffic{};

  bool holds(std::uintptr_t first, std::size_t count) const {
    return first >= begin && first + count <= begin + bytes;
  }
};

std::map<std::uintptr_t, Allocation> allocations;
Allocation* last_found = nullptr;
void* kernel_context = nullptr;

// The nth time that the lanes of a warp pass one place in the code, they make one access together.
bool measuring = false;
std::map<const void*, int> lane_visits;
std::set<std::tuple<const void*, int, std::uintptr_t, Allocation*>> warp_sectors;
std::set<std::pair<std::uintptr_t, bool>> launch_sectors;  // and whether it was written

Allocation* find(const void* address, std::size_t bytes) {
  const auto first = reinterpret_cast<std::uintptr_t>(address);
  if (last_found != nullptr && last_found->holds(first, bytes)) return last_found;
  const auto next = allocations.upper_bound(first);
  if (next == allocations.begin()) return nullptr;
  Allocation& nearest = std::prev(next)->second;
  if (!nearest.holds(first, bytes)) return nullptr;
  return last_found = &nearest;
}

Allocation& on_device(const void* address, std::size_t bytes, void* context) {
  Allocation* allocation = find(address, bytes);
  if (allocation == nullptr || allocation->kind == Kind::pinned)
    fault("an access lies outside device memory");
  if (allocation->kind == Kind::device && allocation->context != context) {
    fault("an access reached the memory of another context");
  }
  return *allocation;
}

void add(void* memory, std::size_t bytes, Kind kind) {
  const auto begin = reinterpret_cast<std::uintptr_t>(memory);
  if (!allocations.emplace(begin, Allocation{begin, bytes, kind, current_context()}).second) {
    fault("memory was adopted twice");
  }
}

Allocation remove(void* memory, Kind kind) {
  const auto node = allocations.extract(reinterpret_cast<std::uintptr_t>(memory));
  if (node.empty() || node.mapped().kind != kind)
    fault("memory was released twice, or by the wrong function");
  last_found = nullptr;
  return node.mapped();
}

cudaError_t allocate(void** memory, std::size_t bytes, Kind kind) {
  const auto held = lock();
  if (const cudaError_t status = begin_call(cudaErrorMemoryAllocation)) return status;
  if (posix_memalign(memory, kAllocationAlignment, bytes) != 0) return cudaErrorMemoryAllocation;
  auto* first = static_cast<unsigned char*>(*memory);
  std::uint64_t poison = generator()();
  for (std::size_t i = 0; i < bytes; i += sizeof poison) {
    poison = poison * 6364136223846793005U + 1442695040888963407U;
    std::memcpy(first + i, &poison, std::min(sizeof poison, bytes - i));
  }
  add(*memory, bytes, kind);
  ++tally().allocations_made;
  ++tally().allocations_live;
  tally().bytes_live += bytes;
  return cudaSuccess;
}

cudaError_t release(void* memory, Kind kind) {
  const auto held = lock();
  synchronize_device();
  const Allocation allocation = remove(memory, kind);
  require_context(allocation.context);
  std::free(memory);
  --tally().allocations_live;
  tally().bytes_live -= allocation.bytes;
  return cudaSuccess;
}

std::size_t extent(std::size_t pitch, std::size_t width, std::size_t height) {
  if (pitch < width || pitch > INT32_MAX) fault("a pitch is negative, or less than the width");
  return pitch * (height - 1) + width;
}

bool is_pinned(const void* address, std::size_t bytes) {
  const Allocation* allocation = find(address, bytes);
  if (allocation != nullptr && allocation->kind == Kind::device)
    fault("device memory was given as the host's");
  return allocation != nullptr;
}

}  // namespace

void adopt(void* memory, std::size_t bytes) {
  const auto held = lock();
  add(memory, bytes, Kind::adopted);
}

void forget(void* memory) {
  const auto held = lock();
  remove(memory, Kind::adopted);
}

void set_kernel_context(void* context) { kernel_context = context; }

void touch(const void* address, std::size_t bytes, bool write) {
  const auto first = reinterpret_cast<std::uintptr_t>(address);
  if ((first & (bytes - 1)) != 0) fault("an access is misaligned");
  Allocation& allocation = on_device(address, bytes, kernel_context);
  if (!measuring) return;
  (write ? allocation.traffic.bytes_written : allocation.traffic.bytes_read) += bytes;
  if (launch_sectors.emplace(first / kSectorBytes, write).second)
    allocation.traffic.distinct_bytes += kSectorBytes;
  const void* place = __builtin_return_address(0);
  warp_sectors.emplace(place, lane_visits[place]++, first / kSectorBytes, &allocation);
}

void end_lane_accesses() {
  if (measuring) lane_visits.clear();
}

void end_warp_accesses() {
  if (!measuring) return;
  for (const auto& sector : warp_sectors) std::get<Allocation*>(sector)->traffic.sector_bytes += kSectorBytes;
  warp_sectors.clear();
}

void end_launch_accesses() { launch_sectors.clear(); }

bool is_measuring() { return measuring; }

std::vector<Traffic> measure_traffic(const std::function<void()>& work) {
  const auto held = lock();
  for (auto& [begin, allocation] : allocations) allocation.traffic = {};
  measuring = true;
  work();
  measuring = false;
  std::vector<Traffic> touched;
  for (auto& [begin, allocation] : allocations) {
    allocation.traffic.allocation_bytes = allocation.bytes;
    if (allocation.traffic.sector_bytes > 0) touched.push_back(allocation.traffic);
  }
  return touched;
}

}  // namespace cuda_host

using namespace cuda_host;

cudaError_t cudaMalloc(void** memory, std::size_t bytes) { return allocate(memory, bytes, Kind::device); }
cudaError_t cudaFree(void* memory) { return release(memory, Kind::device); }

cudaError_t cudaHostAlloc(void** memory, std::size_t bytes, unsigned /*flags*/) {
  return allocate(memory, bytes, Kind::pinned);
}
cudaError_t cudaFreeHost(void* memory) { return release(memory, Kind::pinned); }

cudaError_t cudaMemcpy2DAsync(void* destination, std::size_t destination_pitch, const void* source,
                              std::size_t source_pitch, std::size_t width, std::size_t height,
                              cudaMemcpyKind kind, cudaStream_t stream) {
  const auto held = lock();
  if (const cudaError_t status = begin_call()) return status;
  if (width == 0 || height == 0) return cudaSuccess;
  const std::size_t source_bytes = extent(source_pitch, width, height);
  const std::size_t destination_bytes = extent(destination_pitch, width, height);
  enqueue(stream, [=] {
    if (kind != cudaMemcpyHostToDevice) on_device(source, source_bytes, kernel_context);
    if (kind != cudaMemcpyDeviceToHost) on_device(destination, destination_bytes, kernel_context);
    for (std::size_t y = 0; y < height; ++y) {
      std::memcpy(static_cast<char*>(destination) + y * destination_pitch,
                  static_cast<const char*>(source) + y * source_pitch, width);
    }
  });
  if (kind == cudaMemcpyDeviceToDevice) return cudaSuccess;

  const bool up = kind == cudaMemcpyHostToDevice;
  (up ? tally().bytes_to_device : tally().bytes_to_host) += width * height;
  if (!(up ? is_pinned(source, source_bytes) : is_pinned(destination, destination_bytes))) {
    // CUDA is done with pageable memory when the call returns.
    ++tally().pageable_copies;
    finish(stream);
  }
  return cudaSuccess;
}

cudaError_t cudaMemcpyAsync(void* destination, const void* source, std::size_t bytes, cudaMemcpyKind kind,
                            cudaStream_t stream) {
  return cudaMemcpy2DAsync(destination, bytes, source, bytes, bytes, 1, kind, stream);
}

cudaError_t cudaMemset2DAsync(void* destination, std::size_t pitch, int value, std::size_t width,
                              std::size_t height, cudaStream_t stream) {
  const auto held = lock();
  if (const cudaError_t status = begin_call()) return status;
  if (width == 0 || height == 0) return cudaSuccess;
  enqueue(stream, [=] {
    on_device(destination, extent(pitch, width, height), kernel_context);
    for (std::size_t y = 0; y < height; ++y)
      std::memset(static_cast<char*>(destination) + y * pitch, value, width);
  });
  return cudaSuccess;
}
