// From two views to the winner of each pixel: features, costs and all the paths.
#pragma once

#include <vector>

#include "cuda/device.hpp"
#include "cuda/kernels/paths.hpp"
#include "src/matcher/engine.hpp"

namespace resstac::cuda {

class Aggregation {
 public:
  /// What the last path should leave behind; see WinnerArguments.
  struct Outputs {
    Rows<WinnerRecord> winners{};
    Rows<Key> mirrored_keys{};
    Rows<Key> right_keys{};
    bool wants_runner_up = false;
    bool wants_neighbours = false;
  };

  static std::uint64_t bytes_needed(const Parameters& parameters);

  explicit Aggregation(const Parameters& parameters);

  void run(Rows<const std::uint8_t> left, Rows<const std::uint8_t> right, const Outputs& outputs,
           const Stream& stream) const;

 private:
  /// A path that runs beside the others.
  struct Branch {
    Stream stream;
    Event done;
  };

  PathInputs prepare_costs(Rows<const std::uint8_t> left, Rows<const std::uint8_t> right,
                           const Stream& stream) const;
  void store_paths(const PathInputs& inputs, const Stream& stream) const;
  void store_path(const PathInputs& inputs, int path, const Stream& stream) const;

  Parameters parameters_;
  CellLayout layout_;
  Buffer left_features_;
  Buffer right_features_;
  Buffer stored_costs_;
  Buffer volumes_;
  Buffer p2_by_contrast_;
  Event costs_ready_;
  std::vector<Branch> branches_;
};

}  // namespace resstac::cuda
