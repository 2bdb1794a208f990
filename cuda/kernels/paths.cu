#include "cuda/kernels/scanline_costs.cuh"

namespace resstac {
namespace cuda {
namespace {

/// Blocks that must fit a multiprocessor at once. Unless told, ptxas may spill registers to fit one more.
template <int kCells>
constexpr int kLeastBlocks = kCells == 16 ? 4 : 2;

template <int kCells>
RESSTAC_DEVICE void write_increments(const PathArguments& job, std::ptrdiff_t offset,
                                     const Cells<kCells>& increments) {
  CellBytes<kCells>::template write<0>(job.low_bytes + offset, increments);
  if (job.high_bytes != nullptr) CellBytes<kCells>::template write<1>(job.high_bytes + offset, increments);
}

template <typename Model, int kCells>
__global__ void __launch_bounds__(kPathBlock, kLeastBlocks<kCells>) aggregate_leftward(PathArguments job) {
  const PathInputs& inputs = job.inputs;
  const Lane<kCells> lane(inputs.layout);
  const int line = static_cast<int>(blockIdx.x) * inputs.layout.lines_per_block() + lane.group;
  // Groups below the image still take part in their warp's shuffles.
  const int y = min(line, inputs.height - 1);
  const bool writes = line == y && lane.has_cells;

  RowCosts<Model, kCells, -1> costs(inputs, lane, inputs.width - 1, y);
  Path<kCells> path(inputs, lane);
  const std::uint8_t* grey = address(inputs.left_grey, 0, y);
  JumpPenalty penalty(__ldg(grey + inputs.width - 1));
  std::ptrdiff_t offset = lane.volume_offset(inputs, inputs.width - 1, y);
#pragma unroll 1
  for (int x = inputs.width - 1; x >= 0; --x, offset -= inputs.layout.pixel_bytes) {
    const Pair p2 = penalty.next(inputs, __ldg(grey + max(x - 1, 0)));
    const Cells<kCells> increments = path.advance(lane, costs.next(inputs, lane, x, y), p2);
    if (writes) write_increments(job, offset, increments);
  }
}

template <typename Model, int kCells>
__global__ void __launch_bounds__(kPathBlock, kLeastBlocks<kCells>) aggregate_vertically(PathArguments job) {
  const PathInputs& inputs = job.inputs;
  const Lane<kCells> lane(inputs.layout);
  const int lines = inputs.layout.lines_per_block();

  // Slanted scanlines may start beside the image. Walk only the steps at which some line is inside it.
  const int start_x = static_cast<int>(blockIdx.x) * lines - (job.dx > 0 ? inputs.height - 1 : 0);
  int first_step = 0;
  int end_step = inputs.height;
  if (job.dx != 0) {
    first_step = max(0, job.dx > 0 ? 1 - lines - start_x : start_x + 1 - inputs.width);
    end_step = min(end_step, job.dx > 0 ? inputs.width - start_x : start_x + lines);
  }

  const auto grey_at = [&](BlockPlace at) -> int {
    return is_column(inputs, at.x + lane.group) ? load(inputs.left_grey, at.x + lane.group, at.y) : 0;
  };
  BlockPlace place{start_x + first_step * job.dx, job.dy > 0 ? first_step : inputs.height - 1 - first_step};
  BlockCosts<Model, kCells> costs(inputs, lane, place);
  Path<kCells> path(inputs, lane);
  JumpPenalty penalty(grey_at(place));
  bool was_inside = false;
#pragma unroll 1
  for (int step = first_step; step < end_step; ++step) {
    const BlockPlace following{place.x + job.dx, clamp(place.y + job.dy, 0, inputs.height - 1)};
    const Pair p2 = penalty.next(inputs, grey_at(following));
    const Cells<kCells> cell_costs = costs.next(inputs, lane, place, following);
    const Cells<kCells> increments = path.advance(lane, cell_costs, was_inside ? p2 : 0);

    const int x = place.x + lane.group;
    was_inside = is_column(inputs, x);
    if (was_inside && lane.has_cells)
      write_increments(job, lane.volume_offset(inputs, x, place.y), increments);
    place = following;
  }
}

template <typename Model, int kCells>
struct Leftward {
  static Kernel<PathArguments> kernel() { return aggregate_leftward<Model, kCells>; }
};

template <typename Model, int kCells>
struct Vertical {
  static Kernel<PathArguments> kernel() { return aggregate_vertically<Model, kCells>; }
};

}  // namespace

Kernel<PathArguments> leftward_kernel(Cost cost, const CellLayout& layout) {
  return instance_for<Leftward>(cost, layout);
}

Kernel<PathArguments> vertical_kernel(Cost cost, const CellLayout& layout) {
  return instance_for<Vertical>(cost, layout);
}

}  // namespace cuda
}  // namespace resstac
