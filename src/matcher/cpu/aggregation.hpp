// Runs the sweeps over the image in two passes, without ever holding all its sums.
//
// The image is cut into bands of a few rows, and each thread gets a segment of bands. The first pass carries
// the paths inwards from the top and the bottom, and keeps them only where bands meet. The second works
// outwards: it redoes the inward paths of one band, adds all the others, and has the winners while the band
// is in the cache.
#pragma once

#include <array>
#include <vector>

#include "src/matcher/cpu/kernels.hpp"
#include "src/matcher/cpu/memory.hpp"
#include "src/matcher/cpu/stripes.hpp"

namespace resstac::cpu {

/// Takes each row's winners, on the thread that found them.
class WinnerSink {
 public:
  virtual void take(int segment, int y, const WinnerRows& row) = 0;

 protected:
  ~WinnerSink() = default;
};

class Aggregation {
 public:
  Aggregation(const Frame& frame, const Kernels& kernels, int threads, Memory& memory);

  /// The image's height, rounded up to whole bands.
  int rows() const { return bands_ * band_rows_; }
  int segments() const { return segments_.count(); }

  /// How much scratch run() needs. Its contents before and after do not matter.
  std::uint64_t checkpoint_bytes() const;

  void run(std::uint8_t* checkpoints, bool finds_runners_up, WinnerSink& sink, ThreadPool& pool);

 private:
  enum Direction { kDown, kUp };

  /// One row of every path that crosses the rows in one direction; null if there is none.
  using PathRows = std::uint8_t*;

  struct Workspace {
    std::array<PathRows, 2> inward{};  // between sweeps
    std::array<PathRows, 2> outward{};
    std::uint8_t* costs = nullptr;
    std::uint8_t* sums = nullptr;
    std::uint8_t* windows = nullptr;
    std::uint8_t* spare = nullptr;
    WinnerRows winners{};
  };

  /// The part of the first pass that one thread does in one go.
  struct Share {
    Direction direction;
    int begin;  // columns
    int end;
    int first_path;
    int paths;
  };

  Direction inward_direction(int segment) const { return 2 * segment < segments() ? kDown : kUp; }
  /// A diagonal reads the column behind the one that it writes, unless the skew between lanes keeps them
  /// apart.
  bool updates_in_place() const { return crossings_ == 1 || kernels_.lanes > 1; }
  void place_checkpoints();
  void reserve(Workspace& workspace, Memory& memory) const;
  PathRows checkpoint(Direction direction, int boundary) const;
  PathRow path_row(PathRows rows, int path) const;
  PathRows next_rows(const std::array<PathRows, 2>& pair, const std::uint8_t* current) const;
  Sweep sweep_of(const Workspace& workspace, const Share& share, int band, int index, PathRows in,
                 PathRows out) const;
  void run_first_pass(int segment) const;
  void carry_inwards(const Workspace& workspace, const Share& share) const;
  void run_second_pass(int segment, bool finds_runners_up, WinnerSink& sink) const;

  const Frame& frame_;
  const Kernels& kernels_;
  int crossings_;  // paths in each direction
  int band_rows_;
  int bands_;
  Stripes segments_;  // of bands
  int pixel_bytes_;   // in a PathRow
  std::uint64_t path_row_bytes_;
  std::uint64_t sweep_cost_bytes_;
  // For each boundary between bands, from the image's top edge on: the number of its checkpoint, or kNone.
  std::array<std::vector<int>, 2> checkpoint_numbers_;
  std::array<int, 2> bands_crossed_{};  // in the first pass
  int checkpoint_count_ = 0;
  std::uint8_t* checkpoints_ = nullptr;
  std::vector<Workspace> workspaces_;
};

}  // namespace resstac::cpu
