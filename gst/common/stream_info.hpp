// What a stream says about itself in its caps. docs/streams.md lists the fields.
#pragma once

#include <gst/gst.h>

#include <optional>

#include "gst/common/seen_region.hpp"
#include "resstac/resstac.hpp"
#include "src/depth/geometry.hpp"
#include "src/views.hpp"

namespace resstac::gst {

enum class StreamKind { unknown, rectified, disparity, depth, confidence };

using resstac::DisparityCoding;

/// Every length in pixels, disparity values included, refers to one view of reference_width by
/// reference_height. That stays true when a videoscale resizes the frames and passes the fields on.
/// A packed frame holds two such views.
struct StreamInfo {
  StreamKind kind = StreamKind::unknown;
  int reference_width = 0;  // 0: not stated, so the lengths refer to the frames as they are
  int reference_height = 0;
  std::optional<StereoGeometry> geometry;
  std::optional<DisparityCoding> coding;  // of a disparity stream, or of the one a depth stream came from
  std::optional<double> depth_unit;       // metres in one step of a depth stream's values
  std::optional<Side> side;               // the view that a rectified stream holds; unstated if it holds both
  BothSides<SeenRegion> seen;             // of rectified streams only
};

/// The caps field that holds the kind, and the kind's spelling there.
constexpr const char* kKindField = "resstac-kind";
const char* name_of(StreamKind kind);
using resstac::name_of;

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

/// Whether `earlier` has each of our fields that `later` has, with the same value.
bool keeps_stream_info(const GstCaps* earlier, const GstCaps* later);

/// Gives a reference size to `info`, which has none. A principal point that is not stated lies at its centre.
StreamInfo sized(StreamInfo info, int width, int height);

/// What a matcher with these settings makes of `views`, whose reference size is that of its frames.
StreamInfo disparity_info(const StreamInfo& views, const Settings& settings);

/// What the confidence map that goes with those disparities says about itself.
StreamInfo confidence_info(const StreamInfo& views);

}  // namespace resstac::gst
