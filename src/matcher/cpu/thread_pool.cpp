#include "src/matcher/cpu/thread_pool.hpp"

#include <pthread.h>
#include <sched.h>

#include <algorithm>
#include <exception>
#include <fstream>

namespace resstac::cpu {
namespace {

/// Linux may wake a thread on its waker's core though another is idle, above all in a virtual machine, and
/// then takes milliseconds to part them. This moves the calling thread off `core` without pinning it
/// anywhere.
void step_off(int core) {
  cpu_set_t allowed;
  if (core < 0 || sched_getcpu() != core || sched_getaffinity(0, sizeof allowed, &allowed) != 0) return;
  cpu_set_t others = allowed;
  CPU_CLR(core, &others);
  if (sched_setaffinity(0, sizeof others, &others) == 0) sched_setaffinity(0, sizeof allowed, &allowed);
}

}  // namespace

int usable_cores() {
  cpu_set_t allowed;
  long cores = sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed)
                                                                   : std::thread::hardware_concurrency();
  // A container sees every core, and is stopped for the rest of a period once it has used its quota.
  long quota = 0;
  long period = 0;
  if (std::ifstream("/sys/fs/cgroup/cpu.max") >> quota >> period && period > 0) {
    cores = std::min(cores, (quota + period - 1) / period);
  }
  return static_cast<int>(std::max(cores, 1L));
}

ThreadPool::ThreadPool(int threads) : has_core_for_each_(threads <= usable_cores()) {
  workers_.reserve(threads - 1);
  try {
    while (size() < threads) {
      workers_.emplace_back([this] { work(); });
      pthread_setname_np(workers_.back().native_handle(), "resstac");
    }
  } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch)
    // Tasks do not belong to threads, so fewer threads give the same result.
  }
}

ThreadPool::~ThreadPool() {
  stopping_ = true;
  work_posted_.notify();
  for (std::thread& worker : workers_) worker.join();
}

void ThreadPool::dispatch(int count, Function function, const void* context) {
  if (workers_.empty() || count == 1) {
    for (int index = 0; index < count; ++index) function(context, index);
    return;
  }
  function_ = function;
  context_ = context;
  unfinished_ = count;
  if (has_core_for_each_) callers_core_ = sched_getcpu();
  unclaimed_ = count;
  // Yields to a worker that woke on this core, so that it can leave.
  if (work_posted_.notify() && has_core_for_each_) std::this_thread::yield();
  take_tasks();
  work_done_.wait([this] { return unfinished_ == 0; });
}

void ThreadPool::work() {
  while (!stopping_) {
    step_off(callers_core_);
    take_tasks();
    work_posted_.wait([this] { return unclaimed_ > 0 || stopping_; });
  }
}

void ThreadPool::take_tasks() {
  for (int left = unclaimed_; left > 0; left = unclaimed_) {
    if (!unclaimed_.compare_exchange_weak(left, left - 1)) continue;
    function_(context_, left - 1);
    if (--unfinished_ == 0) work_done_.notify();
  }
}

}  // namespace resstac::cpu
