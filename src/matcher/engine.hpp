// What a back end implements.
#pragma once

#include <cstdint>

#include "resstac/resstac.hpp"

namespace resstac {

/// Settings that have been checked, with the penalties decided, and the frame size.
struct Parameters {
  Settings settings;
  int width = 0;
  int height = 0;
  int node_side = 1;  // what is matched are nodes: pixels, or squares of them
  int columns = 0;    // of nodes
  int rows = 0;
  int p1 = 0;           // on the scale of the costs
  int p2 = 0;           // at least p1
  int sum_ceiling = 0;  // sums over paths saturate here: 255, or 65535, which no sum reaches
  int uniqueness = 0;
  int largest_speckle = 0;  // nodes
  bool smoothing = false;
  bool aligns_rows = false;  // which is done before an engine sees the views
  bool bridges_gaps = false;
  bool has_lookout = false;
};

/// Throws Error for impossible settings or a frame past the limits.
Parameters resolve(const Settings& settings, int width, int height);

/// Throws Error if `bytes` is past kMaxWorkingBytes.
void check_working_bytes(const Parameters& parameters, std::uint64_t bytes);

/// The error for an allocation of `bytes` that failed.
Error out_of_memory(const Parameters& parameters, std::uint64_t bytes);

class Engine {
 public:
  virtual ~Engine() = default;

  /// The planes are in host memory and have the size that the engine was made for.
  virtual TooNear match(const Views& views, const Results& results) = 0;
  virtual std::uint64_t working_bytes() const = 0;
  virtual int threads() const { return 1; }
};

}  // namespace resstac
