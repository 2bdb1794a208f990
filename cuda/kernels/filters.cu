#include "cuda/kernels/common.cuh"
#include "cuda/kernels/filters.hpp"
#include "src/matcher/formulas.hpp"

namespace resstac {
namespace cuda {
namespace {

RESSTAC_DEVICE bool contains(const Frame& frame, int x, int y) {
  return x >= 0 && x < frame.width && y >= 0 && y < frame.height;
}

RESSTAC_DEVICE bool is_seen(const Masks& masks, int width, int x, int y, int disparity) {
  if (masks.left.data != nullptr && load(masks.left, x, y) == 0) return false;
  const int right_x = x - disparity;
  return masks.right.data == nullptr || right_x < 0 || right_x >= width || load(masks.right, right_x, y) != 0;
}

// ---- Estimates

RESSTAC_DEVICE formulas::Winner winner_at(const EstimateArguments& job, int x, int y) {
  const uint4 record = __ldg(reinterpret_cast<const uint4*>(address(job.winners, x, y)));
  const auto saturated = [&](unsigned sum) {
    return sum >= kNoSum ? job.sum_ceiling : min(static_cast<int>(sum), job.sum_ceiling);
  };
  return {static_cast<int>(record.x & 0xffff), saturated(record.x >> 16), saturated(record.z),
          saturated(record.w), saturated(record.y >> 16)};
}

RESSTAC_DEVICE bool passes_checks(const EstimateArguments& job, const formulas::Winner& winner, int x,
                                  int y) {
  const int disparity = job.min_disparity + winner.index;
  if (winner.sum == job.sum_ceiling || !formulas::is_unique(winner, job.uniqueness) ||
      !is_seen(job.masks, job.frame.width, x, y, disparity)) {
    return false;
  }
  if (job.right_keys.data == nullptr) return true;
  if (!contains(job.frame, x - disparity, y)) return false;
  const Key right = load(job.right_keys, x - disparity, y);
  return static_cast<int>(right >> 16) < job.sum_ceiling &&
         formulas::distance(static_cast<int>(right & 0xffff), winner.index) <= job.lr_threshold;
}

__global__ void estimate(EstimateArguments job) {
  const int x = pixel_x();
  const int y = pixel_y();
  if (!contains(job.frame, x, y)) return;

  const formulas::Winner winner = winner_at(job, x, y);
  bool kept = passes_checks(job, winner, x, y);
  if (job.confidence.data != nullptr || job.min_confidence > 0) {
    const int confidence = formulas::confidence(winner, job.num_disparities);
    kept = kept && confidence >= job.min_confidence;
    if (job.confidence.data != nullptr) store(job.confidence, x, y, confidence);
  }
  const bool refine = job.subpixel && winner.index > 0 && winner.index + 1 < job.num_disparities;
  const int offset = refine ? formulas::subpixel_offset(winner, job.equiangular) : 0;
  store(job.frame.disparity, x, y,
        kept ? formulas::stored_value(job.min_disparity, winner.index, offset) : 0);
}

__global__ void clear_confidence(ConfidenceArguments job) {
  const int x = pixel_x();
  const int y = pixel_y();
  if (contains(job.frame, x, y) && load(job.frame.disparity, x, y) == 0) store(job.confidence, x, y, 0);
}

// ---- Median

RESSTAC_DEVICE int middle(int a, int b, int c) { return max(min(a, b), min(max(a, b), c)); }

__global__ void median(MedianArguments job) {
  const int x = pixel_x();
  const int y = pixel_y();
  if (!contains(job.frame, x, y)) return;

  int window[9];
#pragma unroll
  for (int i = 0; i < 9; ++i) {
    const int column = x + i % 3 - 1;
    const int row = y + i / 3 - 1;
    window[i] = contains(job.frame, column, row) ? load(job.input, column, row) : 0;
  }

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
  const int value = middle(greatest_low, middle(middles[0], middles[1], middles[2]), least_high);
  int support = 0;
#pragma unroll
  for (const int other : window)
    support += formulas::is_near(other, value, formulas::kMedianTolerance) ? 1 : 0;
  store(job.frame.disparity, x, y, window[4] == 0 || support < formulas::kMedianSupport ? 0 : value);
}

// ---- Speckles

RESSTAC_DEVICE int estimate_at(const Frame& frame, int x, int y) {
  return contains(frame, x, y) ? load(frame.disparity, x, y) : 0;
}

/// The joined pixels around a thread's own, within its warp's piece of the row.
struct Run {
  int behind;  // pixels before this one
  int ahead;   // pixels from this one on

