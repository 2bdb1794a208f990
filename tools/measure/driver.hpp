// Runs one element a frame at a time, with nothing else in the way.
#pragma once

#include <gst/gst.h>

#include <condition_variable>
#include <mutex>
#include <opencv2/core.hpp>
#include <string>
#include <vector>

#include "gst/common/owned.hpp"
#include "tools/measure/properties.hpp"

namespace resstac::measure {

using Buffers = std::vector<gst::Owned<GstBuffer>>;

/// The element's errors are thrown, from whichever call meets them.
class Driver {
 public:
  /// `inputs` and `outputs` name the element's pads. Request pads are requested.
  Driver(const char* factory, const Properties& properties, const std::vector<const char*>& inputs,
         const std::vector<const char*>& outputs);
  ~Driver();
  Driver(const Driver&) = delete;
  Driver& operator=(const Driver&) = delete;

  /// Call once, with the caps of every input.
  void start(GstCaps* caps);

  /// Pushes one buffer into each input, and waits for one from each output.
  Buffers process(Buffers frames);

  GstElement* element() const { return element_.get(); }
  gst::Owned<GstCaps> output_caps(std::size_t output = 0) const;

 private:
  static GstFlowReturn receive(GstPad* pad, GstObject* parent, GstBuffer* buffer);
  static GstBusSyncReply on_message(GstBus* bus, GstMessage* message, gpointer driver);
  gst::Owned<GstPad> attach(const char* pad_name, GstPadDirection direction);
  [[noreturn]] void fail(const std::string& fallback);

  gst::Owned<GstElement> element_;
  gst::Owned<GstBus> bus_;
  std::vector<gst::Owned<GstPad>> sources_;
  std::vector<gst::Owned<GstPad>> sinks_;
  GstClockTime time_ = 0;

  std::mutex mutex_;
  std::condition_variable changed_;
  Buffers received_;
  std::string error_;
};

gst::Owned<GstCaps> grey_caps(cv::Size size);

/// A GRAY8 buffer that refers to the picture's pixels. The picture must outlive it.
gst::Owned<GstBuffer> wrap(const cv::Mat1b& picture);

/// A copy of a GRAY8 or GRAY16_LE frame.
cv::Mat to_picture(GstBuffer* buffer, GstCaps* caps);

}  // namespace resstac::measure
