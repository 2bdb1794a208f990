#include "cuda/kernels/filters.hpp"
#include "cuda/kernels/frame.cuh"
#include "cuda/kernels/tile.cuh"

namespace resstac {
namespace cuda {
namespace {

// ---- Smoothing

template <int kSpacing, int kTolerance, bool kOnlyDoubtful>
__global__ void smooth(SmoothingArguments job) {
  const auto smoothed_at = [&](int x, int y, auto value) {
    const bool stays = kOnlyDoubtful && load(job.confidence, x, y) > formulas::kWideSmoothingConfidence;
    return stays ? value(0) : formulas::smoothed(kTolerance, value);
  };
  const Tile<std::uint16_t, 0, kSpacing * formulas::kSmoothingTaps> along_rows([&](int x, int y) {
    if (!contains(job.input, x, y)) return 0;
    const std::uint16_t* centre = address(job.input.disparity, x, y);
    return smoothed_at(x, y, [&](int i) -> int {
      return is_within(x + kSpacing * i, job.input.width) ? __ldg(centre + kSpacing * i) : 0;
    });
  });
  const int x = pixel_x();
  const int y = pixel_y();
  if (!contains(job.input, x, y)) return;
  store(job.output, x, y, smoothed_at(x, y, [&](int i) { return along_rows(0, kSpacing * i); }));
}

// ---- From nodes to pixels

__global__ void enlarge(EnlargingArguments job) {
  const Output& output = job.output;
  const int x = pixel_x();
  const int y = pixel_y();
  if (!contains(output.frame, x, y)) return;

  const int grey = load(job.left, x, y);
  int values[4] = {};
  int followed = 0;
  formulas::Offset followed_node{};
  int least = 0;
#pragma unroll
  for (int i = 0; i < 4; ++i) {
    const formulas::Offset node{(x >> 1) + i % 2 * (2 * (x & 1) - 1), (y >> 1) + i / 2 * (2 * (y & 1) - 1)};
    if (i > 0 && !contains(job.nodes, node.dx, node.dy)) continue;
    values[i] = load(job.nodes.disparity, node.dx, node.dy);
    const int contrast = formulas::distance(grey, load(job.node_greys, node.dx, node.dy));
    if (i > 0 && contrast >= least) continue;
    least = i == 0 ? contrast - formulas::kOwnNodeAdvantage : contrast;
    followed = values[i];
    followed_node = node;
  }

  int value = job.blends ? formulas::enlarged(followed, [&](int i) { return values[i]; }) : followed;
  const int disparity = formulas::whole_disparity(output.min_disparity, value);
  if (!is_seen(output.masks, output.frame.width, x, y, disparity)) value = 0;
  store(output.frame.disparity, x, y, value);
  if (output.confidence.data != nullptr)
    store(output.confidence, x, y,
          value == 0 ? 0 : load(job.node_confidence, followed_node.dx, followed_node.dy));
}

__global__ void clear_confidence(Output job) {
  const int x = pixel_x();
  const int y = pixel_y();
  if (contains(job.frame, x, y) && load(job.frame.disparity, x, y) == 0) store(job.confidence, x, y, 0);
}

// ---- Holes

RESSTAC_DEVICE void fill_hole(const Output& job, int x, int y, int before, int after) {
  const int value = before != 0 && after != 0 ? min(before, after) : before + after;
  if (is_seen(job.masks, job.frame.width, x, y, formulas::whole_disparity(job.min_disparity, value))) {
    store(job.frame.disparity, x, y, value);
  }
}

__global__ void fill_holes(Output job) {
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

// ---- Things nearer than the range

__global__ void find_witnesses(TooNearArguments job) {
  const ViewPair& views = job.views;
  const int spot_x = pixel_x();
  const int spot_y = pixel_y();
  if (!contains(job.spots, spot_x, spot_y)) return;
  const int x = formulas::spot_centre(spot_x, views.width);
  const int y = formulas::spot_centre(spot_y, views.height);
  const bool is_beyond = load(job.spots.disparity, spot_x, spot_y) > job.lookout.in_range;
  const int estimate = is_beyond ? load(job.output.frame.disparity, x, y) : 0;
  store(job.witnesses, spot_x, spot_y,
        estimate != 0 &&
            formulas::explains_texture(address(views.left, 0, y), address(views.right, 0, y), views.width, x,
                                       formulas::whole_disparity(job.lookout.offset, estimate)));
}

/// Returns the number of pixels in the spot.
RESSTAC_DEVICE int overwrite_spot(const TooNearArguments& job, int spot_x, int spot_y, int disparity) {
  const Output& output = job.output;
  const int left = spot_x * formulas::kSpotSide;
  const int top = spot_y * formulas::kSpotSide;
  const int right = min(left + formulas::kSpotSide, output.frame.width);
  const int bottom = min(top + formulas::kSpotSide, output.frame.height);
#pragma unroll 1
  for (int y = top; y < bottom; ++y) {
#pragma unroll 1
    for (int x = left; x < right; ++x) {
      const bool seen = is_seen(output.masks, output.frame.width, x, y, disparity);
      store(output.frame.disparity, x, y, seen ? formulas::near_value(job.lookout, disparity) : 0);
      if (output.confidence.data != nullptr)
        store(output.confidence, x, y, seen ? job.lookout.confidence : 0);
    }
  }
  return (right - left) * (bottom - top);
}

__global__ void mark_too_near(TooNearArguments job) {
  const Frame& frame = job.output.frame;
  const int spot_x = pixel_x();
  const int spot_y = pixel_y();
  const int disparity = formulas::near_disparity(
      job.lookout, [&](int dx, int dy) { return estimate_at(job.spots, spot_x + dx, spot_y + dy); });
  const auto seen = [&](int x, int y) { return is_seen(job.output.masks, frame.width, x, y, disparity); };
  const auto witness = [&](int dx, int dy) -> int {
    return contains(job.spots, spot_x + dx, spot_y + dy) ? load(job.witnesses, spot_x + dx, spot_y + dy) : 0;
  };
  const bool counts = contains(job.spots, spot_x, spot_y) && disparity != formulas::kNotTooNear &&
                      !formulas::is_overruled(witness) &&
                      formulas::is_clear_of_unseen(spot_x, spot_y, frame.width, frame.height, seen);
  if (__ballot_sync(kAllLanes, counts) == 0) return;

  add_counts(job.pixels, counts ? overwrite_spot(job, spot_x, spot_y, disparity) : 0);
  const unsigned nearest = across_warp(counts ? disparity - job.lookout.origin : 0,
                                       [](unsigned a, unsigned b) { return max(a, b); });
  if (threadIdx.x == 0) atomicMax(job.nearest, nearest);
}

}  // namespace

Kernel<SmoothingArguments> smoothing_kernel(Smoothing kind) {
  if (kind == Smoothing::pixels)
    return smooth<formulas::kSmoothingSpacing, formulas::kSmoothingTolerance, false>;
  if (kind == Smoothing::nodes) return smooth<1, formulas::kNodeSmoothingTolerance, false>;
  return smooth<formulas::kWideSmoothingSpacing, formulas::kSmoothingTolerance, true>;
}

Kernel<EnlargingArguments> enlarging_kernel() { return enlarge; }
Kernel<Output> confidence_kernel() { return clear_confidence; }
Kernel<Output> fill_kernel() { return fill_holes; }
Kernel<TooNearArguments> witness_kernel() { return find_witnesses; }
Kernel<TooNearArguments> too_near_kernel() { return mark_too_near; }

}  // namespace cuda
}  // namespace resstac
