#include "src/matcher/cpu/aggregation.hpp"

#include <algorithm>

#include "src/matcher/cpu/layout.hpp"

namespace resstac::cpu {
namespace {

constexpr int kNone = -1;
constexpr std::array<int, kMaxCrossings> kColumnsPerRow{0, 1, -1};

/// Low bands fit the cache; high ones need fewer checkpoints. Four rows hold every instruction set's lanes.
int band_rows_for(const Frame& frame) {
  const bool has_large_checkpoints =
      frame.parameters.settings.paths == 8 || frame.precision == Precision::words;
  return has_large_checkpoints ? 8 : 4;
}

WinnerRows lane_of(WinnerRows rows, int lane) {
  for (std::uint8_t** row : {&rows.left, &rows.right, &rows.sides, &rows.runner_up}) {
    if (*row != nullptr) *row += lane * rows.stride;
  }
  return rows;
}

}  // namespace

Aggregation::Aggregation(const Frame& frame, const Kernels& kernels, int threads, Memory& memory)
    : frame_(frame),
      kernels_(kernels),
      crossings_(frame.parameters.settings.paths == 8 ? kMaxCrossings : 1),
      band_rows_(band_rows_for(frame)),
      bands_(divide_up(frame.parameters.height, band_rows_)),
      segments_(bands_, threads),
      pixel_bytes_(frame.depth * kLaneBytes * path_bytes(frame)),
      path_row_bytes_(round_up((frame.parameters.width + 2 * kPathMargin) * pixel_bytes_, kWidestVector)),
      sweep_cost_bytes_(most_steps(frame, kernels.lanes) * frame.depth * kernels.lanes * kLaneBytes),
      workspaces_(segments()) {
  place_checkpoints();
  for (Workspace& workspace : workspaces_) reserve(workspace, memory);
}

void Aggregation::place_checkpoints() {
  for (std::vector<int>& numbers : checkpoint_numbers_) numbers.assign(bands_ + 1, kNone);
  const auto keep = [this](Direction direction, int boundary) {
    const int crossed = direction == kDown ? boundary : bands_ - boundary;
    if (crossed == 0 || checkpoint_numbers_[direction][boundary] != kNone) return;
    checkpoint_numbers_[direction][boundary] = checkpoint_count_++;
    bands_crossed_[direction] = std::max(bands_crossed_[direction], crossed);
  };
  for (int segment = 0; segment < segments(); ++segment) {
    const Direction inward = inward_direction(segment);
    const int top = segments_.top(segment);
    const int bottom = segments_.top(segment + 1);
    for (int band = top; band < bottom; ++band) keep(inward, inward == kDown ? band : band + 1);
    inward == kDown ? keep(kUp, bottom) : keep(kDown, top);
  }
}

void Aggregation::reserve(Workspace& workspace, Memory& memory) const {
  const int lanes = kernels_.lanes;
  const int sweeps = band_rows_ / lanes;
  for (int i = 0; i < (updates_in_place() ? 1 : 2); ++i) {
    memory.reserve(workspace.inward[i], crossings_ * path_row_bytes_);
    memory.reserve(workspace.outward[i], crossings_ * path_row_bytes_);
  }
  memory.reserve(workspace.costs, sweeps * sweep_cost_bytes_);
  memory.reserve(workspace.sums, sweeps * sweep_cost_bytes_ * sum_bytes(frame_));
  memory.reserve(workspace.windows,
                 window_vectors(frame_.parameters.settings.cost, frame_.depth) * lanes * kLaneBytes);
  memory.reserve(workspace.spare, pixel_bytes_);

  // The right view's winners reach a whole range further left.
  WinnerRows& winners = workspace.winners;
  const int key_bytes = 2 * sum_bytes(frame_);
  const int reach = frame_.depth * kLaneBytes;
  winners.stride = (padded_pitch(frame_.parameters.width) + reach) * key_bytes;
  for (std::uint8_t** rows : {&winners.left, &winners.right, &winners.sides, &winners.runner_up}) {
    memory.reserve(*rows, lanes * winners.stride, (kMargin + reach) * key_bytes);
  }
}

std::uint64_t Aggregation::checkpoint_bytes() const {
  return path_row_bytes_ * crossings_ * checkpoint_count_;
}

Aggregation::PathRows Aggregation::checkpoint(Direction direction, int boundary) const {
  const int number = checkpoint_numbers_[direction][boundary];
  return number == kNone ? nullptr : checkpoints_ + path_row_bytes_ * crossings_ * number;
}

PathRow Aggregation::path_row(PathRows rows, int path) const {
  return rows + path * path_row_bytes_ + kPathMargin * pixel_bytes_;
}

Aggregation::PathRows Aggregation::next_rows(const std::array<PathRows, 2>& pair,
                                             const std::uint8_t* current) const {
  return !updates_in_place() && current == pair[0] ? pair[1] : pair[0];
}

/// A band's sweeps are numbered in the share's direction.
Sweep Aggregation::sweep_of(const Workspace& workspace, const Share& share, int band, int index, PathRows in,
                            PathRows out) const {
  Sweep sweep;
  const int row = index * kernels_.lanes;
  sweep.y = band * band_rows_ + (share.direction == kDown ? row : band_rows_ - 1 - row);
  sweep.dy = share.direction == kDown ? 1 : -1;
  sweep.begin = share.begin;
  sweep.end = share.end;
  sweep.crossing_count = share.paths;
  for (int i = 0; i < kMaxCrossings; ++i) {
    const int path = share.first_path + (i < share.paths ? i : 0);
    // With no row before, the paths start here and ignore what they read.
    sweep.crossings[i] = {kColumnsPerRow[path], path_row(in == nullptr ? out : in, path),
                          path_row(out, path)};
  }
  sweep.costs = workspace.costs + index * sweep_cost_bytes_;
  sweep.sums = workspace.sums + index * sweep_cost_bytes_ * sum_bytes(frame_);
  sweep.windows = workspace.windows;
  sweep.spare = workspace.spare;
  return sweep;
}

void Aggregation::run(std::uint8_t* checkpoints, bool finds_runners_up, WinnerSink& sink, ThreadPool& pool) {
  checkpoints_ = checkpoints;
  pool.run(segments(), [this](int segment) { run_first_pass(segment); });
  pool.run(segments(), [&](int segment) { run_second_pass(segment, finds_runners_up, sink); });
}

void Aggregation::run_first_pass(int segment) const {
  const Workspace& workspace = workspaces_[segment];
  const int width = frame_.parameters.width;
  const int directions = std::min(segments(), 2);
  if (crossings_ == 1) {
    // Columns are independent, so each thread takes an equal part of both directions laid side by side.
    for (const Direction direction : {kDown, kUp}) {
      const auto edge = [&](int i) {
        return std::clamp(directions * width * i / segments() - direction * width, 0, width);
      };
      if (edge(segment) < edge(segment + 1))
        carry_inwards(workspace, {direction, edge(segment), edge(segment + 1), 0, 1});
    }
    return;
  }
  // Diagonals tie the columns together. Paths on separate threads each compute the costs again.
  const int paths = segments() >= 2 * crossings_ ? 1 : crossings_;
  const int first_path = segment / 2 * paths;
  if (first_path < crossings_)
    carry_inwards(workspace, {segment % 2 == 0 ? kDown : kUp, 0, width, first_path, paths});
}

void Aggregation::carry_inwards(const Workspace& workspace, const Share& share) const {
  const int sweeps = band_rows_ / kernels_.lanes;
  PathRows in = nullptr;
  for (int i = 0; i < bands_crossed_[share.direction]; ++i) {
    const int band = share.direction == kDown ? i : bands_ - 1 - i;
    PathRows kept = checkpoint(share.direction, share.direction == kDown ? band + 1 : band);
    for (int index = 0; index < sweeps; ++index) {
      PathRows out = index + 1 == sweeps && kept != nullptr ? kept : next_rows(workspace.inward, in);
      Sweep sweep = sweep_of(workspace, share, band, index, in, out);
      sweep.costs = workspace.costs;
      kernels_.advance(frame_, sweep);
      in = out;
    }
  }
}

void Aggregation::run_second_pass(int segment, bool finds_runners_up, WinnerSink& sink) const {
  const Workspace& workspace = workspaces_[segment];
  WinnerRows winners = workspace.winners;
  if (!finds_runners_up) winners.runner_up = nullptr;
  const Share share{inward_direction(segment), 0, frame_.parameters.width, 0, crossings_};
  const bool is_upper = share.direction == kDown;
  const int top = segments_.top(segment);
  const int bottom = segments_.top(segment + 1);
  const int sweeps = band_rows_ / kernels_.lanes;

  PathRows outward = is_upper ? checkpoint(kUp, bottom) : checkpoint(kDown, top);
  for (int i = 0; i < bottom - top; ++i) {
    const int band = is_upper ? bottom - 1 - i : top + i;
    PathRows inward = checkpoint(share.direction, is_upper ? band : band + 1);
    for (int index = 0; index < sweeps; ++index) {
      PathRows out = next_rows(workspace.inward, inward);
      kernels_.sum_forward(frame_, sweep_of(workspace, share, band, index, inward, out));
      inward = out;
    }
    for (int index = sweeps - 1; index >= 0; --index) {
      PathRows out = next_rows(workspace.outward, outward);
      const Sweep sweep = sweep_of(workspace, share, band, index, outward, out);
      kernels_.sum_backward(frame_, sweep, winners);
      outward = out;
      for (int lane = 0; lane < kernels_.lanes; ++lane) {
        const int y = sweep.y + lane * sweep.dy;
        if (y < frame_.parameters.height) sink.take(segment, y, lane_of(winners, lane));
      }
    }
  }
}

}  // namespace resstac::cpu
