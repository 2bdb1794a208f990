// What the element has done since it started.
#pragma once

#include <gst/gst.h>

#include <cstdint>
#include <mutex>

#include "gst/common/owned.hpp"
#include "gst/sgm/side.hpp"
#include "resstac/resstac.hpp"

namespace resstac::gst::sgm {

struct Statistics {
  std::uint64_t pairs = 0;
  BothSides<std::uint64_t> dropped{};  // frames that found no partner, by sink pad
  std::uint64_t dropped_late = 0;      // pairs
  std::int64_t skew = 0;
  std::uint64_t frame_time = 0;
  double density = 0;
  Backend backend = Backend::automatic;
  int threads = 0;
  std::uint64_t working_bytes = 0;

  Owned<GstStructure> to_structure() const;
};

/// Written by the streaming thread, read by any.
class SharedStatistics {
 public:
  template <typename Change>
  void update(Change&& change) {
    const std::lock_guard lock(mutex_);
    change(statistics_);
  }

  Statistics read() const {
    const std::lock_guard lock(mutex_);
    return statistics_;
  }

  /// Posts the figures as an element message.
  void post(GstElement* element) const;

 private:
  mutable std::mutex mutex_;
  Statistics statistics_;
};

}  // namespace resstac::gst::sgm
