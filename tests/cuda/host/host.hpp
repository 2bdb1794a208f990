// Controls of the host layer, which runs the real kernels and launch code without a GPU. For tests only.
//
// Work on a stream is put off until something waits for it, so a missing wait gives wrong pixels. New memory
// holds random bytes. What CUDA forbids or leaves undefined ends the process with a message. Any thread may
// call anything.
#pragma once

#include <cuda_runtime.h>

#include <cstddef>
#include <cstdint>
#include <functional>
#include <vector>

#pragma GCC visibility push(default)

namespace cuda_host {

[[noreturn]] void fault(const char* what);

enum class Machine { working, no_driver, no_gpu, no_kernel_image };
void set_machine(Machine machine);
/// The compute capability that the GPU reports. It starts as 72, a Xavier.
void set_architecture(int architecture);

/// Makes the nth call from now (from 1) return an error; 0 cancels. Calls that release things do not count.
void fail_call(std::uint64_t nth);

/// Streams, events and allocations may be used only under the context in which they were made.
void set_context_source(void* (*current_context)());

/// Lets kernels and copies reach memory that another test double owns, under any context.
void adopt(void* memory, std::size_t bytes);
void forget(void* memory);

/// Queues a function, as a copy or a launch would be queued.
void enqueue(cudaStream_t stream, std::function<void()> work);

/// Launches, copies and functions that are queued and have not run.
std::size_t pending_work_of_this_thread();

/// Runs all queued work, as cuCtxSynchronize would.
void synchronize_device();

struct Counters {
  std::uint64_t calls = 0;  // those that fail_call() counts
  std::uint64_t launches = 0;
  std::uint64_t waits = 0;  // of the calling thread, for a stream or an event
  std::uint64_t bytes_to_device = 0;
  std::uint64_t bytes_to_host = 0;
  std::uint64_t pageable_copies = 0;  // from or to host memory that is not pinned
  std::uint64_t allocations_made = 0;
  std::uint64_t allocations_live = 0;
  std::uint64_t bytes_live = 0;
  std::uint64_t handles_made = 0;  // streams and events
  std::uint64_t handles_live = 0;
  std::uint64_t device_synchronizations = 0;  // freeing memory is one
};
Counters counters();

/// What kernels moved to and from one allocation.
struct Traffic {
  std::size_t allocation_bytes = 0;
  std::uint64_t bytes_read = 0;
  std::uint64_t bytes_written = 0;
  std::uint64_t sector_bytes = 0;    // the 32-byte sectors that each access of each warp touched
  std::uint64_t distinct_bytes = 0;  // the same if a cache lets each launch read and write a sector only once
};

/// Counts the kernels that run during `work`. Allocations that they did not touch are left out.
std::vector<Traffic> measure_traffic(const std::function<void()>& work);

}  // namespace cuda_host

#pragma GCC visibility pop
