#include "gst/pointcloud/colour_pad.hpp"

#include <algorithm>
#include <chrono>
#include <utility>

#include "gst/common/errors.hpp"
#include "gst/common/grey_format.hpp"
#include "gst/common/mapped_frame.hpp"
#include "gst/common/packing.hpp"
#include "gst/common/stream_info.hpp"

namespace resstac::gst {
namespace {

constexpr const char* kName = "sink_colour";
constexpr GstClockTime kTolerance = GST_MSECOND;  // Matroska keeps no finer times

// A camera is never held up: it also feeds the matcher, whose depth is what frees the views.
constexpr std::size_t kMostLiveViews = 32;
constexpr std::chrono::milliseconds kLivePatience{100};

// A recording's video can begin long before its disparity.
constexpr std::size_t kMostHeldBytes = 250'000'000;

ColourPad& owner_of(GstPad* pad) { return *static_cast<ColourPad*>(gst_pad_get_element_private(pad)); }

/// Frames without times go together in their order.
bool is_before(GstClockTime earlier, GstClockTime later) {
  return GST_CLOCK_TIME_IS_VALID(earlier) && GST_CLOCK_TIME_IS_VALID(later) && earlier + kTolerance < later;
}

}  // namespace

gboolean query_frame_reader(GstPad* pad, GstObject* element, GstQuery* query) {
  if (GST_QUERY_TYPE(query) != GST_QUERY_ALLOCATION) return gst_pad_query_default(pad, element, query);
  gst_query_add_allocation_meta(query, GST_VIDEO_META_API_TYPE, nullptr);
  return TRUE;
}

GstClockTime pairing_time(const GstSegment& segment, GstClockTime timestamp) {
  if (segment.format != GST_FORMAT_TIME || !GST_CLOCK_TIME_IS_VALID(timestamp)) return GST_CLOCK_TIME_NONE;
  // A seek can land within a frame, which then starts before its segment.
  return gst_segment_to_running_time(&segment, GST_FORMAT_TIME,
                                     std::clamp(timestamp, segment.start, segment.stop));
}

grey::Image ColourView::left_of(const GstVideoFrame& frame) const {
  const auto bytes = first_plane_of<const std::uint8_t>(frame);
  const grey::Image whole{bytes.data, bytes.width, bytes.height, bytes.stride,
                          grey_format_of(video, 0).value()};
  const Packing packing = packing_in(video);
  if (packing == Packing::single) return whole;
  const int width = packing == Packing::side_by_side ? (whole.width + 1) / 2 : whole.width;
  const int height = packing == Packing::top_bottom ? (whole.height + 1) / 2 : whole.height;
  const bool is_first = first_view_in(video) == Side::left;
  return whole.crop(is_first ? 0 : whole.width - width, is_first ? 0 : whole.height - height, width, height);
}

void ColourPad::add_template(GstElementClass* element_class) {
  const Owned<GstCaps> caps(gst_caps_from_string(
      GST_VIDEO_CAPS_MAKE("{ RGB, BGR, RGBx, BGRx, xRGB, xBGR, RGBA, BGRA, ARGB, ABGR, GRAY8 }")));
  gst_element_class_add_pad_template(element_class,
                                     gst_pad_template_new(kName, GST_PAD_SINK, GST_PAD_REQUEST, caps.get()));
}

GstPad* ColourPad::request(GstElement* element, GstPadTemplate* pad_template) {
  std::unique_lock lock(mutex_);
  if (pad_ != nullptr) return nullptr;
  GstPad* pad = pad_ = gst_pad_new_from_template(pad_template, kName);
  colour_ = {};
  lock.unlock();
  liveness_.forget();
  gst_pad_set_element_private(pad, this);
  gst_pad_set_chain_function(pad, chain);
  gst_pad_set_event_function(pad, event);
  gst_pad_set_query_function(pad, query_frame_reader);
  gst_element_add_pad(element, pad);
  return pad;
}

void ColourPad::release(GstElement* element, GstPad* pad) {
  {
    const std::lock_guard lock(mutex_);
    pad_ = nullptr;
    colour_.flushing = true;
    views_.clear();
    changed_.notify_all();
  }
  gst_pad_set_active(pad, FALSE);
  gst_element_remove_pad(element, pad);
}

void ColourPad::start() {
  liveness_.forget();
  const std::lock_guard lock(mutex_);
  colour_ = depth_ = {};
  video_.reset();
  gst_segment_init(&segment_, GST_FORMAT_UNDEFINED);
}

void ColourPad::stop() {
  const std::lock_guard lock(mutex_);
  colour_.flushing = depth_.flushing = true;
  views_.clear();
  changed_.notify_all();
}

void ColourPad::Stream::follow(GstEvent* event) {
  const GstEventType type = GST_EVENT_TYPE(event);
  if (type == GST_EVENT_FLUSH_START || type == GST_EVENT_FLUSH_STOP) flushing = type == GST_EVENT_FLUSH_START;
  if (type == GST_EVENT_FLUSH_STOP || type == GST_EVENT_STREAM_START || type == GST_EVENT_SEGMENT)
    ended = false;
  if (type == GST_EVENT_EOS || type == GST_EVENT_SEGMENT_DONE) ended = true;
}

void ColourPad::follow_depth(GstEvent* event) {
  const std::lock_guard lock(mutex_);
  depth_.follow(event);
  changed_.notify_all();
}

void ColourPad::follow_colour(GstEvent* event) {
  const std::lock_guard lock(mutex_);
  colour_.follow(event);
  changed_.notify_all();
  if (GST_EVENT_TYPE(event) == GST_EVENT_FLUSH_START) views_.clear();
  if (GST_EVENT_TYPE(event) == GST_EVENT_SEGMENT) gst_event_copy_segment(event, &segment_);
  if (GST_EVENT_TYPE(event) != GST_EVENT_CAPS) return;
  GstCaps* caps = nullptr;
  gst_event_parse_caps(event, &caps);
  if (read_stream_info(caps).side == Side::right) {
    throw ElementError(
        Error::Kind::input,
        "sink_colour has the right view, but depth is aligned with the left. Link the left view.");
  }
  video_ = video_info_of(caps);
}

GstFlowReturn ColourPad::add(GstPad* pad, Owned<GstBuffer> buffer) {
  const bool is_live = liveness_.is_live(pad);
  std::unique_lock lock(mutex_);
  if (!video_) return GST_FLOW_NOT_NEGOTIATED;
  changed_.wait(lock, [&] {
    return is_live || colour_.flushing || depth_.ended || views_.size() * video_->size < kMostHeldBytes;
  });
  if (colour_.flushing) return GST_FLOW_FLUSHING;
  if ((is_live || depth_.ended) && views_.size() >= kMostLiveViews) views_.pop_front();

  const GstClockTime running_time = pairing_time(segment_, GST_BUFFER_PTS(buffer.get()));
  views_.push_back({std::move(buffer), *video_, running_time});
  changed_.notify_all();
  return GST_FLOW_OK;
}

void ColourPad::drop_before(GstClockTime running_time) {
  while (!views_.empty() && is_before(views_.front().running_time, running_time)) {
    views_.pop_front();
    changed_.notify_all();
  }
}

void ColourPad::skip_to(GstClockTime running_time) {
  const std::lock_guard lock(mutex_);
  drop_before(running_time);
}

std::optional<ColourView> ColourPad::take(GstClockTime running_time, bool is_live) {
  std::unique_lock lock(mutex_);
  const auto deadline = std::chrono::steady_clock::now() + kLivePatience;
  while (drop_before(running_time), views_.empty()) {
    if (pad_ == nullptr || colour_.ended || depth_.flushing) return std::nullopt;
    if (!is_live) {
      changed_.wait(lock);
    } else if (changed_.wait_until(lock, deadline) == std::cv_status::timeout) {
      return std::nullopt;
    }
  }
  if (is_before(running_time, views_.front().running_time)) return std::nullopt;
  std::optional<ColourView> view(std::move(views_.front()));
  views_.pop_front();
  changed_.notify_all();
  return view;
}

bool ColourPad::is_linked() const {
  const std::lock_guard lock(mutex_);
  return pad_ != nullptr && gst_pad_is_linked(pad_);
}

bool ColourPad::is_interrupted() const {
  const std::lock_guard lock(mutex_);
  return depth_.flushing;
}

GstFlowReturn ColourPad::chain(GstPad* pad, GstObject* element, GstBuffer* buffer) {
  GstFlowReturn flow = GST_FLOW_ERROR;
  run_guarded(element, [&] { flow = owner_of(pad).add(pad, Owned<GstBuffer>(buffer)); });
  return flow;
}

/// The output is the depth stream's, so nothing is passed on from here.
gboolean ColourPad::event(GstPad* pad, GstObject* element, GstEvent* event) {
  const Owned<GstEvent> owned(event);
  return run_guarded(element, [&] { owner_of(pad).follow_colour(event); });
}

}  // namespace resstac::gst
