// Packed views in GStreamer's multiview caps.
#pragma once

#include <gst/video/video.h>

#include "src/views.hpp"

namespace resstac::gst {

/// What the caps' multiview-mode says. Throws Error for a packing that the elements cannot split.
Packing packing_in(const GstVideoInfo& video);

/// The view that comes first in a packed frame. Throws Error if the caps say that a view is mirrored.
Side first_view_in(const GstVideoInfo& video);

}  // namespace resstac::gst
