// The streaming thread's work, from one start of the element to the next stop.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "gst/sgm/advice.hpp"
#include "gst/sgm/pacer.hpp"
#include "gst/sgm/producer.hpp"
#include "gst/sgm/shared_state.hpp"

namespace resstac::gst::sgm {

class Stream {
 public:
  explicit Stream(SharedState& state) : state_(state), producer_(state), advice_(state.element) {}

  /// Drops one frame or handles one pair. `timed_out` says that wake_time() has come. Throws Error.
  GstFlowReturn step(bool timed_out);

  /// The running time at which a live stream wants a step although one view has no frame.
  GstClockTime wake_time();

  /// Reads sink_left's caps and the layout property. Throws Error if they contradict the links.
  Layout update_layout(const Options& options);

 private:
  bool a_side_is_exhausted();
  bool drop_frame_in_gap(Side side, const Options& options);
  GstFlowReturn step_separate(const Options& options, bool timed_out);
  GstFlowReturn handle_pair(FramePair frames, Layout layout, const Options& options);
  bool sizes_agree(const FramePair& frames);
  bool drop_if_late(const InputFrame& frame, std::int64_t period, std::int64_t least_age);
  void report_latency(std::int64_t latency);
  void count_drop(Side side);
  GstFlowReturn finish(const Options& options);
  std::optional<std::int64_t> running_time_now() const;

  SharedState& state_;
  Producer producer_;
  Advice advice_;
  Pacer pacer_;
  bool discontinuous_ = true;
  bool sizes_have_agreed_ = false;
  int unequal_pairs_ = 0;  // in a row
  std::string unequal_sizes_;
};

/// What pairing adds to the latency with the caps known so far.
std::int64_t pairing_latency(const SharedState& state, const Options& options);

}  // namespace resstac::gst::sgm
