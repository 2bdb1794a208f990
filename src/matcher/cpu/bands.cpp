#include "src/matcher/cpu/bands.hpp"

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

}  // namespace

Bands::Bands(const Frame& frame, int lanes, int threads, Memory& memory)
    : frame_(frame),
      lanes_(lanes),
      paths_each_way_(frame.parameters.settings.paths == 8 ? kMaxCrossings : 1),
      rows_in_each_(band_rows_for(frame)),
      count_(divide_up(frame.parameters.rows, rows_in_each_)),
      segments_(count_, threads),
      pixel_bytes_(frame.depth * kLaneBytes * path_bytes(frame)),
      path_row_bytes_(round_up((frame.parameters.columns + 2 * kPathMargin) * pixel_bytes_, kWidestVector)),
      sweep_cost_bytes_(most_steps(frame, lanes) * frame.depth * lanes * kLaneBytes) {
  number_checkpoints();
  if (keeps_costs()) memory.reserve(kept_costs_, count_ * sweeps_in_each() * sweep_cost_bytes_);
}

void Bands::number_checkpoints() {
  for (std::vector<int>& numbers : checkpoint_numbers_) numbers.assign(count_ + 1, kNone);
  const auto keep = [this](Direction direction, int boundary) {
    const int crossed = direction == kDown ? boundary : count_ - boundary;
    if (crossed == 0 || checkpoint_numbers_[direction][boundary] != kNone) return;
    checkpoint_numbers_[direction][boundary] = checkpoint_count_++;
    reach_[direction] = std::max(reach_[direction], crossed);
  };
  for (int segment = 0; segment < segments_.count(); ++segment) {
    const Direction direction = inward(segment);
    const int top = segments_.top(segment);
    const int bottom = segments_.top(segment + 1);
    for (int band = top; band < bottom; ++band) keep(direction, direction == kDown ? band : band + 1);
    direction == kDown ? keep(kUp, bottom) : keep(kDown, top);
  }
}

PathRows Bands::checkpoint(Direction direction, int boundary) const {
  const int number = checkpoint_numbers_[direction][boundary];
  return number == kNone ? nullptr : checkpoints_ + path_rows_bytes() * number;
}

void Bands::reserve(PathBuffer& buffer, Memory& memory) const {
  memory.reserve(buffer.rows[0], path_rows_bytes());
  // A diagonal reads the column behind the one that it writes, unless the skew between lanes keeps them
  // apart.
  if (paths_each_way_ > 1 && lanes_ == 1) memory.reserve(buffer.rows[1], path_rows_bytes());
}

void Bands::reserve(SweepScratch& scratch, Memory& memory) const {
  memory.reserve(scratch.cost_block, kBlockSteps * frame_.depth * lanes_ * kLaneBytes);
  if (!keeps_costs()) memory.reserve(scratch.costs, sweeps_in_each() * sweep_cost_bytes_);
  memory.reserve(scratch.sums, sweeps_in_each() * sweep_cost_bytes_ * sum_bytes(frame_));
  memory.reserve(scratch.windows,
                 window_vectors(frame_.parameters.settings.cost, frame_.depth) * lanes_ * kLaneBytes);
  memory.reserve(scratch.spare, pixel_bytes_);
}

PathRow Bands::path_row(PathRows rows, int path) const {
  return rows + path * path_row_bytes_ + kPathMargin * pixel_bytes_;
}

Sweep Bands::sweep(const SweepScratch& scratch, const Strip& strip, int band, int index, PathRows in,
                   PathRows out) const {
  Sweep result;
  const int row = index * lanes_;
  result.y = band * rows_in_each_ + (strip.direction == kDown ? row : rows_in_each_ - 1 - row);
  result.dy = strip.direction == kDown ? 1 : -1;
  result.begin = strip.begin;
  result.end = strip.end;
  result.crossing_count = strip.paths;
  for (int i = 0; i < kMaxCrossings; ++i) {
    const int path = strip.first_path + (i < strip.paths ? i : 0);
    // With no row before, the paths start here and ignore what they read.
    result.crossings[i] = {kColumnsPerRow[path], path_row(in == nullptr ? out : in, path),
                           path_row(out, path)};
  }
  if (!keeps_costs()) {
    result.costs = scratch.costs + index * sweep_cost_bytes_;
  } else if (strip.direction == inward_at(band) && strip.first_path == 0) {
    // The order of the lanes follows the direction, so costs are kept only in the second pass's.
    result.costs = kept_costs_ + (band * sweeps_in_each() + index) * sweep_cost_bytes_;
    result.has_costs = (strip.direction == kDown ? band : count_ - 1 - band) < reach_[strip.direction];
  }
  result.cost_block = scratch.cost_block;
  result.sums = scratch.sums + index * sweep_cost_bytes_ * sum_bytes(frame_);
  result.windows = scratch.windows;
  result.spare = scratch.spare;
  return result;
}

}  // namespace resstac::cpu
