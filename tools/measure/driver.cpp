#include "tools/measure/driver.hpp"

#include <gst/video/video.h>

#include <algorithm>
#include <stdexcept>

#include "tools/cli/output.hpp"

namespace resstac::measure {
namespace {

constexpr int kFramesPerSecond = 25;

gboolean accept_event(GstPad* /*pad*/, GstObject* /*parent*/, GstEvent* event) {
  gst_event_unref(event);
  return TRUE;
}

}  // namespace

Driver::Driver(const char* factory, const Properties& properties, const std::vector<const char*>& inputs,
               const std::vector<const char*>& outputs)
    : bus_(gst_bus_new()), received_(outputs.size()) {
  GstElement* made = gst_element_factory_make(factory, nullptr);
  if (!made) throw std::runtime_error(std::string("the plugin was built without ") + factory);
  element_.reset(GST_ELEMENT(gst_object_ref_sink(made)));
  set_properties(element(), properties);
  gst_bus_set_sync_handler(bus_.get(), on_message, this, nullptr);
  gst_element_set_bus(element(), bus_.get());
  for (const char* name : inputs) sources_.push_back(attach(name, GST_PAD_SRC));
  for (const char* name : outputs) sinks_.push_back(attach(name, GST_PAD_SINK));
}

Driver::~Driver() { gst_element_set_state(element(), GST_STATE_NULL); }

gst::Owned<GstPad> Driver::attach(const char* pad_name, GstPadDirection direction) {
  gst::Owned<GstPad> theirs(gst_element_get_static_pad(element(), pad_name));
  GstPadTemplate* request = gst_element_get_pad_template(element(), pad_name);
  if (!theirs && request) theirs.reset(gst_element_request_pad(element(), request, pad_name, nullptr));
  if (!theirs) throw std::runtime_error(std::string("the element has no pad ") + pad_name);

  gst::Owned<GstPad> ours(GST_PAD(gst_object_ref_sink(gst_pad_new(pad_name, direction))));
  if (direction == GST_PAD_SINK) {
    gst_pad_set_element_private(ours.get(), this);
    gst_pad_set_chain_function(ours.get(), receive);
    gst_pad_set_event_function(ours.get(), accept_event);
    gst_pad_link_full(theirs.get(), ours.get(), GST_PAD_LINK_CHECK_NOTHING);
  } else {
    // Not live, so the element waits for both views however long they take.
    gst_pad_set_query_function(ours.get(), [](GstPad* pad, GstObject* parent, GstQuery* query) -> gboolean {
      if (GST_QUERY_TYPE(query) != GST_QUERY_LATENCY) return gst_pad_query_default(pad, parent, query);
      gst_query_set_latency(query, FALSE, 0, GST_CLOCK_TIME_NONE);
      return TRUE;
    });
    gst_pad_link_full(ours.get(), theirs.get(), GST_PAD_LINK_CHECK_NOTHING);
  }
  gst_pad_set_active(ours.get(), TRUE);
  return ours;
}

void Driver::start(GstCaps* caps) {
  if (gst_element_set_state(element(), GST_STATE_PLAYING) == GST_STATE_CHANGE_FAILURE) {
    fail("the element did not start");
  }
  GstSegment segment;
  gst_segment_init(&segment, GST_FORMAT_TIME);
  for (const auto& source : sources_) {
    gst_pad_push_event(source.get(), gst_event_new_stream_start(GST_PAD_NAME(source.get())));
    gst_pad_push_event(source.get(), gst_event_new_caps(caps));
    gst_pad_push_event(source.get(), gst_event_new_segment(&segment));
  }
}

Buffers Driver::process(Buffers frames) {
  for (std::size_t i = 0; i < sources_.size(); ++i) {
    GstBuffer* frame = gst_buffer_make_writable(frames.at(i).release());
    GST_BUFFER_PTS(frame) = time_;
    GST_BUFFER_DURATION(frame) = GST_SECOND / kFramesPerSecond;
    const GstFlowReturn flow = gst_pad_push(sources_[i].get(), frame);
    if (flow != GST_FLOW_OK) fail(std::string("the element refused a frame: ") + gst_flow_get_name(flow));
  }
  time_ += GST_SECOND / kFramesPerSecond;

  std::unique_lock lock(mutex_);
  changed_.wait(lock, [this] {
    return !error_.empty() || std::find(received_.begin(), received_.end(), nullptr) == received_.end();
  });
  if (!error_.empty()) throw std::runtime_error(error_);
  return std::exchange(received_, Buffers(sinks_.size()));
}

gst::Owned<GstCaps> Driver::output_caps(std::size_t output) const {
  return gst::Owned<GstCaps>(gst_pad_get_current_caps(sinks_.at(output).get()));
}

void Driver::fail(const std::string& fallback) {
  // Stopping waits for the element's thread, which may still be posting the cause.
  gst_element_set_state(element(), GST_STATE_NULL);
  const std::lock_guard lock(mutex_);
  throw std::runtime_error(error_.empty() ? fallback : error_);
}

GstFlowReturn Driver::receive(GstPad* pad, GstObject* /*parent*/, GstBuffer* buffer) {
  auto& self = *static_cast<Driver*>(gst_pad_get_element_private(pad));
  const std::lock_guard lock(self.mutex_);
  for (std::size_t i = 0; i < self.sinks_.size(); ++i) {
    if (self.sinks_[i].get() == pad) self.received_[i].reset(buffer);
  }
  self.changed_.notify_one();
  return GST_FLOW_OK;
}

GstBusSyncReply Driver::on_message(GstBus* /*bus*/, GstMessage* message, gpointer driver) {
  auto& self = *static_cast<Driver*>(driver);
  g_autoptr(GError) error = nullptr;
  if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_WARNING) {
    gst_message_parse_warning(message, &error, nullptr);
    cli::warn(error->message);
  } else if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_ERROR) {
    gst_message_parse_error(message, &error, nullptr);
    const std::lock_guard lock(self.mutex_);
    if (self.error_.empty()) self.error_ = error->message;
    self.changed_.notify_one();
  }
  gst_message_unref(message);
  return GST_BUS_DROP;
}

