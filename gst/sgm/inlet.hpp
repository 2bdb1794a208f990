// A sink pad and the frames that wait on it.
#pragma once

#include <gst/base/gstaggregator.h>

#include <atomic>
#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>

#include "gst/sgm/input_format.hpp"
#include "gst/sgm/pairing.hpp"

namespace resstac::gst::sgm {

/// A frame with the caps and the segment that it arrived under.
struct InputFrame {
  Owned<GstBuffer> buffer;
  std::shared_ptr<const InputFormat> format;
  GstSegment segment{};  // always in time
  guint32 segment_seqnum = GST_SEQNUM_INVALID;
  std::optional<std::int64_t> running_time;
  std::int64_t period = 0;  // 0: unknown
};

class Inlet {
 public:
  /// Adds the pad to the element.
  Inlet(GstAggregator* element, Side side);

  // For the streaming thread.

  /// Throws Error for caps that the element cannot read.
  void set_caps(GstCaps* caps);
  void set_segment_seqnum(guint32 seqnum) { segment_seqnum_ = seqnum; }
  const std::shared_ptr<const InputFormat>& format() const { return format_; }

  /// Discards gaps and frames outside the segment. Returns whether a frame is left to look at.
  bool has_frame();
  /// If a gap is first in line, the running time before which no frame will come.
  std::optional<std::int64_t> gap_end() const;
  /// True once a frame can no longer come.
  bool is_exhausted();
  /// The oldest frame's times; has_frame() must hold. `give_up` ends the wait for its successor.
  Candidate candidate(bool give_up);
  /// Takes the oldest frame off the pad but keeps it first in line, so that its successor can arrive.
  void look_ahead();
  bool is_looking_ahead() const { return held_.has_value(); }
  /// The oldest frame. Its buffer is null if a flush has just taken it.
  InputFrame take();
  /// Forgets what was held before a flush. Returns whether there was one.
  bool settle_flush();
  void reset();

  // For any thread.

  GstAggregatorPad* pad() const { return pad_; }
  bool is_linked() const { return gst_pad_is_linked(GST_PAD_CAST(pad_)) != FALSE; }
  std::int64_t period() const { return period_; }
  std::uint64_t arrivals() const { return arrivals_; }
  bool has_waiting() const { return waiting_ > 0; }
  bool has_ended() const { return ended_; }

  /// Lasts until the next frame arrives.
  void mark_stalled() { stalled_ = true; }
  bool is_stalled() const { return stalled_; }

  /// Remembers caps that upstream offered in vain, to explain the failure that may follow.
  void note_refusal(GstCaps* caps);

 private:
  static GstPadProbeReturn observe(GstPad* pad, GstPadProbeInfo* info, gpointer data);
  void observe_event(GstEvent* event);
  InputFrame describe(GstBuffer* buffer) const;
  Owned<GstBuffer> pop();

  GstAggregator* element_;
  Side side_;
  GstAggregatorPad* pad_;  // owned by the element
  std::shared_ptr<const InputFormat> format_;
  guint32 segment_seqnum_ = GST_SEQNUM_INVALID;
  std::optional<InputFrame> held_;
  std::optional<std::int64_t> previous_time_;

  std::atomic<std::int64_t> period_{0};
  std::atomic<std::uint64_t> arrivals_{0};
  std::atomic<int> waiting_{0};
  std::atomic<bool> ended_{false};
  std::atomic<bool> stalled_{false};
  std::atomic<bool> flushed_{false};
  std::mutex refusal_mutex_;
  Owned<GstCaps> refused_;
};

}  // namespace resstac::gst::sgm
