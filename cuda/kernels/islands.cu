#include "cuda/kernels/frame.cuh"
#include "cuda/kernels/islands.hpp"
#include "cuda/kernels/tile.cuh"
#include "src/matcher/node_formulas.hpp"

namespace resstac {
namespace cuda {
namespace {

// ---- Outliers

RESSTAC_DEVICE int middle(int a, int b, int c) { return max(min(a, b), min(max(a, b), c)); }

RESSTAC_DEVICE int lower_median(const int (&window)[9]) {
  // Holes count as lowest and highest in turn, which leaves the lower median of the rest in the middle.
  int stand_in = 0;
  const auto ranked = [&](int value) {
    if (value != 0) return value;
    stand_in ^= UINT16_MAX;
    return stand_in ^ UINT16_MAX;
  };
  int greatest_low = 0;
  int least_high = UINT16_MAX;
  int middles[3];
#pragma unroll
  for (int i = 0; i < 3; ++i) {
    const int a = ranked(window[3 * i]);
    const int b = ranked(window[3 * i + 1]);
    const int c = ranked(window[3 * i + 2]);
    greatest_low = max(greatest_low, min(min(a, b), c));
    least_high = min(least_high, max(max(a, b), c));
    middles[i] = middle(a, b, c);
  }
  return middle(greatest_low, middle(middles[0], middles[1], middles[2]), least_high);
}

/// A pixel's median, or a node's own value, if enough of the 3x3 window is near to it.
template <int kSide>
RESSTAC_DEVICE int supported_at(const Frame& frame, int x, int y) {
  int window[9];
#pragma unroll
  for (int i = 0; i < 9; ++i) window[i] = estimate_at(frame, x + i % 3 - 1, y + i / 3 - 1);
  const int value = kSide == 1 ? lower_median(window) : window[4];
  constexpr int kTolerance = kSide == 1 ? formulas::kMedianTolerance : formulas::kNodeTolerance;
  constexpr int kNeeded = kSide == 1 ? formulas::kMedianSupport : formulas::kNodeSupport;
  int support = 0;
#pragma unroll
  for (const int other : window) support += formulas::is_near(other, value, kTolerance) ? 1 : 0;
  return window[4] == 0 || support < kNeeded ? 0 : value;
}

// ---- Gaps

/// `source(x, y)` for the thread's own node, after bridging vertical gaps of up to kLongest nodes. The source
/// must give 0 outside the frame. The whole block must call it.
template <int kLongest, typename Source>
RESSTAC_DEVICE int with_bridges(const IslandArguments& job, Source source) {
  const int x = pixel_x();
  const int y = pixel_y();
  if (kLongest == 0) return source(x, y);
  const Tile<std::uint16_t, 0, kLongest> value(source);
  if (!job.bridges_gaps || value(0, 0) != 0) return value(0, 0);

  int up = kLongest;
  int down = kLongest;
#pragma unroll
  for (int distance = kLongest - 1; distance > 0; --distance) {
    if (value(0, -distance) != 0) up = distance;
    if (value(0, distance) != 0) down = distance;
  }
  const int gap = up + down - 1;
  if (gap > kLongest || !formulas::can_bridge(value(0, -up), value(0, down), gap)) return 0;
  const int confidence = __ldcg(address(job.confidence, x, y));
  store(job.confidence, x, y, formulas::lesser(confidence, formulas::kBridgedConfidence));
  return formulas::bridged(value(0, -up), up, value(0, down), down);
}

// ---- Islands

/// The joined nodes around a thread's own, within its warp's piece of the row.
struct Run {
  int behind;  // nodes before this one
  int ahead;   // nodes from this one on

