// The imagined machine: its GPU, its contexts and its failures.
#include <cstdio>
#include <cstdlib>

#include "tests/cuda/host/internal.hpp"

namespace cuda_host {
namespace {

Machine the_machine = Machine::working;
int the_architecture = 72;
std::uint64_t calls_until_failure = 0;
void* (*context_source)() = nullptr;

}  // namespace

void fault(const char* what) {
  std::fprintf(stderr, "CUDA host layer: %s\n", what);
  std::abort();
}

std::unique_lock<std::recursive_mutex> lock() {
  static std::recursive_mutex mutex;
  return std::unique_lock(mutex);
}

std::minstd_rand& generator() {
  static std::minstd_rand random;
  return random;
}

Counters& tally() {
  static Counters totals;
  return totals;
}

Counters counters() {
  const auto held = lock();
  return tally();
}

void set_machine(Machine machine) {
  const auto held = lock();
  the_machine = machine;
}

void set_architecture(int architecture) {
  const auto held = lock();
  the_architecture = architecture;
}

void fail_call(std::uint64_t nth) {
  const auto held = lock();
  calls_until_failure = nth;
}

cudaError_t begin_call(cudaError_t injected) {
  ++tally().calls;
  if (the_machine == Machine::no_driver) return cudaErrorInsufficientDriver;
  if (the_machine == Machine::no_gpu) return cudaErrorNoDevice;
  if (calls_until_failure == 0) return cudaSuccess;
  return --calls_until_failure == 0 ? injected : cudaSuccess;
}

void set_context_source(void* (*current)()) {
  const auto held = lock();
  context_source = current;
}

void* current_context() { return context_source != nullptr ? context_source() : nullptr; }

void require_context(void* context) {
  if (context != current_context()) fault("a stream, event or allocation was used under another context");
}

}  // namespace cuda_host

using namespace cuda_host;

const char* cudaGetErrorName(cudaError_t status) {
  return status == cudaErrorLaunchFailure ? "cudaErrorLaunchFailure" : "cudaError";
}

const char* cudaGetErrorString(cudaError_t /*status*/) { return "a failure that the test asked for"; }

cudaError_t cudaGetDeviceCount(int* count) {
  const auto held = lock();
  *count = 1;
  return begin_call();
}

cudaError_t cudaGetDevice(int* device) {
  const auto held = lock();
  *device = 0;
  return begin_call();
}

cudaError_t cudaDeviceGetAttribute(int* value, cudaDeviceAttr attribute, int /*device*/) {
  const auto held = lock();
  *value = attribute == cudaDevAttrComputeCapabilityMajor ? the_architecture / 10 : the_architecture % 10;
  return begin_call();
}

cudaError_t cudaFuncGetAttributes(cudaFuncAttributes* /*attributes*/, const void* /*kernel*/) {
  const auto held = lock();
  return the_machine == Machine::no_kernel_image ? cudaErrorNoKernelImageForDevice : begin_call();
}
