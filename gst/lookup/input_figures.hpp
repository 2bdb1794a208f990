// Finds out what an input's values mean: from its caps or, when it is a recording, from its label.
#pragma once

#include <gst/video/video.h>

#include <optional>
#include <string>
#include <vector>

#include "gst/common/owned.hpp"
#include "gst/common/stream_info.hpp"

namespace resstac::gst {

struct Input {
  GstVideoInfo video{};
  StreamInfo info;                  // always has a kind and a reference size
  std::vector<std::string> doubts;  // why `info` may be wrong, for the user
};

/// For the streaming thread.
class InputFigures {
 public:
  /// Takes note of a sink pad's event. True if that may have changed the figures.
  bool observe(GstEvent* event);

  /// Finds a label that the tags lack, or checks theirs. Call it when a frame has arrived, since by then so
  /// have the tags, if there are any.
  void consult_source_file(GstPad* sink_pad);

  /// Throws Error if there are no caps, the figures are malformed, or they contradict the format.
  Input read() const;

 private:
  Owned<GstCaps> caps_;
  std::string stream_id_;
  std::optional<std::string> label_;
  bool changed_while_recorded_ = false;
};

}  // namespace resstac::gst
