// From two views to the winner of each node: features, costs and all the paths.
#pragma once

#include "cuda/kernels/costs.hpp"
#include "cuda/runtime.hpp"
#include "src/matcher/engine.hpp"

namespace resstac::cuda {

class Aggregation {
 public:
  static std::uint64_t bytes_needed(const Parameters& parameters);

  /// How many keys a row of Winners::right holds.
  static int right_key_columns(const Parameters& parameters);

  /// Waits for the stream.
  Aggregation(const Parameters& parameters, const Stream& stream);

  void run(const ViewPair& views, const Winners& winners, const Stream& stream) const;

  /// What run() leaves behind.
  CostInputs cost_inputs() const;
  Rows<const std::uint8_t> node_greys() const { return rows_of<const std::uint8_t>(node_greys_); }

 private:
  struct Extents {
    explicit Extents(const Parameters& parameters);

    Extent features;
    Extent node_greys;
    Extent stored_costs;
    Extent volumes;
  };

  Volumes volumes() const;
  void prepare_costs(const ViewPair& views, Rows<Key> right_keys, const Stream& stream) const;
  void walk_paths(Rows<const std::uint8_t> greys, const Stream& stream) const;
  void find_winners(const Winners& winners, const Stream& stream) const;

  Parameters parameters_;
  CellLayout layout_ = CellLayout::of(parameters_.settings.num_disparities);
  Extents extents_{parameters_};
  Buffer left_features_ = extents_.features.allocate();
  Buffer right_features_ = extents_.features.allocate();
  Buffer node_greys_ = extents_.node_greys.allocate();
  Buffer stored_costs_ = extents_.stored_costs.allocate();
  Buffer volumes_ = extents_.volumes.allocate();
  Buffer p2_by_contrast_;
};

}  // namespace resstac::cuda