gst::Owned<GstCaps> grey_caps(cv::Size size) {
  GstVideoInfo info;
  gst_video_info_set_format(&info, GST_VIDEO_FORMAT_GRAY8, size.width, size.height);
  info.fps_n = kFramesPerSecond;
  return gst::Owned<GstCaps>(gst_video_info_to_caps(&info));
}

gst::Owned<GstBuffer> wrap(const cv::Mat1b& picture) {
  const gsize bytes = picture.step * picture.rows;
  gst::Owned<GstBuffer> buffer(
      gst_buffer_new_wrapped_full(GST_MEMORY_FLAG_READONLY, picture.data, bytes, 0, bytes, nullptr, nullptr));
  gsize offsets[GST_VIDEO_MAX_PLANES] = {0};
  gint strides[GST_VIDEO_MAX_PLANES] = {static_cast<gint>(picture.step)};
  gst_buffer_add_video_meta_full(buffer.get(), GST_VIDEO_FRAME_FLAG_NONE, GST_VIDEO_FORMAT_GRAY8,
                                 picture.cols, picture.rows, 1, offsets, strides);
  return buffer;
}

cv::Mat to_picture(GstBuffer* buffer, GstCaps* caps) {
  GstVideoInfo info;
  GstVideoFrame frame;
  if (!gst_video_info_from_caps(&info, caps) || !gst_video_frame_map(&frame, &info, buffer, GST_MAP_READ)) {
    throw std::runtime_error("cannot read the element's output");
  }
  const int type = GST_VIDEO_INFO_FORMAT(&info) == GST_VIDEO_FORMAT_GRAY8 ? CV_8U : CV_16U;
  cv::Mat copy = cv::Mat(info.height, info.width, type, GST_VIDEO_FRAME_PLANE_DATA(&frame, 0),
                         GST_VIDEO_FRAME_PLANE_STRIDE(&frame, 0))
                     .clone();
  gst_video_frame_unmap(&frame);
  return copy;
}

}  // namespace resstac::measure
