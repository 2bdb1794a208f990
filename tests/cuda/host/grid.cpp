// Runs a grid with a fibre for each thread. Blocks, warps and lanes all go in a random order.
#include <device_builtins.h>

#include <algorithm>
#include <array>
#include <deque>
#include <numeric>

#include "tests/cuda/host/fibre.hpp"
#include "tests/cuda/host/internal.hpp"

dim3 threadIdx;
dim3 blockIdx;

namespace cuda_host {
namespace {

constexpr int kLanes = 32;

enum class State { runnable, at_exchange, at_barrier, finished };

void thread_body();

struct Thread {
  Fibre fibre{thread_body};
  dim3 index;
  State state = State::finished;
  int line = 0;  // where it waits
};

struct Warp {
  std::array<Thread, kLanes> lanes;
  std::array<std::uint64_t, kLanes> offered{};
  std::array<std::uint64_t, kLanes> exchanged{};
};

std::deque<Warp> warps;
const std::function<void()>* running_kernel = nullptr;
Warp* running_warp = nullptr;
int running_lane = 0;

void pause(State state, int line) {
  Thread& thread = running_warp->lanes[running_lane];
  thread.state = state;
  thread.line = line;
  thread.fibre.pause();
}

void thread_body() {
  for (;;) {
    (*running_kernel)();
    pause(State::finished, 0);
  }
}

/// Gives each lane a turn. Returns false once the warp has finished or waits at a barrier.
bool step(Warp& warp) {
  running_warp = &warp;
  const unsigned order = generator()() >> 8;
  bool runnable = false;
  bool exchanging = false;
  for (unsigned i = 0; i < kLanes; ++i) {
    // An odd stride visits every lane once.
    running_lane = static_cast<int>((i * (order | 1) + order / kLanes) % kLanes);
    Thread& thread = warp.lanes[running_lane];
    if (thread.state == State::runnable) {
      threadIdx = thread.index;
      thread.fibre.resume();
      end_lane_accesses();
    }
    runnable |= thread.state == State::runnable;
    exchanging |= thread.state == State::at_exchange;
  }
  end_warp_accesses();
  if (runnable || !exchanging) return runnable;

  for (Thread& thread : warp.lanes) {
    if (thread.state != State::at_exchange || thread.line != warp.lanes[0].line) {
      fault("the lanes of a warp did not all reach the same shuffle");
    }
    thread.state = State::runnable;
  }
  warp.exchanged = warp.offered;
  return true;
}

/// Returns false if the block has finished instead.
bool pass_barrier(unsigned warp_count) {
  const State state = warps[0].lanes[0].state;
  const int line = warps[0].lanes[0].line;
  for (unsigned i = 0; i < warp_count; ++i) {
    for (Thread& thread : warps[i].lanes) {
      if (thread.state != state || thread.line != line) fault("a block did not all reach the same barrier");
      thread.state = State::runnable;
    }
  }
  return state == State::at_barrier;
}

void run_block(unsigned warp_count) {
  std::vector<Warp*> active;
  do {
    for (unsigned i = 0; i < warp_count; ++i) active.push_back(&warps[i]);
    while (!active.empty()) {
      std::swap(active[generator()() % active.size()], active.back());
      // Long bursts let one warp get far ahead of the others.
      bool more = true;
      for (unsigned burst = 1U << generator()() % 8; more && burst > 0; --burst) more = step(*active.back());
      if (!more) active.pop_back();
    }
  } while (pass_barrier(warp_count));
}

}  // namespace

void run_grid(const std::function<void()>& thread, dim3 grid, dim3 block) {
  const unsigned threads = block.x * block.y;
  while (warps.size() < threads / kLanes) warps.emplace_back();
  for (unsigned i = 0; i < threads; ++i) {
    Thread& slot = warps[i / kLanes].lanes[i % kLanes];
    slot.index = dim3(i % block.x, i / block.x, 0);
    slot.state = State::runnable;
  }
  running_kernel = &thread;

  std::vector<unsigned> blocks(grid.x * grid.y * grid.z);
  std::iota(blocks.begin(), blocks.end(), 0);
  std::shuffle(blocks.begin(), blocks.end(), generator());
  for (const unsigned index : blocks) {
    blockIdx = dim3(index % grid.x, index / grid.x % grid.y, index / grid.x / grid.y);
    run_block(threads / kLanes);
  }
  end_launch_accesses();
}

const std::uint64_t* exchange(unsigned mask, std::uint64_t value, int line) {
  if (mask != ~0U) fault("only shuffles of a whole warp are supported");
  running_warp->offered[running_lane] = value;
  pause(State::at_exchange, line);
  return running_warp->exchanged.data();
}

void barrier(int line) { pause(State::at_barrier, line); }
void yield() {
  // A lane that fell behind its warp would have its next accesses counted apart from the others'.
  if (!is_measuring()) pause(State::runnable, 0);
}
int lane() { return running_lane; }

}  // namespace cuda_host
