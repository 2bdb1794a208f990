// The work of the source pad's task, from one start of the element to the next stop. collect.cpp chooses the
// frames, and process.cpp turns them into output.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "gst/sgm/diagnostics.hpp"
#include "gst/sgm/element.hpp"
#include "gst/sgm/frame_matcher.hpp"
#include "gst/sgm/qos.hpp"

namespace resstac::gst::sgm {

class Task {
 public:
  explicit Task(Element& element);

  /// Drops one frame or handles one pair. `timed_out` says that wake_time() has come. Throws Error.
  GstFlowReturn step(bool timed_out);

  /// The running time at which a live stream wants a step although a view has no frame.
  GstClockTime wake_time() const;

  /// Until the first output: finds whether sink_left carries both views. Throws Error if the layout
  /// property, the caps and the links contradict each other.
  void find_packing();

  void renegotiate() { disparity_.renegotiate(); }

 private:
  /// By sink pad. A packed frame stands on the left, and the right is empty.
  using Frames = BothSides<InputFrame>;
  using Formats = BothSides<std::shared_ptr<const InputFormat>>;

  struct Outputs {
    GstFlowReturn flow = GST_FLOW_OK;
    Owned<GstBuffer> disparity;
    Owned<GstBuffer> confidence;  // null if no pad wants it
  };

  // collect.cpp
  GstFlowReturn collect_packed();
  GstFlowReturn collect_separate(bool timed_out);
  bool lies_in_gap(Side side);
  bool is_early(const Candidate& frame) const;
  bool is_new_timeline();
  void drop_early(Side side, const Candidate& frame);
  GstFlowReturn drop_unpaired(Side side, const BothSides<Candidate>& candidates);
  GstFlowReturn drop(Side side, bool leaves_gap);
  void count_drop(Side side);
  GstFlowReturn admit(Frames frames);
  bool sizes_agree(const Frames& frames);
  bool drop_if_late(const InputFrame& frame, std::int64_t period);
  GstFlowReturn finish();
  std::optional<std::int64_t> running_time_now() const;
  std::optional<std::int64_t> running_time_since(std::optional<std::int64_t> start) const;

  // process.cpp
  GstFlowReturn process(Frames frames, std::int64_t period);
  GstFlowReturn push_gap_for(const InputFrame& frame);
  void push_gap_until_now();
  void fill_empty_stream();
  void configure(const Formats& inputs);
  void announce_matcher();
  void prepare_pads(const InputFrame& frame, bool at_once);
  Outputs acquire(Outputs own);
  GstFlowReturn push(Outputs outputs);

  Element& element_;
  Options options_;                         // as requested at this step
  std::optional<std::int64_t> latency_;     // of a live stream: what upstream and the base class add
  std::optional<std::int64_t> position_;    // the running time of the last frame that was used up
  std::optional<std::int64_t> sent_until_;  // the running time at which the last output or gap ended
  bool discontinuous_ = true;
  int early_frames_ = 0;   // in a row
  int unequal_pairs_ = 0;  // likewise
  bool sizes_have_agreed_ = false;
  std::string unequal_sizes_;
  Qos qos_;
  Diagnostics diagnostics_;

  std::shared_ptr<PairFormat> format_;  // this and the rest follow configure()
  std::unique_ptr<FrameMatcher> matcher_;
  Owned<GstCaps> disparity_caps_;
  Owned<GstCaps> confidence_caps_;
  Remarks posted_;
  SrcPad disparity_;
  std::optional<SrcPad> confidence_;  // while that pad is linked
};

}  // namespace resstac::gst::sgm
