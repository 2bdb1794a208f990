// What a stream says about itself in its caps. docs/streams.md lists the fields.
#pragma once

#include <gst/gst.h>

#include <optional>
#include <string>

#include "gst/common/seen_region.hpp"
#include "resstac/resstac.hpp"
#include "src/depth/geometry.hpp"

namespace resstac::gst {

enum class StreamKind { unknown, rectified, disparity, depth, confidence };

/// Which view a rectified stream holds. A packed stream, which holds both, leaves it unstated.
enum class StreamSide { unstated, left, right };

using resstac::DisparityCoding;

/// Every figure in pixels, disparity values included, refers to one view of reference_width by
/// reference_height. That stays true when a videoscale resizes the frames and passes the fields on.
/// A packed frame holds two such views.
struct StreamInfo {
  StreamKind kind = StreamKind::unknown;
  int reference_width = 0;  // 0: not stated, so the figures refer to the frames as they are
  int reference_height = 0;
  std::optional<StereoGeometry> geometry;
  std::optional<DisparityCoding> coding;   // of a disparity stream, or of the one a depth stream came from
  std::optional<double> depth_unit;        // metres in one step of a depth stream's values
  StreamSide side = StreamSide::unstated;  // this and the seen regions: rectified streams only
  SeenRegion seen_left;
  SeenRegion seen_right;
};

/// The caps field that holds the kind, and the kind's spelling there.
constexpr const char* kKindField = "resstac-kind";
const char* name_of(StreamKind kind);

/// Caps without our fields give the default StreamInfo. Throws Error for a field that is malformed, or
/// missing although others need it. Numbers may be of any numeric type, as typed in a caps filter.
StreamInfo read_stream_info(const GstStructure* structure);
StreamInfo read_stream_info(const GstCaps* fixed_caps);

/// Replaces all our fields. The caps must be writable.
void write_stream_info(const StreamInfo& info, GstStructure* structure);
void write_stream_info(const StreamInfo& info, GstCaps* caps);

/// Removes all our fields, as transform_caps must. The caps must be writable.
void remove_stream_info(GstStructure* structure);
void remove_stream_info(GstCaps* caps);

/// The geometry and seen regions of rectified views that now measure view_width by view_height each.
/// Not for disparity or depth: resizing those leaves their values, and so their figures, as they were.
StreamInfo resized(const StreamInfo& views, int view_width, int view_height);

/// A warning if views of this size and pixel aspect ratio have another shape than the reference size.
/// Then they were cropped, padded or stretched, and only the last leaves resized() right.
std::optional<std::string> shape_warning(const StreamInfo& views, int view_width, int view_height,
                                         int pixel_aspect_n, int pixel_aspect_d);

/// What a matcher with these settings makes of `views`, which are already resized() to its frames.
StreamInfo disparity_info(const StreamInfo& views, const Settings& settings);

/// What the confidence map that goes with those disparities says about itself.
StreamInfo confidence_info(const StreamInfo& views);

}  // namespace resstac::gst
