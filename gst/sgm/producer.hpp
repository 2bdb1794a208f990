// Turns a pair of frames into output buffers, following changes of caps and settings.
#pragma once

#include <cstdint>
#include <memory>

#include "gst/sgm/frame_matcher.hpp"
#include "gst/sgm/shared_state.hpp"

namespace resstac::gst::sgm {

/// By sink pad. A packed frame stands on the left, and the right is empty.
using FramePair = BothSides<InputFrame>;

class Producer {
 public:
  struct Outcome {
    GstFlowReturn flow = GST_FLOW_OK;
    bool matched = false;
    std::int64_t match_time = 0;
    Coverage coverage;
  };

  explicit Producer(SharedState& state) : state_(state) {}

  /// Matches the pair, whose frames have one size, and pushes the result. Throws Error.
  /// `assess` asks for Coverage::reliable.
  Outcome produce(FramePair frames, Layout layout, const Options& options, bool discontinuous, bool assess);

  /// Rises with each change of the frames' format or the settings.
  std::uint64_t matchers_made() const { return matchers_made_; }

  /// Those of the last pair.
  const Settings& settings() const { return matcher_->settings(); }

 private:
  void configure(const FramePair& frames, Layout layout, const Options& options);
  void make_matcher(const Settings& settings);

  SharedState& state_;
  std::shared_ptr<const PairFormat> format_;
  std::unique_ptr<FrameMatcher> matcher_;
  std::uint64_t settings_revision_ = 0;
  std::uint64_t matchers_made_ = 0;
  Owned<GstCaps> disparity_caps_;
  Owned<GstCaps> confidence_caps_;
};

}  // namespace resstac::gst::sgm
