// The sink pad of an element that takes disparity, depth or confidence. It finds out what the values mean:
// from the caps or, in a recording, from the label, and from what lies between here and their source.
#pragma once

#include <gst/video/video.h>

#include <optional>
#include <string>

#include "gst/common/errors.hpp"
#include "gst/common/owned.hpp"
#include "gst/common/stream_info.hpp"
#include "gst/common/upstream.hpp"

namespace resstac::gst {

struct DepthFormat {
  GstVideoInfo video{};
  StreamInfo info;  // as its source stated it; always has a kind and a reference size
  Upstream upstream;
};

/// For the streaming thread. Make a new one for each start of the element.
class DepthInput {
 public:
  explicit DepthInput(GstPad* sink_pad) : pad_(sink_pad) {}

  /// Give it each event of the pad.
  void observe(GstEvent* event);

  /// Give it each frame. True if read() may have a new answer, as for the first frame.
  bool changed(GstBuffer* frame);

  /// True if read() needs nothing but the caps, and so may be called before the first frame.
  bool caps_suffice() const;

  /// Throws Error if there are no caps, the fields are malformed, or a conversion has spoilt the values.
  DepthFormat read(Remarks& remarks);

 private:
  void consult_source_file();

  GstPad* pad_;
  Owned<GstCaps> caps_;
  std::string stream_id_;
  std::optional<std::string> label_;
  bool changed_while_recorded_ = false;
  bool looks_widened_ = false;
  bool due_ = true;
  DepthFormat format_;  // what read() gave last
};

}  // namespace resstac::gst
