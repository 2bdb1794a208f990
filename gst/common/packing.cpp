#include "gst/common/packing.hpp"

#include <string>

#include "gst/common/errors.hpp"

namespace resstac::gst {

Packing packing_in(const GstVideoInfo& video) {
  const GstVideoMultiviewMode mode = GST_VIDEO_INFO_MULTIVIEW_MODE(&video);
  if (mode == GST_VIDEO_MULTIVIEW_MODE_SIDE_BY_SIDE) return Packing::side_by_side;
  if (mode == GST_VIDEO_MULTIVIEW_MODE_TOP_BOTTOM) return Packing::top_bottom;
  if (mode <= GST_VIDEO_MULTIVIEW_MODE_RIGHT) return Packing::single;
  throw ElementError(
      Error::Kind::input,
      std::string("Views packed as multiview-mode=") + gst_video_multiview_mode_to_caps_string(mode) +
          " are not supported. Repack them side by side or top and bottom, as glviewconvert can.");
}

Side first_view_in(const GstVideoInfo& video) {
  constexpr int kMirrored = GST_VIDEO_MULTIVIEW_FLAGS_LEFT_FLIPPED | GST_VIDEO_MULTIVIEW_FLAGS_LEFT_FLOPPED |
                            GST_VIDEO_MULTIVIEW_FLAGS_RIGHT_FLIPPED | GST_VIDEO_MULTIVIEW_FLAGS_RIGHT_FLOPPED;
  const int flags = GST_VIDEO_INFO_MULTIVIEW_FLAGS(&video);
  if ((flags & kMirrored) != 0) {
    throw ElementError(
        Error::Kind::input,
        "The caps' multiview-flags say that a view is mirrored. Undo that first, as glviewconvert can.");
  }
  return (flags & GST_VIDEO_MULTIVIEW_FLAGS_RIGHT_VIEW_FIRST) != 0 ? Side::right : Side::left;
}

}  // namespace resstac::gst
