// What the sink pads' caps say, and where that puts the two views.
#pragma once

#include <gst/video/video.h>

#include <memory>
#include <optional>

#include "gst/common/errors.hpp"
#include "gst/common/owned.hpp"
#include "gst/common/stream_info.hpp"
#include "gst/common/upstream.hpp"

namespace resstac::gst::sgm {

constexpr const char* pad_name(Side side) { return side == Side::left ? "sink_left" : "sink_right"; }

/// The caps of one sink pad.
struct InputFormat {
  /// Throws Error for caps that the element cannot read.
  InputFormat(GstCaps* fixed_caps, Side side);

  Side pad;
  Owned<GstCaps> caps;
  GstVideoInfo video{};
  StreamInfo stream;
};

/// The error for caps that a sink pad does not take.
ElementError unsupported_caps(const GstCaps* caps, Side side);

/// Of sink_left's frames. Throws Error if the caps or the links contradict the layout property.
Packing resolve_packing(std::optional<Packing> layout, const InputFormat& left, bool right_is_linked);

/// Where one view lies.
struct ViewPlace {
  Side input = Side::left;  // the sink pad whose frame holds it
  int x = 0;
  int y = 0;
  SeenRegion seen;
};

/// Everything about a pair that stays the same from frame to frame.
class PairFormat {
 public:
  /// For packed frames, or while only one view is known, give the same input twice. Separate inputs must have
  /// one size. Throws Error for frames that cannot be halved and for streams that are not a pair.
  PairFormat(const BothSides<std::shared_ptr<const InputFormat>>& formats, const BothSides<GstPad*>& pads,
             Packing packing, bool swap_views, Remarks& remarks);

  /// For each pair. True if a crop or flip upstream has been adjusted, which outdates this format.
  bool has_been_reframed(const BothSides<GstPad*>& pads);

  /// Caps for frames of `format` in the size and at the rate of the pairs.
  Owned<GstCaps> output_caps(GstVideoFormat format, const StreamInfo& info) const;

  BothSides<std::shared_ptr<const InputFormat>> inputs;  // by sink pad
  int width;                                             // of one view
  int height;
  BothSides<ViewPlace> views{};  // by view
  StreamInfo stream;             // as it applies to the views that are matched

 private:
  /// The frames that an input's fields describe, and what has been done to them since.
  struct Origin {
    int width = 0;  // 0: the fields state no size, so they describe the frames as they are
    int height = 0;
    Upstream upstream;
  };

  void trace(Side input, GstPad* pad, Packing packing, Remarks& remarks);
  BothSides<Reframing> place_packed(Packing packing, bool swap_views);
  BothSides<Reframing> place_separate(bool swap_views, Remarks& remarks);
  void carry_geometry(const BothSides<Reframing>& to_view, Remarks& remarks);

  int pixel_aspect_n_;
  int pixel_aspect_d_;
  BothSides<Origin> origins_{};  // by sink pad
};

}  // namespace resstac::gst::sgm
