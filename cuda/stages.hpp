// The matcher's stages, in order: everything but the lookout.
#pragma once

#include "cuda/aggregation.hpp"
#include "cuda/kernels/filters.hpp"

namespace resstac::cuda {

class Stages {
 public:
  static std::uint64_t bytes_needed(const Parameters& parameters);

  /// Waits for the stream.
  Stages(const Parameters& parameters, const Stream& stream)
      : parameters_(parameters), aggregation_(parameters, stream) {}

  void match(const ViewPair& views, const Output& output, const Stream& stream) const;

 private:
  /// Those that the settings do not need are empty.
  struct Extents {
    explicit Extents(const Parameters& parameters);

    Extent best;
    Extent runner_up;
    Extent neighbours;
    Extent right_keys;
    Extent mirrored_view;
    Extent mirrored_best;
    Extent node_confidence;
    Extent nodes;
    Extent spare;
    Extent forest;
  };

  /// Each filter reads one frame and writes the other.
  struct Frames {
    Frame current;
    Frame spare;

    void swap() { std::swap(current, spare); }
  };

  template <typename Arguments>
  void run_on_nodes(const char* action, Kernel<Arguments> kernel, const Arguments& arguments,
                    const Stream& stream) const {
    launch_over_pixels(action, kernel, parameters_.columns, parameters_.rows, arguments, stream);
  }

  Frames frames_for(const Output& output) const;
  void match_right_view(const ViewPair& views, const Stream& stream) const;
  void estimate(const ViewPair& views, const Output& output, const Frame& frame, const Stream& stream) const;
  void remove_islands(Frames& frames, const Stream& stream) const;
  void smooth(Smoothing kind, Frames& frames, const Stream& stream) const;

  Parameters parameters_;
  Aggregation aggregation_;
  Extents extents_{parameters_};
  Buffer best_ = extents_.best.allocate();
  Buffer runner_up_ = extents_.runner_up.allocate();
  Buffer neighbours_ = extents_.neighbours.allocate();
  Buffer right_keys_ = extents_.right_keys.allocate();
  Buffer mirrored_left_ = extents_.mirrored_view.allocate();
  Buffer mirrored_right_ = extents_.mirrored_view.allocate();
  Buffer mirrored_best_ = extents_.mirrored_best.allocate();
  Buffer node_confidence_ = extents_.node_confidence.allocate();
  Buffer nodes_ = extents_.nodes.allocate();
  Buffer spare_ = extents_.spare.allocate();
  Buffer island_parents_ = extents_.forest.allocate();
  Buffer island_sizes_ = extents_.forest.allocate();
};

}  // namespace resstac::cuda