  /// The whole warp must call it.
  RESSTAC_DEVICE Run(int value, int tolerance) {
    const int lane = static_cast<int>(threadIdx.x);
    const int previous = __shfl_up_sync(kAllLanes, value, 1);
    const unsigned starts =
        __ballot_sync(kAllLanes, lane == 0 || !formulas::are_joined(previous, value, tolerance));
    const unsigned later = starts >> lane >> 1;
    behind = __clz(starts << (kWarp - 1 - lane));
    ahead = later == 0 ? kWarp - lane : __ffs(later);
  }
};

/// Other threads change the forest meanwhile, but a parent only ever falls, and stays on its island.
RESSTAC_DEVICE int find_root(int* parents, int node) {
  for (int parent = __ldcg(parents + node); parent != node;) {
    const int grandparent = __ldcg(parents + parent);
    if (grandparent != parent) atomicMin(parents + node, grandparent);
    node = parent;
    parent = grandparent;
  }
  return node;
}

RESSTAC_DEVICE void unite(int* parents, int a, int b) {
  for (;;) {
    a = find_root(parents, a);
    b = find_root(parents, b);
    if (a == b) return;
    const int higher = max(a, b);
    b = min(a, b);
    // If another thread got there first, the parent that it set must be joined too.
    a = atomicMin(parents + higher, b);
    if (a == higher) return;
  }
}

template <int kSide>
__global__ void start_islands(IslandArguments job) {
  const int value = with_bridges < kSide == 1 ? 0 : formulas::kShortBridge > (job, [&](int x, int y) {
                                                      return job.drops_outliers
                                                                 ? supported_at<kSide>(job.input, x, y)
                                                                 : estimate_at(job.input, x, y);
                                                    });
  const Run run(value, job.islands.tolerance);
  const int x = pixel_x();
  const int y = pixel_y();
  if (!contains(job.input, x, y)) return;
  store(job.output, x, y, value);
  if (job.islands.parents == nullptr) return;
  const int node = y * job.input.width + x;
  __stwb(job.islands.parents + node, node - run.behind);
  __stwb(job.islands.sizes + node, 0);
}

__global__ void join_islands(IslandArguments job) {
  const auto are_joined = [&](int a, int b) { return formulas::are_joined(a, b, job.islands.tolerance); };
  const int x = pixel_x();
  const int y = pixel_y();
  const int value = estimate_at(job.input, x, y);
  if (value == 0) return;

  const int node = y * job.input.width + x;
  const int left = estimate_at(job.input, x - 1, y);
  const int above = estimate_at(job.input, x, y - 1);
  const int corner = estimate_at(job.input, x - 1, y - 1);
  if (threadIdx.x == 0 && are_joined(left, value)) unite(job.islands.parents, node, node - 1);
  const bool joined_by_corner =
      are_joined(left, value) && are_joined(left, corner) && are_joined(corner, above);
  if (are_joined(above, value) && !joined_by_corner) unite(job.islands.parents, node, node - job.input.width);
}

__global__ void count_islands(IslandArguments job) {
  const int x = pixel_x();
  const int y = pixel_y();
  const int value = estimate_at(job.input, x, y);
  const Run run(value, job.islands.tolerance);
  if (value == 0 || run.behind != 0) return;

  const int node = y * job.input.width + x;
  const int root = find_root(job.islands.parents, node);
  atomicMin(job.islands.parents + node, root);
  // An island that is known to stay needs no more counting, which spares the large ones a queue of atomics.
  if (__ldcg(job.islands.sizes + root) <= job.islands.largest) atomicAdd(job.islands.sizes + root, run.ahead);
}

template <int kSide>
__global__ void erase_islands(IslandArguments job) {
  const Islands& islands = job.islands;
  const int value = with_bridges < kSide == 1
                        ? 0
                        : formulas::kLongBridge > (job, [&](int x, int y) {
                            const int estimate = estimate_at(job.input, x, y);
                            if (estimate == 0 || islands.parents == nullptr) return estimate;
                            // A node's parent starts a run, and the parent of that is now the root.
                            const int root =
                                __ldg(islands.parents + __ldg(islands.parents + y * job.input.width + x));
                            return __ldg(islands.sizes + root) <= islands.largest ? 0 : estimate;
                          });
  if (contains(job.input, pixel_x(), pixel_y())) store(job.output, pixel_x(), pixel_y(), value);
}

}  // namespace

Kernel<IslandArguments> island_kernel(IslandStep step, int node_side) {
  if (step == IslandStep::join) return join_islands;
  if (step == IslandStep::count) return count_islands;
  if (step == IslandStep::start)
    return node_side == 1 ? start_islands<1> : start_islands<formulas::kNodeSide>;
  return node_side == 1 ? erase_islands<1> : erase_islands<formulas::kNodeSide>;
}

}  // namespace cuda
}  // namespace resstac
