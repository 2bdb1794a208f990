// Rows shared out between threads.
#pragma once

#include <algorithm>

#include "src/matcher/cpu/thread_pool.hpp"

namespace resstac::cpu {

class Stripes {
 public:
  /// None is empty.
  Stripes(int rows, int most) : rows_(rows), count_(std::min(rows, most)) {}

  /// Several for each thread where the rows allow it, so that a fast core can take more of them.
  static Stripes to_share(int rows, int threads) {
    constexpr int kMostForEachThread = 4;
    constexpr int kFewestRows = 32;
    return {rows, threads == 1 ? 1 : std::clamp(rows / kFewestRows, threads, kMostForEachThread * threads)};
  }

  int count() const { return count_; }

  /// Stripe i is rows [top(i), top(i + 1)).
  int top(int i) const { return rows_ * i / count_; }

  /// Calls task(stripe, top, bottom) for each.
  template <typename Task>
  void run(ThreadPool& pool, const Task& task) const {
    pool.run(count_, [&](int i) { task(i, top(i), top(i + 1)); });
  }

 private:
  int rows_;
  int count_;
};

}  // namespace resstac::cpu
