#include "cuda/kernels/align.hpp"
#include "cuda/kernels/common.cuh"

namespace resstac {
namespace cuda {
namespace {

using align::kCandidates;
using align::kSampleSpan;
using align::kSamplesPerSide;
using align::Point;

/// Only for the views and their masks, which no kernel here writes.
RESSTAC_DEVICE auto reader() {
  return [](const std::uint8_t* address) -> int { return __ldg(address); };
}

RESSTAC_DEVICE int slot() { return static_cast<int>(blockIdx.x); }
RESSTAC_DEVICE int probe_of(const ProbeArguments& job) { return job.batch.first + slot(); }

/// The window has no columns if the probe has nothing to search for.
RESSTAC_DEVICE align::Window window_of(const ProbeArguments& job, Point& left) {
  const int rank = __ldg(&job.choices[slot()].rank);
  left = align::candidate_of(job.batch, probe_of(job), rank % kCandidates);
  return align::is_worth_searching(rank) ? align::window_of(job.batch, left) : align::Window{};
}

__global__ void choose_patches(ProbeArguments job) {
  const int lane = static_cast<int>(threadIdx.x);
  const int probe = probe_of(job);
  const int orientation = align::orientation_of(job.batch, probe);
  int rank =
      lane < kCandidates ? align::rank_of(reader(), job.left, job.left_mask, job.batch, probe, lane) : 0;
  for (int distance = kWarp / 2; distance > 0; distance /= 2)
    rank = max(rank, __shfl_xor_sync(kAllLanes, rank, distance));

  Choice& choice = job.choices[slot()];
  if (lane == 0) __stwb(&choice.rank, rank);
  if (lane >= kSamplesPerSide) return;
  const Point at = align::candidate_of(job.batch, probe, rank % kCandidates);
  __stwb(&choice.signature[lane],
         align::signature_row(align::patch_at(reader(), job.left, at, orientation), lane));
}

/// Goes along the window a tile at a time: first its codes, then rows of eight of them, then the costs.
__global__ void search_windows(ProbeArguments job) {
  constexpr int kRows = kSearchedRows + kSampleSpan;
  constexpr int kColumns = kTileWidth + kSampleSpan;
  constexpr int kRowsPerThread = kSearchedRows / kTileHeight;
  __shared__ std::uint8_t codes[kRows][kColumns];
  __shared__ std::uint32_t signatures[kRows][kTileWidth];

  Point left{};
  const align::Window window = window_of(job, left);
  const int top = static_cast<int>(blockIdx.y) * kSearchedRows;
  const int rows = min(kSearchedRows, window.rows - top);
  if (window.columns == 0 || rows <= 0) return;
  const int lane = static_cast<int>(threadIdx.x);
  const int warp = static_cast<int>(threadIdx.y);

  std::uint32_t wanted[kSamplesPerSide];
#pragma unroll
  for (int i = 0; i < kSamplesPerSide; ++i) wanted[i] = __ldg(&job.choices[slot()].signature[i]);
  std::uint32_t keys[kRowsPerThread];
#pragma unroll
  for (std::uint32_t& key : keys) key = ~0U;

  for (int first = 0; first < window.columns; first += kTileWidth) {
    const int columns = min(kTileWidth, window.columns - first);
    const auto pixels = align::patch_at(reader(), job.right, {window.first.x + first, window.first.y + top});
    for (int y = warp; y < rows + kSampleSpan; y += kTileHeight) {
      for (int x = lane; x < columns + kSampleSpan; x += kTileWidth)
        codes[y][x] = static_cast<std::uint8_t>(align::code_at(pixels, x + 1, y + 1));
    }
    __syncthreads();
    for (int y = warp; y < rows + kSampleSpan && lane < columns; y += kTileHeight) {
      std::uint32_t signature = 0;
#pragma unroll
      for (int i = 0; i < kSamplesPerSide; ++i) signature |= std::uint32_t{codes[y][lane + 2 * i]} << 4 * i;
      signatures[y][lane] = signature;
    }
    __syncthreads();
#pragma unroll
    for (int k = 0; k < kRowsPerThread; ++k) {
      const int y = warp + k * kTileHeight;
      if (y >= rows || lane >= columns) continue;
      int cost = 0;
#pragma unroll
      for (int i = 0; i < kSamplesPerSide; ++i) cost += __popc(wanted[i] ^ signatures[y + 2 * i][lane]);
      keys[k] = min(keys[k], align::key_of(min(cost, align::kWorstCost), first + lane));
    }
  }

#pragma unroll
  for (int k = 0; k < kRowsPerThread; ++k) {
    const int y = warp + k * kTileHeight;
    for (int distance = kWarp / 2; distance > 0; distance /= 2)
      keys[k] = min(keys[k], __shfl_xor_sync(kAllLanes, keys[k], distance));
    if (lane == 0 && y < rows) store(job.keys, top + y, slot(), keys[k]);
  }
}

RESSTAC_DEVICE void store_location(align::Location& to, const align::Location& from) {
  __stwb(&to.left.x, from.left.x);
  __stwb(&to.left.y, from.left.y);
  __stwb(&to.right.x, from.right.x);
  __stwb(&to.right.y, from.right.y);
  __stwb(reinterpret_cast<std::uint8_t*>(&to.is_textured), static_cast<std::uint8_t>(from.is_textured));
  __stwb(reinterpret_cast<std::uint8_t*>(&to.is_distinct), static_cast<std::uint8_t>(from.is_distinct));
}

__global__ void gather_findings(ProbeArguments job) {
  const int lane = static_cast<int>(threadIdx.x);
  Point left{};
  const align::Window window = window_of(job, left);
  const auto key_at = [&](int row) { return load(job.keys, row, slot()); };
  align::Location location{};
  if (window.columns > 0) location = align::locate(reader(), left, window, key_at, job.right_mask);
  align::Finding& finding = job.findings[slot()];
  if (lane == 0) store_location(finding.location, location);
  if (!location.is_distinct) return;

  static_assert(align::kSurroundWidth <= kWarp, "a lane copies a column");
  const auto patch =
      align::patch_at(reader(), job.left, left, align::orientation_of(job.batch, probe_of(job)));
  for (int y = 0; y < align::kPatchSide && lane < align::kPatchSide; ++y)
    __stwb(&finding.left[y][lane], static_cast<std::uint8_t>(patch(lane, y)));
  const auto right = align::patch_at(reader(), job.right, {0, 0});
  for (int y = 0; y < align::kSurroundHeight && lane < align::kSurroundWidth; ++y) {
    const Point source = align::surround_source(job.batch, location.right, lane, y);
    __stwb(&finding.right[y][lane], static_cast<std::uint8_t>(right(source.x, source.y)));
  }
}

__global__ void shift_rows(ShiftArguments job) {
  const int x = pixel_x();
  const int y = pixel_y();
  if (x >= job.correction.width || y >= job.correction.height) return;
  const align::Ramp ramp = align::ramp_of(job.correction, y);
  const int position = ramp.start + ramp.slope * x;
  const int above = position >> align::kOffsetBits;
  const int last = job.correction.height - 1;
  store(job.shifted_view, x, y,
        align::blend(load(job.view, x, clamp(above, 0, last)), load(job.view, x, clamp(above + 1, 0, last)),
                     position));
  if (job.mask.data != nullptr)
    store(job.shifted_mask, x, y, load(job.mask, x, clamp(align::nearest_row(position), 0, last)));
}

__global__ void drop_outside(DropArguments job) {
  const int x = pixel_x();
  if (x >= job.correction.width || pixel_y() >= job.correction.edge_rows) return;
  const int y = align::edge_row(job.correction, pixel_y());
  const int stored = __ldcg(address(job.disparity, x, y));
  if (!align::rests_outside(job.correction, align::ramp_of(job.correction, y), x, stored,
                            job.disparity_offset))
    return;
  store(job.disparity, x, y, 0);
  if (job.confidence.data != nullptr) store(job.confidence, x, y, 0);
}

}  // namespace

Kernel<ProbeArguments> choose_kernel() { return choose_patches; }
Kernel<ProbeArguments> search_kernel() { return search_windows; }
Kernel<ProbeArguments> gather_kernel() { return gather_findings; }
Kernel<ShiftArguments> shift_kernel() { return shift_rows; }
Kernel<DropArguments> drop_kernel() { return drop_outside; }

}  // namespace cuda
}  // namespace resstac
