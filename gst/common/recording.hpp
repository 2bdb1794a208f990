// Carries a stream's figures through encoders and containers, which keep tags but drop caps fields.
// docs/recording.md defines the format.
#pragma once

#include <gst/gst.h>

#include <optional>

#include "gst/common/stream_info.hpp"

namespace resstac::gst {

constexpr int kRecordingVersion = 1;

/// From now on the pad repeats the figures in its caps as tags, whenever they change.
/// Call it once, when the pad is made.
void tag_for_recording(GstPad* source_pad);

}  // namespace resstac::gst
