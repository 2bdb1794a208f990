// What the files of the host layer share.
#pragma once

#include <mutex>
#include <random>

#include "tests/cuda/host/host.hpp"

namespace cuda_host {

/// Held by every entry point. Everything below needs it.
[[nodiscard]] std::unique_lock<std::recursive_mutex> lock();

std::minstd_rand& generator();
Counters& tally();

/// Counts a call, and returns the error that it must give, if any.
cudaError_t begin_call(cudaError_t injected = cudaErrorLaunchFailure);

void* current_context();
void require_context(void* context);

/// Runs `thread` once for every thread of the grid.
void run_grid(const std::function<void()>& thread, dim3 grid, dim3 block);

/// Runs all the work that is queued on a stream.
void finish(cudaStream_t stream);

/// Kernels may touch only memory of this context.
void set_kernel_context(void* context);

/// The scheduler calls these after a lane, and then after its whole warp, has run as far as it can.
void end_lane_accesses();
void end_warp_accesses();
void end_launch_accesses();
bool is_measuring();

}  // namespace cuda_host
