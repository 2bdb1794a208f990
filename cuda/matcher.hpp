// Semi-global matching of frames that are on the device.
#pragma once

#include <cstdint>
#include <memory>

#include "cuda/device.hpp"
#include "src/matcher/engine.hpp"

namespace resstac::cuda {

/// Owns its working memory and a side stream, so match() allocates and creates nothing.
class DeviceMatcher {
 public:
  /// `parameters` come from resolve(). Throws Error if the GPU fails or lacks the memory.
  explicit DeviceMatcher(const Parameters& parameters);
  ~DeviceMatcher();
  DeviceMatcher(const DeviceMatcher&) = delete;
  DeviceMatcher& operator=(const DeviceMatcher&) = delete;

  /// Queues one frame. All planes are on the device and may have any stride. The results are complete once
  /// `stream` gets past this work. Frames share working memory, so give every call the same stream.
  void match(const Views& views, const Results& results, const Stream& stream);

  /// For the last frame, once its stream has got past match(). Does not wait.
  TooNear too_near() const;

  std::uint64_t working_bytes() const;

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace resstac::cuda
