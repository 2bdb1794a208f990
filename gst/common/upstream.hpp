// What stock elements have done to a stream since its caps fields were written. They pass the fields on
// unchanged, so the only way to know is to follow the links upstream and ask them.
#pragma once

#include <gst/video/video.h>

#include <string>

#include "src/depth/reframing.hpp"

namespace resstac::gst {

struct Upstream {
  Reframing reframing;  // from the frames that the fields describe to those that arrive

  /// Unless empty, `reframing` rests on a guess, and this is a sentence that says which.
  std::string assumption;
  bool assumed_at_source = false;  // the frames entered the pipeline in another size than their fields state

  const GstVideoFormatInfo* narrowest =
      nullptr;              // the format with the fewest bits, of those that are not grey16
  std::string averaged_by;  // an element that resizes by mixing pixels, if any

  bool adjustable = false;  // a property can change `reframing` without changing the caps
  bool in_flux = false;     // new caps are on their way, so the elements no longer tell what they did
};

/// `caps` are those of the frames at `sink_pad`, and the fields describe frames of `width` by `height`.
Upstream trace_upstream(GstPad* sink_pad, const GstCaps* caps, int width, int height);

/// For each frame: follows a crop or flip that has been adjusted. Returns whether it has.
bool retrace_upstream(Upstream& known, GstPad* sink_pad, const GstCaps* caps, int width, int height);

}  // namespace resstac::gst
