#include "tools/calibrate/video.hpp"

#include <stdexcept>
#include <utility>

#ifdef RESSTAC_CALIBRATE_VIDEO
#include <gst/gst.h>
#include <gst/video/video.h>

#include "gst/common/owned.hpp"
#endif

namespace resstac::calibrate {

#ifdef RESSTAC_CALIBRATE_VIDEO

using gst::Owned;

class Video::Decoder {
 public:
  explicit Decoder(const std::string& path) : path_(path) {
    gst_init(nullptr, nullptr);
    GError* error = nullptr;
    GstElement* parsed = gst_parse_launch_full(
        "filesrc name=file ! decodebin caps=video/x-raw expose-all-streams=false ! videoconvert "
        "! video/x-raw,format=GRAY8 ! appsink name=frames sync=false max-buffers=2",
        nullptr, GST_PARSE_FLAG_FATAL_ERRORS, &error);
    const Owned<GError> failure(error);
    if (parsed == nullptr) fail(failure ? failure->message : "no pipeline");
    pipeline_.reset(GST_ELEMENT(gst_object_ref_sink(parsed)));
    const Owned<GstElement> file(gst_bin_get_by_name(GST_BIN(parsed), "file"));
    g_object_set(file.get(), "location", path.c_str(), nullptr);
    sink_.reset(gst_bin_get_by_name(GST_BIN(parsed), "frames"));
    bus_.reset(gst_element_get_bus(parsed));
    gst_element_set_state(parsed, GST_STATE_PLAYING);
  }
  ~Decoder() { gst_element_set_state(pipeline_.get(), GST_STATE_NULL); }

  /// False at the end of the file.
  bool advance() {
    constexpr int kPatience = 600;  // tenths of a second without a frame
    for (int waited = 0; waited < kPatience; ++waited) {
      gboolean ended = FALSE;
      g_object_get(sink_.get(), "eos", &ended, nullptr);
      GstSample* sample = nullptr;
      g_signal_emit_by_name(sink_.get(), "try-pull-sample", 100 * GST_MSECOND, &sample);
      sample_.reset(sample);
      if (sample != nullptr) return true;
      if (const Owned<GstMessage> message{gst_bus_pop_filtered(bus_.get(), GST_MESSAGE_ERROR)}) {
        GError* error = nullptr;
        gst_message_parse_error(message.get(), &error, nullptr);
        fail(Owned<GError>(error)->message);
      }
      if (ended) return false;
    }
    fail("no frame came in a minute");
  }

  cv::Mat picture() const {
    GstVideoInfo info;
    GstVideoFrame frame;
    if (!gst_video_info_from_caps(&info, gst_sample_get_caps(sample_.get())) ||
        !gst_video_frame_map(&frame, &info, gst_sample_get_buffer(sample_.get()), GST_MAP_READ)) {
      fail("a frame cannot be mapped");
    }
    cv::Mat copy = cv::Mat(info.height, info.width, CV_8U, frame.data[0], frame.info.stride[0]).clone();
    gst_video_frame_unmap(&frame);
    return copy;
  }

 private:
  [[noreturn]] void fail(const std::string& reason) const {
    throw std::runtime_error(path_ + " cannot be read as a video (" + reason +
                             "). Check that gst-play-1.0 plays it, or give a folder of pictures.");
  }

  std::string path_;
  Owned<GstElement> pipeline_;
  Owned<GstElement> sink_;
  Owned<GstBus> bus_;
  Owned<GstSample> sample_;
};

#else

class Video::Decoder {
 public:
  explicit Decoder(const std::string& path) {
    throw std::runtime_error(path +
                             ": this build has no GStreamer to read videos. Give a folder of pictures.");
  }
  bool advance() { return false; }
  cv::Mat picture() const { return {}; }
};

#endif

Video::Video(std::string path) : path_(std::move(path)) {}

Video::~Video() = default;

std::size_t Video::count_frames() {
  Decoder decoder(path_);
  std::size_t count = 0;
  while (decoder.advance()) ++count;
  return count;
}

cv::Mat Video::frame(std::size_t index) {
  if (!decoder_ || index < next_) {
    decoder_ = std::make_unique<Decoder>(path_);
    next_ = 0;
  }
  for (; next_ <= index; ++next_) {
    if (!decoder_->advance()) throw std::runtime_error(path_ + " ends early");
  }
  return decoder_->picture();
}

}  // namespace resstac::calibrate
