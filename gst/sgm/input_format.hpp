// What the sink pads' caps say, and where that puts the two views.
#pragma once

#include <gst/video/video.h>

#include <cstdint>
#include <memory>
#include <string>

#include "gst/common/owned.hpp"
#include "gst/common/stream_info.hpp"
#include "gst/sgm/options.hpp"
#include "gst/sgm/side.hpp"
#include "src/grey/grey.hpp"

namespace resstac::gst::sgm {

/// The caps of one sink pad.
struct InputFormat {
  /// Throws Error for caps that the element cannot read.
  InputFormat(GstCaps* fixed_caps, Side side);

  Owned<GstCaps> caps;
  GstVideoInfo video{};
  grey::Format pixels;
  StreamInfo stream;
};

/// The error for caps that a sink pad does not take.
Error unsupported_caps(const GstCaps* caps, Side side);

/// Never `automatic`. Throws Error if the caps or the links contradict it.
Layout resolve_layout(Layout requested, const InputFormat& left, bool right_is_linked);

/// Where one view lies.
struct ViewPlace {
  Side input = kLeft;  // the sink pad whose frame holds it
  int x = 0;
  int y = 0;
  SeenRegion seen;
};

/// Everything about a pair that stays the same from frame to frame.
struct PairFormat {
  /// With a packed layout, give the same input twice. Separate inputs must have one size.
  /// Throws Error for frames that cannot be halved and for two streams of the same view.
  PairFormat(const BothSides<std::shared_ptr<const InputFormat>>& formats, Layout resolved_layout, bool swap);

  /// Caps for frames of `format` in the size and at the rate of the pairs.
  Owned<GstCaps> output_caps(GstVideoFormat format, const StreamInfo& info) const;

  BothSides<std::shared_ptr<const InputFormat>> inputs;  // by sink pad
  Layout layout;
  bool swap_views;
  int width = 0;  // of one view
  int height = 0;
  int pixel_aspect_n = 1;
  int pixel_aspect_d = 1;
  BothSides<ViewPlace> views;  // by view
  StreamInfo stream;           // resized to the views
};

/// As in "640x480".
std::string size_text(const GstVideoInfo& info);

}  // namespace resstac::gst::sgm
