#include "cuda/kernels/scanline_costs.cuh"

namespace resstac {
namespace cuda {
namespace {

/// Blocks that must fit a multiprocessor at once. Unless told, ptxas may spill registers to fit one more.
template <int kCells>
constexpr int kLeastBlocks = kCells == 16 ? 4 : 2;

RESSTAC_DEVICE int path_index() { return static_cast<int>(blockIdx.y); }

/// `low_bytes` is a place in this path's first volume.
template <int kCells>
RESSTAC_DEVICE void write_shares(const Volumes& volumes, std::uint8_t* low_bytes,
                                 const Cells<kCells>& shares) {
  CellBytes<kCells>::template write<0>(low_bytes, shares);
  if (volumes.count > volumes.paths)
    CellBytes<kCells>::template write<1>(low_bytes + volumes.paths * volumes.stride, shares);
}

template <typename Model, int kDx, int kCells>
RESSTAC_DEVICE void walk_rows(const PathArguments& job, const Lane<kCells>& lane, Path<kCells>& path,
                              int first_line) {
  const CostInputs& inputs = job.inputs;
  // Groups below the image still take part in their warp's shuffles.
  const int y = min(first_line + lane.group, inputs.rows - 1);
  const bool writes = first_line + lane.group == y && !lane.is_spare;
  const int last = inputs.columns - 1;
  const int first_x = kDx > 0 ? 0 : last;

  RowCosts<Model, kCells, kDx> costs(inputs, lane, first_x, y);
  const std::uint8_t* grey = address(job.greys, 0, y);
  JumpPenalty penalty(__ldg(grey + first_x));
  std::uint8_t* bytes = job.volumes.first + path_index() * job.volumes.stride +
                        lane.volume_offset(inputs.layout, y * inputs.columns + first_x);
#pragma unroll 1
  for (int x = first_x; kDx > 0 ? x <= last : x >= 0; x += kDx, bytes += kDx * inputs.layout.node_bytes) {
    const Pair p2 = penalty.next(job, __ldg(grey + (kDx > 0 ? min(x + 1, last) : max(x - 1, 0))));
    const Cells<kCells> shares = path.advance(lane, costs.next(inputs, lane, x, y), p2, Model::kRowsOmitCost);
    if (writes) write_shares(job.volumes, bytes, shares);
  }
}

/// Up or down, straight or slanted.
template <typename Model, int kCells>
RESSTAC_DEVICE void walk_columns(const PathArguments& job, const Lane<kCells>& lane, Path<kCells>& path,
                                 int first_line, Direction direction) {
  const CostInputs& inputs = job.inputs;
  const int lines = inputs.layout.lines_per_block();
  const int dx = held(direction.dx);
  const int dy = held(direction.dy);

  // Slanted scanlines may start beside the image. Walk only the steps at which some line is inside it.
  const int start_x = first_line - (dx > 0 ? inputs.rows - 1 : 0);
  int first_step = 0;
  int end_step = inputs.rows;
  if (dx != 0) {
    first_step = max(0, dx > 0 ? 1 - lines - start_x : start_x + 1 - inputs.columns);
    end_step = min(end_step, dx > 0 ? inputs.columns - start_x : start_x + lines);
  }

  const auto grey_at = [&](BlockPlace at) -> int {
    return is_within(at.x + lane.group, inputs.columns) ? load(job.greys, at.x + lane.group, at.y) : 0;
  };
  BlockPlace place{start_x + first_step * dx, dy > 0 ? first_step : inputs.rows - 1 - first_step};
  BlockCosts<Model, kCells> costs(inputs, lane, place);
  JumpPenalty penalty(grey_at(place));
  std::uint8_t* volume = job.volumes.first + path_index() * job.volumes.stride;
  bool was_inside = false;
#pragma unroll 1
  for (int step = first_step; step < end_step; ++step) {
    const BlockPlace following{place.x + dx, clamp(place.y + dy, 0, inputs.rows - 1)};
    const Pair p2 = penalty.next(job, grey_at(following));
    const Cells<kCells> cell_costs = costs.next(inputs, lane, place, following);
    const Cells<kCells> shares = path.advance(lane, cell_costs, was_inside ? p2 : 0, false);

    const int x = place.x + lane.group;
    was_inside = is_within(x, inputs.columns);
    if (was_inside && !lane.is_spare)
      write_shares(job.volumes, volume + lane.volume_offset(inputs.layout, place.y * inputs.columns + x),
                   shares);
    place = following;
  }
}

template <typename Model, int kCells>
__global__ void __launch_bounds__(kPathBlock, kLeastBlocks<kCells>) aggregate(PathArguments job) {
  const Direction direction = Direction::of(path_index());
  const int first_line = static_cast<int>(blockIdx.x) * job.inputs.layout.lines_per_block();
  if (first_line >= direction.scanlines(job.inputs.columns, job.inputs.rows)) return;

  const Lane<kCells> lane(job.inputs.layout);
  Path<kCells> path(job, lane);
  if (direction.dy != 0) {
    walk_columns<Model>(job, lane, path, first_line, direction);
  } else if (direction.dx > 0) {
    walk_rows<Model, 1>(job, lane, path, first_line);
  } else {
    walk_rows<Model, -1>(job, lane, path, first_line);
  }
}

template <int kCells>
Kernel<PathArguments> instance_for(Cost cost) {
  if (cost == Cost::census_block) return aggregate<CensusBlock, kCells>;
  if (cost == Cost::census_gradient) return aggregate<CensusGradient, kCells>;
  if (cost == Cost::census_5x5) return aggregate<Census5x5, kCells>;
  if (cost == Cost::census_9x7) return aggregate<Census9x7, kCells>;
  return aggregate<StoredCost, kCells>;
}

}  // namespace

Kernel<PathArguments> path_kernel(Cost cost, const CellLayout& layout) {
  return layout.cells_per_lane == 16 ? instance_for<16>(cost) : instance_for<32>(cost);
}

}  // namespace cuda
}  // namespace resstac
