// The image as bands of a few rows, the segments that those form, and the paths kept where bands meet.
#pragma once

#include <array>
#include <vector>

#include "src/matcher/cpu/kernels.hpp"
#include "src/matcher/cpu/memory.hpp"
#include "src/matcher/cpu/stripes.hpp"

namespace resstac::cpu {

enum Direction { kDown, kUp };

/// One row of every path that crosses the rows in one direction; null if there is none.
using PathRows = std::uint8_t*;

/// Holds PathRows from one sweep to the next.
struct PathBuffer {
  std::array<PathRows, 2> rows{};  // the second only where they cannot be updated in place

  /// Where a sweep that reads `in` may write.
  PathRows after(const std::uint8_t* in) const {
    return in == rows[0] && rows[1] != nullptr ? rows[1] : rows[0];
  }
};

/// Some of the columns and paths in one direction.
struct Strip {
  Direction direction;
  int begin;  // columns
  int end;
  int first_path;
  int paths;
};

/// What one thread's sweeps write for themselves.
struct SweepScratch {
  std::uint8_t* costs = nullptr;  // for a band, unless all are kept
  std::uint8_t* sums = nullptr;   // for a band
  std::uint8_t* cost_block = nullptr;
  std::uint8_t* windows = nullptr;
  std::uint8_t* spare = nullptr;
};

class Bands {
 public:
  Bands(const Frame& frame, int lanes, int threads, Memory& memory);

  int count() const { return count_; }
  int rows_in_each() const { return rows_in_each_; }
  int sweeps_in_each() const { return rows_in_each_ / lanes_; }
  int paths_each_way() const { return paths_each_way_; }

  /// One for each thread that sweeps. There are no more than bands.
  const Stripes& segments() const { return segments_; }

  /// The direction from the nearer edge of the image.
  Direction inward(int segment) const { return 2 * segment < segments_.count() ? kDown : kUp; }

  /// Nodes of several pixels are few enough for the first pass to leave all their costs to the second.
  bool keeps_costs() const { return frame_.parameters.node_side > 1; }

  /// How many bands lie between the image's edge and the last checkpoint in that direction.
  int reach(Direction direction) const { return reach_[direction]; }

  std::uint64_t checkpoint_bytes() const { return path_rows_bytes() * checkpoint_count_; }
  void place_checkpoints(std::uint8_t* place) { checkpoints_ = place; }

  /// Boundary b is the top of band b. Null where no segment needs one.
  PathRows checkpoint(Direction direction, int boundary) const;

  void reserve(PathBuffer& buffer, Memory& memory) const;
  void reserve(SweepScratch& scratch, Memory& memory) const;

  /// A band's sweeps are numbered in the strip's direction.
  Sweep sweep(const SweepScratch& scratch, const Strip& strip, int band, int index, PathRows in,
              PathRows out) const;

 private:
  void number_checkpoints();
  Direction inward_at(int band) const {
    return band < segments_.top((segments_.count() + 1) / 2) ? kDown : kUp;
  }
  std::uint64_t path_rows_bytes() const { return path_row_bytes_ * paths_each_way_; }
  PathRow path_row(PathRows rows, int path) const;

  const Frame& frame_;
  int lanes_;
  int paths_each_way_;
  int rows_in_each_;
  int count_;
  Stripes segments_;
  int pixel_bytes_;  // in a PathRow
  std::uint64_t path_row_bytes_;
  std::uint64_t sweep_cost_bytes_;
  std::array<std::vector<int>, 2> checkpoint_numbers_;  // for each boundary
  std::array<int, 2> reach_{};
  int checkpoint_count_ = 0;
  std::uint8_t* checkpoints_ = nullptr;
  std::uint8_t* kept_costs_ = nullptr;
};

}  // namespace resstac::cpu