  /// The whole warp must call it.
  RESSTAC_DEVICE explicit Run(int value) {
    const int lane = static_cast<int>(threadIdx.x);
    const int previous = __shfl_up_sync(kAllLanes, value, 1);
    const unsigned starts =
        __ballot_sync(kAllLanes, lane == 0 || !formulas::are_joined(previous, value, kDisparityScale));
    const unsigned later = starts >> lane >> 1;
    behind = __clz(starts << (kWarp - 1 - lane));
    ahead = later == 0 ? kWarp - lane : __ffs(later);
  }
};

/// Other threads change the forest meanwhile, but a parent only ever falls, and stays on its island.
RESSTAC_DEVICE int find_root(int* parents, int pixel) {
  for (int parent = __ldcg(parents + pixel); parent != pixel;) {
    const int grandparent = __ldcg(parents + parent);
    if (grandparent != parent) atomicMin(parents + pixel, grandparent);
    pixel = parent;
    parent = grandparent;
  }
  return pixel;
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

__global__ void start_islands(SpeckleArguments job) {
  const int x = pixel_x();
  const int y = pixel_y();
  const Run run(estimate_at(job.frame, x, y));
  if (!contains(job.frame, x, y)) return;
  const int pixel = y * job.frame.width + x;
  __stwb(job.parents + pixel, pixel - run.behind);
  __stwb(job.sizes + pixel, 0);
}

__global__ void join_islands(SpeckleArguments job) {
  const auto are_joined = [](int a, int b) { return formulas::are_joined(a, b, kDisparityScale); };
  const int x = pixel_x();
  const int y = pixel_y();
  const int value = estimate_at(job.frame, x, y);
  if (value == 0) return;

  const int pixel = y * job.frame.width + x;
  const int left = estimate_at(job.frame, x - 1, y);
  const int above = estimate_at(job.frame, x, y - 1);
  const int corner = estimate_at(job.frame, x - 1, y - 1);
  if (threadIdx.x == 0 && are_joined(left, value)) unite(job.parents, pixel, pixel - 1);
  const bool joined_by_corner =
      are_joined(left, value) && are_joined(left, corner) && are_joined(corner, above);
  if (are_joined(above, value) && !joined_by_corner) unite(job.parents, pixel, pixel - job.frame.width);
}

__global__ void count_islands(SpeckleArguments job) {
  const int x = pixel_x();
  const int y = pixel_y();
  const int value = estimate_at(job.frame, x, y);
  const Run run(value);
  if (value == 0 || run.behind != 0) return;

  const int pixel = y * job.frame.width + x;
  const int root = find_root(job.parents, pixel);
  atomicMin(job.parents + pixel, root);
  // An island that is known to stay needs no more counting, which spares the large ones a queue of atomics.
  if (__ldcg(job.sizes + root) <= job.largest) atomicAdd(job.sizes + root, run.ahead);
}

__global__ void erase_islands(SpeckleArguments job) {
  const int x = pixel_x();
  const int y = pixel_y();
  if (!contains(job.frame, x, y)) return;
  // A pixel's parent starts a run, and the parent of that is now the root.
  const int root = __ldg(job.parents + __ldg(job.parents + y * job.frame.width + x));
  if (__ldg(job.sizes + root) <= job.largest) store(job.frame.disparity, x, y, 0);
}

// ---- Smoothing

/// The values along a line through one pixel, as formulas::smoothed() takes them.
struct Line {
  int values[2 * formulas::kSmoothingReach + 1];

  // The formula that calls this is compiled for the host too.
  __host__ RESSTAC_DEVICE int operator()(int i) const {
    return values[formulas::kSmoothingSpacing * i + formulas::kSmoothingReach];
  }
};

__global__ void smooth(SmoothingArguments job) {
  const int x = pixel_x();
  const int y = pixel_y();
  if (!contains(job.frame, x, y)) return;

  Line line{};
#pragma unroll
  for (int i = -formulas::kSmoothingReach; i <= formulas::kSmoothingReach; i += 2) {
    const int column = x + i * job.dx;
    const int row = y + i * job.dy;
    if (contains(job.frame, column, row))
      line.values[i + formulas::kSmoothingReach] = load(job.input, column, row);
  }
  store(job.frame.disparity, x, y, formulas::smoothed(formulas::kSmoothingTolerance, line));
}

// ---- Holes

RESSTAC_DEVICE void fill_hole(const FillArguments& job, int x, int y, int before, int after) {
  const int value = before != 0 && after != 0 ? min(before, after) : before + after;
  if (is_seen(job.masks, job.frame.width, x, y, formulas::whole_disparity(job.min_disparity, value))) {
    store(job.frame.disparity, x, y, value);
  }
}

__global__ void fill_holes(FillArguments job) {
  const int lane = static_cast<int>(threadIdx.x);
  const int y = pixel_y();
  if (y >= job.frame.height) return;

  // The last estimate of the pieces so far, and where the gap after it begins.
  int carried = 0;
  int gap = 0;
  for (int first = 0; first < job.frame.width; first += kWarp) {
    const int x = first + lane;
    const int value = x < job.frame.width ? __ldcg(address(job.frame.disparity, x, y)) : 0;
    const unsigned known = __ballot_sync(kAllLanes, value != 0);
    if (known == 0) continue;

    const int first_known = __ffs(known) - 1;
    const int last_known = kWarp - 1 - __clz(known);
    const int closing = __shfl_sync(kAllLanes, value, first_known);
    for (int hole = gap + lane; hole < first + first_known; hole += kWarp)
      fill_hole(job, hole, y, carried, closing);

    const int before = __shfl_sync(kAllLanes, value, lane - __clz(known << (kWarp - 1 - lane)));
    const int after = __shfl_sync(kAllLanes, value, lane + __ffs(known >> lane) - 1);
    if (value == 0 && lane > first_known && lane < last_known) fill_hole(job, x, y, before, after);

    carried = __shfl_sync(kAllLanes, value, last_known);
    gap = first + last_known + 1;
  }
  for (int hole = gap + lane; hole < job.frame.width; hole += kWarp) fill_hole(job, hole, y, carried, 0);
}

}  // namespace

Kernel<EstimateArguments> estimate_kernel() { return estimate; }
Kernel<MedianArguments> median_kernel() { return median; }
Kernel<SmoothingArguments> smoothing_kernel() { return smooth; }
Kernel<ConfidenceArguments> confidence_kernel() { return clear_confidence; }
Kernel<FillArguments> fill_kernel() { return fill_holes; }

Kernel<SpeckleArguments> speckle_kernel(SpeckleStep step) {
  if (step == SpeckleStep::start) return start_islands;
  if (step == SpeckleStep::join) return join_islands;
  return step == SpeckleStep::count ? count_islands : erase_islands;
}

}  // namespace cuda
}  // namespace resstac
