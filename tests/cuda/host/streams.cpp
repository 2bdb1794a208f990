// Streams and events. Work runs as late as CUDA allows, in a random order among those that it allows.
#include <algorithm>
#include <deque>
#include <memory>
#include <thread>

#include "tests/cuda/host/internal.hpp"

namespace {

/// A point in a stream's queue.
struct Mark {
  cudaStream_t stream = nullptr;
  bool reached = false;
};

struct Operation {
  std::function<void()> work;
  std::shared_ptr<Mark> awaits;
  std::shared_ptr<Mark> reaches;
  std::thread::id author = std::this_thread::get_id();

  bool blocked() const { return awaits && !awaits->reached; }
};

}  // namespace

struct CUstream_st {
  void* context = nullptr;
  std::deque<Operation> queue;
};

struct CUevent_st {
  void* context = nullptr;
  std::shared_ptr<Mark> last_record;
};

namespace cuda_host {
namespace {

std::vector<cudaStream_t> streams;

bool contains(const std::vector<cudaStream_t>& list, cudaStream_t stream) {
  return std::find(list.begin(), list.end(), stream) != list.end();
}

CUstream_st& checked(cudaStream_t stream) {
  if (!contains(streams, stream)) fault("the default stream, or one that does not exist, was used");
  require_context(stream->context);
  return *stream;
}

/// Runs one operation of `goal` or of a stream that it waits for. Other streams are left behind.
void advance(cudaStream_t goal) {
  std::vector<cudaStream_t> involved{goal};
  std::vector<cudaStream_t> ready;
  for (std::size_t i = 0; i < involved.size(); ++i) {
    const auto& queue = involved[i]->queue;
    if (!queue.front().blocked()) ready.push_back(involved[i]);
    for (const Operation& operation : queue) {
      if (operation.blocked() && !contains(involved, operation.awaits->stream)) {
        involved.push_back(operation.awaits->stream);
      }
    }
  }
  cudaStream_t stream = ready.at(generator()() % ready.size());
  const Operation operation = std::move(stream->queue.front());
  stream->queue.pop_front();
  set_kernel_context(stream->context);
  if (operation.work) operation.work();
  if (operation.reaches) operation.reaches->reached = true;
}

template <typename Handle>
cudaError_t create(Handle** handle) {
  if (const cudaError_t status = begin_call()) return status;
  *handle = new Handle{current_context(), {}};
  ++tally().handles_made;
  ++tally().handles_live;
  return cudaSuccess;
}

}  // namespace

void finish(cudaStream_t stream) {
  while (!stream->queue.empty()) advance(stream);
}

void synchronize_device() {
  const auto held = lock();
  ++tally().device_synchronizations;
  for (cudaStream_t stream : streams) finish(stream);
}

void enqueue(cudaStream_t stream, std::function<void()> work) {
  const auto held = lock();
  checked(stream).queue.push_back({std::move(work), nullptr, nullptr});
}

std::size_t pending_work_of_this_thread() {
  const auto held = lock();
  std::size_t count = 0;
  for (cudaStream_t stream : streams) {
    for (const Operation& operation : stream->queue) {
      count += operation.work && operation.author == std::this_thread::get_id();
    }
  }
  return count;
}

cudaError_t launch(std::function<void()> thread, dim3 grid, dim3 block, cudaStream_t stream) {
  const auto held = lock();
  if (const cudaError_t status = begin_call()) return status;
  const unsigned threads = block.x * block.y;
  if (threads == 0 || threads > 1024 || threads % 32 != 0 || block.z != 1) fault("a launch has a bad block");
  if (grid.x == 0 || grid.y == 0 || grid.z == 0 || grid.y > 65535 || grid.z > 65535) {
    fault("a launch has a bad grid");
  }
  ++tally().launches;
  enqueue(stream, [thread = std::move(thread), grid, block] { run_grid(thread, grid, block); });
  return cudaSuccess;
}

}  // namespace cuda_host

using namespace cuda_host;

cudaError_t cudaStreamCreateWithFlags(cudaStream_t* stream, unsigned /*flags*/) {
  const auto held = lock();
  const cudaError_t status = create(stream);
  if (status == cudaSuccess) streams.push_back(*stream);
  return status;
}

cudaError_t cudaStreamDestroy(cudaStream_t stream) {
  const auto held = lock();
  finish(&checked(stream));
  streams.erase(std::find(streams.begin(), streams.end(), stream));
  delete stream;
  --tally().handles_live;
  return cudaSuccess;
}

cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
  const auto held = lock();
  ++tally().waits;
  const cudaError_t status = begin_call();
  // A wait that fails reports work that has ended badly, not work that still runs.
  finish(&checked(stream));
  return status;
}

cudaError_t cudaStreamWaitEvent(cudaStream_t stream, cudaEvent_t event, unsigned /*flags*/) {
  const auto held = lock();
  if (const cudaError_t status = begin_call()) return status;
  checked(stream).queue.push_back({nullptr, event->last_record, nullptr});
  return cudaSuccess;
}

cudaError_t cudaEventCreateWithFlags(cudaEvent_t* event, unsigned /*flags*/) {
  const auto held = lock();
  return create(event);
}

cudaError_t cudaEventDestroy(cudaEvent_t event) {
  const auto held = lock();
  require_context(event->context);
  delete event;
  --tally().handles_live;
  return cudaSuccess;
}

cudaError_t cudaEventRecord(cudaEvent_t event, cudaStream_t stream) {
  const auto held = lock();
  if (const cudaError_t status = begin_call()) return status;
  require_context(event->context);
  event->last_record = std::make_shared<Mark>(Mark{stream});
  checked(stream).queue.push_back({nullptr, nullptr, event->last_record});
  return cudaSuccess;
}

cudaError_t cudaEventSynchronize(cudaEvent_t event) {
  const auto held = lock();
  ++tally().waits;
  const cudaError_t status = begin_call();
  while (event->last_record && !event->last_record->reached) advance(event->last_record->stream);
  return status;
}
