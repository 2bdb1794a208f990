// Threads that live as long as a matcher, and share out numbered tasks.
#pragma once

#include <atomic>
#include <thread>
#include <vector>

#include "src/matcher/cpu/signal.hpp"

namespace resstac::cpu {

/// How many cores this process may use, by its affinity and its control group's quota.
int usable_cores();

class ThreadPool {
 public:
  /// The calling thread counts as one. If the system refuses some, the pool makes do with fewer.
  explicit ThreadPool(int threads);
  ~ThreadPool();
  ThreadPool(const ThreadPool&) = delete;
  ThreadPool& operator=(const ThreadPool&) = delete;

  int size() const { return static_cast<int>(workers_.size()) + 1; }

  /// Calls task(0) to task(count - 1), each once, on any of the threads, and waits for all. Tasks must not
  /// throw.
  template <typename Task>
  void run(int count, const Task& task) {
    dispatch(
        count, [](const void* context, int index) { (*static_cast<const Task*>(context))(index); }, &task);
  }

 private:
  using Function = void (*)(const void* context, int index);

  void dispatch(int count, Function function, const void* context);
  void work();
  void take_tasks();

  const bool has_core_for_each_;
  std::atomic<int> callers_core_{-1};
  Function function_ = nullptr;
  const void* context_ = nullptr;
  std::atomic<int> unclaimed_{0};
  std::atomic<int> unfinished_{0};
  std::atomic<bool> stopping_{false};
  Signal work_posted_;
  Signal work_done_;
  std::vector<std::thread> workers_;
};

}  // namespace resstac::cpu
