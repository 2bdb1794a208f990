#include "gst/common/upstream.hpp"

#include <gst/base/gstbasetransform.h>

#include <algorithm>
#include <initializer_list>
#include <optional>
#include <string_view>
#include <utility>

#include "gst/common/errors.hpp"
#include "gst/common/mapped_frame.hpp"
#include "gst/common/owned.hpp"
#include "gst/common/stream_info.hpp"

namespace resstac::gst {
namespace {

/// One element, with the frames that go in and come out.
struct Step {
  GstElement* element;
  const GstVideoInfo& in;
  const GstVideoInfo& out;

  bool resizes() const { return in.width != out.width || in.height != out.height; }
  Reframing as_resizing() const { return resizing(in.width, in.height, out.width, out.height); }
  std::string name() const { return take_string(gst_element_get_name(element)); }

  /// Of a property that is a number, an enum or a boolean; 0 if there is none.
  int value_of(const char* property) const {
    if (g_object_class_find_property(G_OBJECT_GET_CLASS(element), property) == nullptr) return 0;
    GValue value = G_VALUE_INIT;
    g_object_get_property(G_OBJECT(element), property, g_value_init(&value, G_TYPE_INT));
    return g_value_get_int(&value);
  }
};

std::string_view factory_of(GstElement* element) {
  GstElementFactory* factory = element != nullptr ? gst_element_get_factory(element) : nullptr;
  return factory != nullptr ? GST_OBJECT_NAME(factory) : "";
}

bool is_one_of(std::string_view name, std::initializer_list<std::string_view> names) {
  return std::find(names.begin(), names.end(), name) != names.end();
}

/// Nothing if the properties do not explain the sizes. `automatic` is the value that lets the caps decide.
std::optional<Reframing> cropping(const Step& step, std::optional<int> automatic) {
  const auto axis = [&](const char* start, const char* end, int removed) -> std::optional<Reframing::Axis> {
    int first = step.value_of(start);
    int last = step.value_of(end);
    if (first == automatic) first = last == automatic ? removed / 2 : removed - last;
    if (last == automatic) last = removed - first;
    if (first + last != removed) return std::nullopt;
    return Reframing::Axis{1, -static_cast<double>(first)};
  };
  const auto x = axis("left", "right", step.in.width - step.out.width);
  const auto y = axis("top", "bottom", step.in.height - step.out.height);
  if (!x || !y) return std::nullopt;
  return Reframing{*x, *y};
}

std::optional<Reframing> flipping(const Step& step, int method) {
  const auto is_among = [method](std::initializer_list<int> methods) {
    return std::find(methods.begin(), methods.end(), method) != methods.end();
  };
  Reframing result;
  result.transposed = is_among({GST_VIDEO_ORIENTATION_90R, GST_VIDEO_ORIENTATION_90L,
                                GST_VIDEO_ORIENTATION_UL_LR, GST_VIDEO_ORIENTATION_UR_LL});
  if (is_among({GST_VIDEO_ORIENTATION_90R, GST_VIDEO_ORIENTATION_180, GST_VIDEO_ORIENTATION_HORIZ,
                GST_VIDEO_ORIENTATION_UR_LL})) {
    result.x = {-1, static_cast<double>(step.out.width)};
  }
  if (is_among({GST_VIDEO_ORIENTATION_90L, GST_VIDEO_ORIENTATION_180, GST_VIDEO_ORIENTATION_VERT,
                GST_VIDEO_ORIENTATION_UR_LL})) {
    result.y = {-1, static_cast<double>(step.out.height)};
  }
  if (step.out.width != (result.transposed ? step.in.height : step.in.width)) return std::nullopt;
  return result;
}

/// With add-borders, the picture keeps its shape on the screen and lies in the middle of the frame.
Reframing scaling(const Step& step) {
  if (step.value_of("add-borders") == 0) return step.as_resizing();
  const gint64 across = gint64{step.in.width} * step.in.par_n * step.out.par_d;
  const gint64 down = gint64{step.in.height} * step.in.par_d * step.out.par_n;
  int width = step.out.width;
  int height = static_cast<int>(std::min<guint64>(gst_util_uint64_scale(width, down, across), G_MAXINT));
  if (height > step.out.height) {
    height = step.out.height;
    width = static_cast<int>(gst_util_uint64_scale(height, across, down));
  }
  Reframing result = resizing(step.in.width, step.in.height, std::max(width, 1), std::max(height, 1));
  const int left = (step.out.width - width) / 2;
  const int top = (step.out.height - height) / 2;
  result.x.offset = left;
  result.y.offset = top;
  return result;
}

/// Nothing if the element is between two configurations.
std::optional<Reframing> reframing_by(const Step& step, Upstream& found) {
  const std::string_view factory = factory_of(step.element);
  if (is_one_of(factory, {"videocrop", "videobox"})) {
    found.adjustable = true;
    return cropping(step, factory == "videocrop" ? std::optional(-1) : std::nullopt);
  }
  if (is_one_of(factory, {"videoscale", "videoconvertscale", "cudascale", "cudaconvertscale"})) {
    constexpr int kNearestNeighbour = 0;
    const Reframing result = scaling(step);
    const bool mixes = result.x.scale != 1 || result.y.scale != 1;
    if (mixes && step.value_of("method") != kNearestNeighbour) found.averaged_by = step.name();
    return result;
  }
  if (factory == "videoflip") {
    found.adjustable = true;
    const int method = step.value_of("video-direction");
    if (method < GST_VIDEO_ORIENTATION_AUTO) return flipping(step, method);
    found.assumption =
        step.name() + " follows the stream's orientation tag, and is taken not to turn the frames.";
  } else if (factory == "nvvidconv") {
    const auto is_set = [&](const char* property) { return step.value_of(property) != 0; };
    const auto reframes = {"flip-method", "left", "right", "top", "bottom"};
    if (std::any_of(reframes.begin(), reframes.end(), is_set)) {
      found.assumption = step.name() + " crops or flips the frames, which is taken as resizing them.";
    }
  } else if (step.resizes()) {
    if (!GST_IS_BASE_TRANSFORM(step.element)) return std::nullopt;  // such as a queue
    found.assumption = step.name() + " changes the frames from " + size_text(step.in.width, step.in.height) +
                       " to " + size_text(step.out.width, step.out.height) +
                       ", which is taken as resizing them.";
  }
  return step.as_resizing();
}

/// The sink pad that feeds a source pad, or null if there is not just one.
Owned<GstPad> only_input_of(GstPad* source_pad) {
  GstIterator* links = gst_pad_iterate_internal_links(source_pad);
  if (links == nullptr) return nullptr;
  Owned<GstPad> input;
  GValue item = G_VALUE_INIT;
  if (gst_iterator_next(links, &item) == GST_ITERATOR_OK) {
    input.reset(GST_PAD(g_value_dup_object(&item)));
    if (gst_iterator_next(links, &item) != GST_ITERATOR_DONE) input.reset();
    g_value_unset(&item);
  }
  gst_iterator_free(links);
  return input;
}

// A source pad has its caps as soon as it sends them, and a sink pad only once it has handled them.
Owned<GstCaps> caps_sent_to(GstPad* sink_pad) {
  const Owned<GstPad> peer(sink_pad != nullptr ? gst_pad_get_peer(sink_pad) : nullptr);
  return Owned<GstCaps>(peer ? gst_pad_get_current_caps(peer.get()) : nullptr);
}

bool read_raw_video(const Owned<GstCaps>& caps, GstVideoInfo& video) {
  return caps && gst_caps_is_fixed(caps.get()) &&
         gst_structure_has_name(gst_caps_get_structure(caps.get(), 0), "video/x-raw") &&
         gst_video_info_from_caps(&video, caps.get());
}

void note_format(const GstVideoFormatInfo* format, Upstream& found) {
  if (GST_VIDEO_FORMAT_INFO_IS_GRAY(format) && format->depth[0] == 16) return;
  if (found.narrowest == nullptr || format->depth[0] < found.narrowest->depth[0]) found.narrowest = format;
}

}  // namespace

Upstream trace_upstream(GstPad* sink_pad, const GstCaps* caps, int width, int height) {
  Upstream found;
  GstVideoInfo out = video_info_of(caps);
  GstVideoInfo in{};
  found.in_flux = read_raw_video(caps_sent_to(sink_pad), in) && Step{nullptr, in, out}.resizes();

  Owned<GstElement> element;
  for (Owned<GstPad> pad(gst_pad_get_peer(sink_pad)); pad && !found.in_flux; out = in) {
    element.reset(gst_pad_get_parent_element(pad.get()));  // null inside a ghost pad
    const Owned<GstPad> input = only_input_of(pad.get());
    const Owned<GstCaps> before = caps_sent_to(input.get());
    if (!read_raw_video(before, in) || !keeps_stream_info(before.get(), caps)) break;
    if (element) {
      const std::optional<Reframing> step = reframing_by({element.get(), in, out}, found);
      found.in_flux = !step;
      if (!step) break;
      found.reframing = found.reframing.after(*step);
    }
    note_format(in.finfo, found);
    pad.reset(gst_pad_get_peer(input.get()));
  }

  found.reframing = found.reframing.after(resizing(width, height, out.width, out.height));
  // Our own elements keep their fields true to their frames.
  if ((out.width != width || out.height != height) && factory_of(element.get()).rfind("resstac", 0) != 0) {
    found.assumed_at_source = found.assumption.empty();
    found.assumption = "The stream's geometry is for frames of " + size_text(width, height) + ". Those of " +
                       size_text(out.width, out.height) + " are taken as resized from them.";
  }
  return found;
}

bool retrace_upstream(Upstream& known, GstPad* sink_pad, const GstCaps* caps, int width, int height) {
  if (!known.adjustable && !known.in_flux) return false;
  Upstream now = trace_upstream(sink_pad, caps, width, height);
  if (now.in_flux || (!known.in_flux && now.reframing == known.reframing)) return false;
  known = std::move(now);
  return true;
}

}  // namespace resstac::gst
