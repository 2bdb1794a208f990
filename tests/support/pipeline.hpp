// Runs GStreamer pipelines in tests. A helper that cannot do its job throws, which fails the test.
#pragma once

#include <gst/gst.h>
#include <gst/video/video.h>

#include <cstdint>
#include <cstring>
#include <mutex>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "gst/common/owned.hpp"

namespace resstac::test {

using gst::Owned;

/// How long a wait may last before the test fails. Long enough for sanitizers, qemu and a busy machine.
constexpr GstClockTime kPatience = 120 * GST_SECOND;

inline void start_gstreamer() { gst_init(nullptr, nullptr); }

inline bool has_element(const char* name) {
  start_gstreamer();
  return gst_registry_check_feature_version(gst_registry_get(), name, 0, 0, 0) != FALSE;
}

inline Owned<GstCaps> parse_caps(const std::string& text) {
  start_gstreamer();
  Owned<GstCaps> caps(gst_caps_from_string(text.c_str()));
  if (!caps) throw std::runtime_error("malformed caps: " + text);
  return caps;
}

/// Any text, such as a path, as one property value in a pipeline description.
inline std::string in_quotes(const std::string& text) {
  std::string result = "\"";
  for (const char c : text) result += c == '"' || c == '\\' ? std::string{'\\', c} : std::string{c};
  return result + '"';
}

/// A video frame that came out of an appsink.
struct Frame {
  Owned<GstSample> sample;

  GstBuffer* buffer() const { return gst_sample_get_buffer(sample.get()); }
  GstCaps* caps() const { return gst_sample_get_caps(sample.get()); }
  GstClockTime pts() const { return GST_BUFFER_PTS(buffer()); }
  int width() const { return video_info().width; }
  int height() const { return video_info().height; }

  GstVideoInfo video_info() const {
    GstVideoInfo info;
    if (!gst_video_info_from_caps(&info, caps())) throw std::runtime_error("the frame is not raw video");
    return info;
  }

  /// The first plane without row padding: uint16_t for GRAY16, uint8_t for GRAY8 or the bytes of RGB.
  template <typename Value>
  std::vector<Value> pixels() const {
    GstVideoInfo info = video_info();
    GstVideoFrame frame;
    if (!gst_video_frame_map(&frame, &info, buffer(), GST_MAP_READ)) throw std::runtime_error("cannot map");
    const std::size_t row_values = info.width * GST_VIDEO_FRAME_COMP_PSTRIDE(&frame, 0) / sizeof(Value);
    std::vector<Value> values(row_values * info.height);
    for (int y = 0; y < info.height; ++y) {
      std::memcpy(&values[y * row_values], static_cast<const char*>(frame.data[0]) + y * frame.info.stride[0],
                  row_values * sizeof(Value));
    }
    gst_video_frame_unmap(&frame);
    return values;
  }
};

/// A buffer of `height` rows, each padded to four bytes as GStreamer expects of one-plane formats.
template <typename Value>
Owned<GstBuffer> make_buffer(const std::vector<Value>& values, int height, GstClockTime pts = 0,
                             GstClockTime duration = GST_CLOCK_TIME_NONE) {
  start_gstreamer();
  const std::size_t row_values = values.size() / height;
  const std::size_t stride = GST_ROUND_UP_4(row_values * sizeof(Value));
  Owned<GstBuffer> buffer(gst_buffer_new_allocate(nullptr, stride * height, nullptr));
  gst_buffer_memset(buffer.get(), 0, 0, stride * height);
  for (int y = 0; y < height; ++y) {
    gst_buffer_fill(buffer.get(), y * stride, &values[y * row_values], row_values * sizeof(Value));
  }
  GST_BUFFER_PTS(buffer.get()) = pts;
  GST_BUFFER_DURATION(buffer.get()) = duration;
  return buffer;
}

/// A pipeline in gst-launch syntax. It keeps every bus message, and stops when it goes out of scope.
///
///     Pipeline pipeline("appsrc name=in format=time ! resstacdepth ! appsink name=out sync=false");
///     pipeline.set_caps("in", "video/x-raw,...");
///     pipeline.play();
///     pipeline.push("in", make_buffer(values, height));
///     const Frame frame = pipeline.pull("out");
class Pipeline {
 public:
  explicit Pipeline(const std::string& description) {
    start_gstreamer();
    GError* error = nullptr;
    GstElement* parsed =
        gst_parse_launch_full(description.c_str(), nullptr, GST_PARSE_FLAG_FATAL_ERRORS, &error);
    const Owned<GError> failure(error);
    if (parsed == nullptr) throw std::runtime_error(description + ": " + (failure ? failure->message : ""));
    pipeline_.reset(GST_ELEMENT(gst_object_ref_sink(parsed)));
    bus_.reset(gst_element_get_bus(get()));
    gst_bus_set_sync_handler(bus_.get(), keep_message, this, nullptr);
  }
  ~Pipeline() {
    stop();
    gst_bus_set_sync_handler(bus_.get(), nullptr, nullptr, nullptr);
  }
  Pipeline(const Pipeline&) = delete;
  Pipeline& operator=(const Pipeline&) = delete;

  GstElement* get() const { return pipeline_.get(); }

  /// The pipeline keeps the reference.
  GstElement* element(const char* name) const {
    GstElement* found = gst_bin_get_by_name(GST_BIN(get()), name);
    if (!found) throw std::runtime_error(std::string("no element named ") + name);
    gst_object_unref(found);
    return found;
  }

