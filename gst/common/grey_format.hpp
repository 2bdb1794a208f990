// Which of GStreamer's raw formats can become grey, and how.
#pragma once

#include <gst/video/video.h>

#include <optional>

#include "gst/common/owned.hpp"
#include "src/grey/grey.hpp"

namespace resstac::gst {

/// Describes the frame's first plane. Nothing if brightness cannot be read from that alone.
/// `sensor_bits` is the property, which counts for GRAY16 only: other formats state their depth.
std::optional<grey::Format> grey_format_of(const GstVideoInfo& info, int sensor_bits);

/// Raw video in every such format, the cheapest first.
Owned<GstCaps> grey_convertible_caps();

}  // namespace resstac::gst
