#include "gst/sgm/formats.hpp"

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

#include "gst/common/grey_format.hpp"
#include "gst/common/packing.hpp"
#include "gst/gpu/caps.hpp"

namespace resstac::gst::sgm {
namespace {

constexpr double kSlack = 0.5;  // pixels: room for rounded numbers, and for cameras that run at two sizes

ElementError input_error(const std::string& message, SourceLine where = SourceLine::here()) {
  return {Error::Kind::input, message, where};
}

bool mirrors(const Reframing& reframing) { return reframing.x.scale < 0; }

/// What the camera of `side` saw, in a matched view of this size. Borders are not part of it.
SeenRegion seen_in_view(const StreamInfo& stream, Side side, const Reframing& to_view, int width,
                        int height) {
  SeenRegion seen = stream.seen[side];
  const bool is_whole = seen.empty();
  if (is_whole) {
    if (stream.reference_width == 0) return {};
    const Corner end{stream.reference_width - 0.5, stream.reference_height - 0.5};
    seen = {{-0.5, -0.5}, {end.x, -0.5}, end, {-0.5, end.y}};
  }
  for (Corner& corner : seen) corner = {to_view.x.map(corner.x), to_view.y.map(corner.y)};
  const auto spans = [](double from, double to, int side_length) {
    return std::min(from, to) <= 0 && std::max(from, to) > side_length - 1;
  };
  const bool fills_view =
      is_whole && spans(seen[0].x, seen[2].x, width) && spans(seen[0].y, seen[2].y, height);
  return fills_view ? SeenRegion{} : seen;
}

/// Views that differ so would match in places, and give wrong distances there.
void check_same_geometry(const StereoGeometry& left, const StereoGeometry& right) {
  const auto agree = [&](double StereoGeometry::*length) {
    return std::abs(left.*length - right.*length) <= kSlack;
  };
  if (agree(&StereoGeometry::focal_x) && agree(&StereoGeometry::focal_y) &&
      agree(&StereoGeometry::principal_x) && agree(&StereoGeometry::principal_y) &&
      std::abs(left.baseline / right.baseline - 1) <= 0.001) {
    return;
  }
  throw input_error(
      "The two views were rectified differently, or resized differently since: they have other focal "
      "lengths, "
      "principal points or baselines. Give both resstacrectify elements the same properties, apart from "
      "view.");
}

}  // namespace

InputFormat::InputFormat(GstCaps* fixed_caps, Side side) : pad(side), caps(gst_caps_ref(fixed_caps)) {
  if (!gst_video_info_from_caps(&video, fixed_caps) || !grey_format_of(video, 0))
    throw unsupported_caps(fixed_caps, side);
  stream = read_stream_info(fixed_caps);
}

ElementError unsupported_caps(const GstCaps* caps, Side side) {
  if (const auto advice = gpu::advice_on_memory(caps)) {
    return input_error(std::string(pad_name(side)) + " cannot read " + *advice);
  }
  return input_error(std::string(pad_name(side)) + " cannot read " + take_string(gst_caps_to_string(caps)) +
                     ". It takes raw grey, YUV or RGB video of up to " + std::to_string(kMaxFrameSide) +
                     " pixels a side: put videoconvert before it, after a decoder or bayer2rgb if need be.");
}

Packing resolve_packing(std::optional<Packing> layout, const InputFormat& left, bool right_is_linked) {
  if (!layout) return right_is_linked ? Packing::single : packing_in(left.video);
  if (*layout == Packing::single || !right_is_linked) return *layout;
  throw ElementError(
      Error::Kind::settings,
      "The layout property says that sink_left carries both views, but sink_right is linked too. "
      "Set layout=separate, or leave sink_right unlinked.");
}

PairFormat::PairFormat(const BothSides<std::shared_ptr<const InputFormat>>& formats,
                       const BothSides<GstPad*>& pads, Packing packing, bool swap_views, Remarks& remarks)
    : inputs(formats),
      width(formats.left->video.width),
      height(formats.left->video.height),
      pixel_aspect_n_(formats.left->video.par_n),
      pixel_aspect_d_(formats.left->video.par_d) {
  if (packing != Packing::single) {
    trace(Side::left, pads.left, packing, remarks);
    carry_geometry(place_packed(packing, swap_views), remarks);
    return;
  }
  for (const Side input : kSides) trace(input, pads[inputs[input]->pad], packing, remarks);
  carry_geometry(place_separate(swap_views, remarks), remarks);
}

void PairFormat::trace(Side input, GstPad* pad, Packing packing, Remarks& remarks) {
  const InputFormat& format = *inputs[input];
  Origin& origin = origins_[input];
  origin.width = format.stream.reference_width * (packing == Packing::side_by_side ? 2 : 1);
  origin.height = format.stream.reference_height * (packing == Packing::top_bottom ? 2 : 1);
  if (origin.width == 0) return;
  origin.upstream = trace_upstream(pad, format.caps.get(), origin.width, origin.height);
  if (!origin.upstream.assumption.empty() && format.stream.geometry) {
    remarks.warn(origin.upstream.assumption +
                 " If they were cropped or given borders, distances are wrong. Use videocrop, videobox, "
                 "videoflip or videoscale, which are allowed for, or ask resstacrectify for this size.");
  }
  if (origin.upstream.reframing.transposed) {
    remarks.warn(
        "The rectified views have been turned a quarter turn, so their rows no longer line up. Put the "
        "videoflip after the matcher.");
  }
}

bool PairFormat::has_been_reframed(const BothSides<GstPad*>& pads) {
  return std::any_of(std::begin(kSides), std::end(kSides), [&](Side input) {
    Origin& origin = origins_[input];
    return retrace_upstream(origin.upstream, pads[inputs[input]->pad], inputs[input]->caps.get(),
                            origin.width, origin.height);
  });
}

/// This and place_separate() return the way from each rectified view to the matched one.
BothSides<Reframing> PairFormat::place_packed(Packing packing, bool swap_views) {
  const InputFormat& input = *inputs.left;
  const bool across = packing == Packing::side_by_side;
  int& halved = across ? width : height;
  if (halved % 2 != 0) {
    throw input_error("A " + size_text(width, height) + " frame cannot be split " +
                      (across ? "side by side: its width" : "top and bottom: its height") +
                      " is odd. Check the layout property, or crop the frame.");
  }
  halved /= 2;
  if ((GST_VIDEO_INFO_MULTIVIEW_FLAGS(&input.video) & GST_VIDEO_MULTIVIEW_FLAGS_HALF_ASPECT) != 0) {
    gst_util_fraction_multiply(pixel_aspect_n_, pixel_aspect_d_, across ? 2 : 1, across ? 1 : 2,
                               &pixel_aspect_n_, &pixel_aspect_d_);
  }

  // Mirroring makes the right view the left one, and flipping a frame can exchange its halves.
  const Reframing& reframing = origins_.left.upstream.reframing;
  const bool halves_exchanged = (across ? reframing.x : reframing.y).scale < 0;
  const bool crossed = swap_views || halves_exchanged != mirrors(reframing);
  const Side first = first_view_in(input.video);
  const int original_half = origins_.left.width == 0 ? halved
                            : across                 ? input.stream.reference_width
                                                     : input.stream.reference_height;
  BothSides<Reframing> to_view{reframing, reframing};
  for (const Side view : kSides) {
    const bool is_second = (view != first) != crossed;
    const bool was_second = is_second != halves_exchanged;
    if (is_second) (across ? views[view].x : views[view].y) = halved;
    Reframing::Axis& axis = across ? to_view[view].x : to_view[view].y;
    axis.offset += (was_second ? axis.scale * original_half : 0) - (is_second ? halved : 0);
    views[view].seen =
        seen_in_view(input.stream, was_second ? opposite(first) : first, to_view[view], width, height);
  }
  return to_view;
}

BothSides<Reframing> PairFormat::place_separate(bool swap_views, Remarks& remarks) {
  const std::optional<Side> first = inputs.left->stream.side;
  const std::optional<Side> second = inputs.right->stream.side;
  if (first && first == second && inputs.left != inputs.right) {
    throw input_error(std::string("Both sink pads receive the ") + name_of(*first) +
                      " view. Set view=left on one resstacrectify and view=right on the other.");
  }
  const bool stated = first || second;
  if (stated && swap_views) {
    remarks.warn(
        "swap-views has no effect, as the streams say which view each holds. If the cameras are swapped, "
        "exchange them, or change swap-cameras on both resstacrectify elements.");
  }
  const bool links_crossed = first == Side::right || second == Side::left;
  const bool crossed = stated ? links_crossed != mirrors(origins_.left.upstream.reframing) : swap_views;
  BothSides<Reframing> to_view{};
  for (const Side view : kSides) {
    const Side input = views[view].input = crossed ? opposite(view) : view;
    to_view[view] = origins_[input].upstream.reframing;
    views[view].seen = seen_in_view(inputs[input]->stream, links_crossed ? opposite(input) : input,
                                    to_view[view], width, height);
  }
  return to_view;
}

void PairFormat::carry_geometry(const BothSides<Reframing>& to_view, Remarks& remarks) {
  BothSides<std::optional<StereoGeometry>> resized{};
  for (const Side view : {Side::right, Side::left}) {
    stream = inputs[views[view].input]->stream;
    if (stream.reference_width == 0) stream = sized(stream, width, height);
    if (!stream.geometry) continue;
    resized[view] =
        scaled(*stream.geometry, std::abs(to_view[view].x.scale), std::abs(to_view[view].y.scale));
  }
  stream.reference_width = width;
  stream.reference_height = height;
  if (!resized.left) return;

  const auto& [left, right] = to_view;
  const StereoGeometry original = *std::exchange(stream.geometry, resized.left);
  StereoGeometry& geometry = *stream.geometry;
  geometry.principal_x = left.x.map(original.principal_x + (mirrors(left) ? original.disparity_shift : 0));
  geometry.principal_y = left.y.map(original.principal_y);
  if (!resized.right) return;

  check_same_geometry(*resized.left, *resized.right);
  // Crops that start at different columns add to every disparity. The rounding removes the arithmetic's
  // noise.
  geometry.disparity_shift += std::round((right.x.offset - left.x.offset) * 1024) / 1024;
  if (std::abs(right.y.offset - left.y.offset) > kSlack || mirrors(left) != mirrors(right)) {
    remarks.warn(
        "The two views have been cropped or flipped differently since they were rectified, so their rows do "
        "not "
        "line up. Treat both alike.");
  }
}

Owned<GstCaps> PairFormat::output_caps(GstVideoFormat format, const StreamInfo& info) const {
  const GstVideoInfo& first = inputs.left->video;
  const GstVideoInfo& second = inputs.right->video;
  const bool second_sets_rate =
      second.fps_n > 0 && (first.fps_n == 0 || gst_util_fraction_compare(second.fps_n, second.fps_d,
                                                                         first.fps_n, first.fps_d) < 0);
  const GstVideoInfo& slower = second_sets_rate ? second : first;
  Owned<GstCaps> caps(gst_caps_new_simple(
      "video/x-raw", "format", G_TYPE_STRING, gst_video_format_to_string(format), "width", G_TYPE_INT, width,
      "height", G_TYPE_INT, height, "framerate", GST_TYPE_FRACTION, slower.fps_n, slower.fps_d,
      "pixel-aspect-ratio", GST_TYPE_FRACTION, pixel_aspect_n_, pixel_aspect_d_, "interlace-mode",
      G_TYPE_STRING, "progressive", nullptr));
  write_stream_info(info, caps.get());
  return caps;
}

}  // namespace resstac::gst::sgm