  /// Sets a property from its gst-launch spelling.
  void set(const char* name, const char* property, const std::string& value) const {
    gst_util_set_object_arg(G_OBJECT(element(name)), property, value.c_str());
  }

  /// These return at once. A failure shows in errors().
  void play() const { gst_element_set_state(get(), GST_STATE_PLAYING); }
  void pause() const { gst_element_set_state(get(), GST_STATE_PAUSED); }

  /// Goes to NULL and forgets the messages so far.
  void stop() {
    gst_element_set_state(get(), GST_STATE_NULL);
    const std::lock_guard lock(mutex_);
    messages_.clear();
  }

  /// Waits for a state change or a flushing seek to complete.
  void settle() const {
    wait_until([&] { return gst_element_get_state(get(), nullptr, nullptr, 0) != GST_STATE_CHANGE_ASYNC; });
    throw_on_error();
  }

  void set_caps(const char* appsrc, const std::string& caps) const {
    g_object_set(element(appsrc), "caps", parse_caps(caps).get(), nullptr);
  }

  GstFlowReturn push(const char* appsrc, const Owned<GstBuffer>& buffer) const {
    GstFlowReturn flow = GST_FLOW_OK;
    g_signal_emit_by_name(element(appsrc), "push-buffer", buffer.get(), &flow);
    return flow;
  }

  void end(const char* appsrc) const {
    GstFlowReturn flow = GST_FLOW_OK;
    g_signal_emit_by_name(element(appsrc), "end-of-stream", &flow);
  }

  /// The next frame, or nothing at the end of the stream. Throws the pipeline's error, if it posts one.
  std::optional<Frame> next(const char* appsink) const {
    GstElement* sink = element(appsink);
    GstSample* sample = nullptr;
    wait_until([&] {
      gboolean ended = FALSE;
      g_object_get(sink, "eos", &ended, nullptr);  // also true of a sink that was never started
      g_signal_emit_by_name(sink, "try-pull-sample", 20 * GST_MSECOND, &sample);
      if (sample == nullptr) throw_on_error();
      return sample != nullptr || ended;
    });
    if (sample == nullptr) return std::nullopt;
    return Frame{Owned<GstSample>(sample)};
  }

  Frame pull(const char* appsink) const {
    std::optional<Frame> frame = next(appsink);
    if (!frame) throw std::runtime_error("the stream ended without another frame");
    return std::move(*frame);
  }

  /// Every frame up to the end of the stream.
  std::vector<Frame> pull_all(const char* appsink) const {
    std::vector<Frame> frames;
    while (std::optional<Frame> frame = next(appsink)) frames.push_back(std::move(*frame));
    return frames;
  }

  /// Plays to the end. Returns the first error's text, or "" after a clean end of stream.
  std::string run() const {
    play();
    wait_for(static_cast<GstMessageType>(GST_MESSAGE_EOS | GST_MESSAGE_ERROR));
    const std::vector<std::string> posted = errors();
    return posted.empty() ? "" : posted.front();
  }

  /// Waits until `count` messages of these types have been posted since the start.
  void wait_for(GstMessageType types, std::size_t count = 1) const {
    wait_until([&] { return messages(types).size() >= count; });
  }

  template <typename Condition>
  static void wait_until(Condition&& holds) {
    const gint64 deadline = g_get_monotonic_time() + static_cast<gint64>(kPatience / GST_USECOND);
    while (!holds()) {
      if (g_get_monotonic_time() > deadline) throw std::runtime_error("timed out waiting for the pipeline");
      g_usleep(1000);
    }
  }

  /// The messages of these types so far. They last until stop().
  std::vector<GstMessage*> messages(GstMessageType types) const {
    const std::lock_guard lock(mutex_);
    std::vector<GstMessage*> found;
    for (const Owned<GstMessage>& message : messages_) {
      if ((message->type & types) != 0 && (message->type & GST_MESSAGE_EXTENDED) == 0) {
        found.push_back(message.get());
      }
    }
    return found;
  }

  /// The main text of each, without the debug part.
  std::vector<std::string> errors() const { return texts(GST_MESSAGE_ERROR, gst_message_parse_error); }
  std::vector<std::string> warnings() const { return texts(GST_MESSAGE_WARNING, gst_message_parse_warning); }

 private:
  static GstBusSyncReply keep_message(GstBus*, GstMessage* message, gpointer data) {
    auto* self = static_cast<Pipeline*>(data);
    const std::lock_guard lock(self->mutex_);
    self->messages_.emplace_back(message);  // a handler that drops a message owns it
    return GST_BUS_DROP;
  }

  std::vector<std::string> texts(GstMessageType type, void (*parse)(GstMessage*, GError**, gchar**)) const {
    std::vector<std::string> found;
    for (GstMessage* message : messages(type)) {
      GError* error = nullptr;
      parse(message, &error, nullptr);
      found.emplace_back(Owned<GError>(error)->message);
    }
    return found;
  }

  void throw_on_error() const {
    const std::vector<std::string> posted = errors();
    if (!posted.empty()) throw std::runtime_error("pipeline error: " + posted.front());
  }

  Owned<GstElement> pipeline_;
  Owned<GstBus> bus_;
  mutable std::mutex mutex_;
  std::vector<Owned<GstMessage>> messages_;
};

inline bool contains(const std::string& text, const std::string& part) {
  return text.find(part) != std::string::npos;
}

}  // namespace resstac::test
