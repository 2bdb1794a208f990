// The sink_colour pad of resstacpointcloud. It holds views until the depth of the same moment arrives.
#pragma once

#include <gst/video/video.h>

#include <condition_variable>
#include <deque>
#include <mutex>
#include <optional>

#include "gst/common/liveness.hpp"
#include "src/grey/grey.hpp"

namespace resstac::gst {

/// The query function of both sink pads, which take rows of any length.
gboolean query_frame_reader(GstPad* pad, GstObject* element, GstQuery* query);

/// The running time by which views and depth are paired, or GST_CLOCK_TIME_NONE.
GstClockTime pairing_time(const GstSegment& segment, GstClockTime timestamp);

struct ColourView {
  Owned<GstBuffer> buffer;
  GstVideoInfo video;
  GstClockTime running_time;

  /// The left view within the mapped buffer. Throws Error for a packing that cannot be split.
  grey::Image left_of(const GstVideoFrame& frame) const;
};

class ColourPad {
 public:
  static void add_template(GstElementClass* element_class);

  /// For request_new_pad. Null if the pad exists.
  GstPad* request(GstElement* element, GstPadTemplate* pad_template);
  void release(GstElement* element, GstPad* pad);

  void start();
  void stop();  // wakes both streaming threads

  /// The rest is for the depth stream. Give this each of its events, and the running time at which a gap
  /// ends.
  void follow_depth(GstEvent* event);
  void skip_to(GstClockTime running_time);

  bool is_linked() const;

  /// Waits for the view of that time, and drops earlier ones. Nothing if it will not come, or if a live one
  /// is late.
  std::optional<ColourView> take(GstClockTime running_time, bool is_live);

  /// Whether take() gave up because the depth stream is being flushed or stopped.
  bool is_interrupted() const;

 private:
  static GstFlowReturn chain(GstPad* pad, GstObject* element, GstBuffer* buffer);
  static gboolean event(GstPad* pad, GstObject* element, GstEvent* event);

  GstFlowReturn add(GstPad* pad, Owned<GstBuffer> buffer);
  void follow_colour(GstEvent* event);
  void drop_before(GstClockTime running_time);

  Liveness liveness_;

  mutable std::mutex mutex_;
  std::condition_variable changed_;
  GstPad* pad_ = nullptr;
  std::optional<GstVideoInfo> video_;
  GstSegment segment_{};
  std::deque<ColourView> views_;
  struct Stream {
    bool flushing = false;
    bool ended = false;

    void follow(GstEvent* event);
  } colour_, depth_;
};

}  // namespace resstac::gst
