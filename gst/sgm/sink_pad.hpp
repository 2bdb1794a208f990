// The sink pads, a subclass of GstAggregatorPad, and the frames that wait on them.
#pragma once

#include <gst/base/gstaggregator.h>

#include <atomic>
#include <cstdint>
#include <memory>
#include <optional>

#include "gst/sgm/formats.hpp"
#include "gst/sgm/pairing.hpp"

namespace resstac::gst::sgm {

class Element;

/// A frame with the caps and the segment that it arrived under.
struct InputFrame {
  Owned<GstBuffer> buffer;
  std::shared_ptr<const InputFormat> format;
  GstSegment segment{};  // always in time
  guint32 segment_seqnum = GST_SEQNUM_INVALID;
  std::optional<std::int64_t> running_time;
  std::int64_t period = 0;  // 0: unknown
};

class SinkPad {
 public:
  static GType type();
  static SinkPad* add_to(Element& element, Side side);
  static SinkPad& of(GstAggregatorPad* pad);

  // For the task.

  /// Throws Error for caps that the element cannot read.
  void set_caps(GstCaps* caps);
  void set_segment_seqnum(guint32 seqnum) { segment_seqnum_ = seqnum; }
  const std::shared_ptr<const InputFormat>& format() const { return format_; }

  /// Discards gaps and frames outside the segment. Returns whether a frame is left to look at.
  bool has_frame();
  /// If a gap is first in line, the running time before which no frame will come.
  std::optional<std::int64_t> gap_end() const;
  /// True once a frame can no longer come.
  bool is_exhausted() { return gst_aggregator_pad_is_eos(pad_) && !has_frame(); }
  /// The oldest frame's times; has_frame() must hold. `give_up` ends the wait for its successor.
  Candidate candidate(bool give_up);
  /// Takes the oldest frame off the pad but keeps it first in line, so that its successor can arrive.
  void look_ahead();
  bool is_looking_ahead() const { return held_.has_value(); }
  /// The oldest frame. Its buffer is null if a flush has just taken it.
  InputFrame take();
  /// An empty frame at the start of the segment.
  InputFrame placeholder() const;
  /// Returns whether there was one on the pad.
  bool discard_frame() { return pop() != nullptr; }
  /// Forgets what was held before a flush. Returns whether there was one.
  bool settle_flush();
  void reset();

  // For any thread.

  Side side() const { return side_; }
  GstPad* pad() const { return GST_PAD_CAST(pad_); }
  bool is_linked() const { return gst_pad_is_linked(pad()) != FALSE; }
  std::int64_t period() const { return period_; }
  std::uint64_t arrivals() const { return arrivals_; }
  bool has_waiting() const { return waiting_ > 0; }
  bool has_ended() const { return ended_; }

  /// Refuses frames until the next flush, and stops the base class from waiting for any. If frames are
  /// waiting, call it again once they are gone.
  void close();
  /// Sends the end of the stream after all, if ignore-eos has withheld one.
  void deliver_ignored_eos();
  /// Remembers caps that upstream offered in vain, to explain the failure that may follow.
  void note_refusal(GstCaps* caps);

  // The watchdog raises these, and the next frame lowers them.
  std::atomic<bool> overdue{false};  // the other side's frames should wait no longer
  std::atomic<bool> stalled{false};  // the user has been told

 private:
  SinkPad(Element& element, Side side, GstAggregatorPad* pad) : element_(element), side_(side), pad_(pad) {}

  static GstPadProbeReturn on_arrival(GstPad* pad, GstPadProbeInfo* info, gpointer data);
  bool admit_frame();
  bool admit_event(GstEvent* event);
  void flush();
  InputFrame describe(GstBuffer* buffer) const;
  Owned<GstBuffer> pop();

  Element& element_;
  Side side_;
  GstAggregatorPad* pad_;
  std::shared_ptr<const InputFormat> format_;
  guint32 segment_seqnum_ = GST_SEQNUM_INVALID;
  std::optional<InputFrame> held_;
  std::optional<std::int64_t> previous_time_;

  std::atomic<std::int64_t> period_{0};
  std::atomic<std::uint64_t> arrivals_{0};
  std::atomic<int> waiting_{0};  // on the pad, or blocked on their way there
  std::atomic<bool> ended_{false};
  std::atomic<bool> eos_ignored_{false};
  std::atomic<bool> closed_{false};
  std::atomic<bool> flushed_{false};
  Owned<GstCaps> refused_;  // under the pad's object lock
};

}  // namespace resstac::gst::sgm
