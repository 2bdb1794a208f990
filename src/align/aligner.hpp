// Measures and corrects the rows of frames in host memory, around a matcher.
#pragma once

#include <cstdint>
#include <vector>

#include "src/align/tracker.hpp"

namespace resstac::align {

/// Owns its working memory, so a frame allocates nothing.
class Aligner {
 public:
  /// The settings and the size have been checked.
  Aligner(const Settings& settings, int width, int height, bool may_correct,
          const Kernels& kernels = fastest_kernels());

  /// The views to match, which are valid until the next call.
  Views prepare(const Views& views);
  /// Call with the results of matching those.
  void finish(const Results& results) const;

  Tracker& tracker() { return tracker_; }
  const Tracker& tracker() const { return tracker_; }
  std::uint64_t working_bytes() const { return prober_.working_bytes() + right_.size() + right_mask_.size(); }

 private:
  int disparity_offset_;
  const Kernels& kernels_;
  Tracker tracker_;
  HostProber prober_;
  std::vector<std::uint8_t> right_;
  std::vector<std::uint8_t> right_mask_;
};

}  // namespace resstac::align
