#include "gst/rectify/caps.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "gst/rectify/formats.hpp"

namespace resstac::gst::rectify {
namespace {

using calibration::Size;

constexpr const char* kPixelAspect = "pixel-aspect-ratio";

Owned<GstCaps> copy_nth(const GstCaps* caps, guint index) {
  Owned<GstCaps> result(gst_caps_new_empty());
  gst_caps_append_structure_full(result.get(), gst_structure_copy(gst_caps_get_structure(caps, index)),
                                 gst_caps_features_copy(gst_caps_get_features(caps, index)));
  return result;
}

/// A copy without the fields that rectifying may change.
Owned<GstCaps> loosened(const GstCaps* caps, guint index) {
  Owned<GstCaps> result(copy_nth(caps, index));
  GstStructure* structure = gst_caps_get_structure(result.get(), 0);
  remove_stream_info(structure);
  gst_structure_remove_fields(structure, kPixelAspect, "multiview-mode", "multiview-flags", "views", nullptr);
  gst_structure_set(structure, "width", GST_TYPE_INT_RANGE, 1, G_MAXINT, "height", GST_TYPE_INT_RANGE, 1,
                    G_MAXINT, nullptr);
  return result;
}

/// Null stands for any format.
void change_format(GstCaps* caps, const char* format) {
  GstStructure* structure = gst_caps_get_structure(caps, 0);
  gst_structure_remove_fields(structure, "format", "colorimetry", "chroma-site", nullptr);
  if (format != nullptr) gst_structure_set(structure, "format", G_TYPE_STRING, format, nullptr);
}

void merge(Owned<GstCaps>& caps, Owned<GstCaps> more) {
  caps.reset(gst_caps_merge(caps.release(), more.release()));
}

bool allows_format(const GstStructure* structure, const char* format) {
  const Owned<GstStructure> wanted(
      gst_structure_new(gst_structure_get_name(structure), "format", G_TYPE_STRING, format, nullptr));
  return gst_structure_can_intersect(structure, wanted.get()) != FALSE;
}

int fixate_side(GstStructure* structure, const char* side, int wanted) {
  if (!gst_structure_has_field(structure, side))
    gst_structure_set(structure, side, G_TYPE_INT, wanted, nullptr);
  gst_structure_fixate_field_nearest_int(structure, side, wanted);
  gst_structure_get_int(structure, side, &wanted);
  return wanted;
}

/// The side that goes with `other` to keep the shape. Even, so that packed views split.
int matching_side(int side, int other, int natural_other) {
  if (other == natural_other) return side;
  return 2 * static_cast<int>(std::clamp(std::round(0.5 * side * other / natural_other), 1.0, 1e9));
}

Size fixate_size(GstStructure* structure, Size natural) {
  Size size;
  if (!gst_structure_get_int(structure, "height", &size.height)) {
    const Owned<GstStructure> trial(gst_structure_copy(structure));
    const int width = fixate_side(trial.get(), "width", natural.width);
    size.height = fixate_side(structure, "height", matching_side(natural.height, width, natural.width));
  }
  size.width = fixate_side(structure, "width", matching_side(natural.width, size.height, natural.height));
  return size;
}

/// Stretched views say so, as after videoscale, unless downstream insists on its own ratio.
void fixate_pixel_aspect(GstStructure* structure, const Input& input, Size natural, Size size) {
  int n = input.video.par_n, d = input.video.par_d;
  if (quarter_turns(input.rig) != 0) std::swap(n, d);
  if (std::abs(1.0 * natural.height * size.width / natural.width - size.height) > 2) {
    gst_util_double_to_fraction(1.0 * n / d * natural.width / natural.height * size.height / size.width, &n,
                                &d);
  }
  if (!gst_structure_has_field(structure, kPixelAspect)) {
    gst_structure_set(structure, kPixelAspect, GST_TYPE_FRACTION, n, d, nullptr);
  }
  gst_structure_fixate_field_nearest_fraction(structure, kPixelAspect, n, d);
}

void mark_packing(GstStructure* structure, Packing packing) {
  const bool single = packing == Packing::single;
  if (single && !gst_structure_has_field(structure, "multiview-mode")) return;
  const char* mode = single ? "mono" : packing == Packing::side_by_side ? "side-by-side" : "top-bottom";
  gst_structure_set(structure, "multiview-mode", G_TYPE_STRING, mode, "multiview-flags",
                    GST_TYPE_VIDEO_MULTIVIEW_FLAGSET, GST_VIDEO_MULTIVIEW_FLAGS_NONE, GST_FLAG_SET_MASK_EXACT,
                    nullptr);
}

}  // namespace

Owned<GstCaps> possible_outputs(const GstCaps* inputs) {
  const Owned<GstCaps> formats = output_caps();
  Owned<GstCaps> same(gst_caps_new_empty()), grey(gst_caps_new_empty());
  for (guint i = 0; i < gst_caps_get_size(inputs); ++i) {
    merge(same, Owned<GstCaps>(gst_caps_intersect_full(loosened(inputs, i).get(), formats.get(),
                                                       GST_CAPS_INTERSECT_FIRST)));
    Owned<GstCaps> converted = loosened(inputs, i);
    change_format(converted.get(), "GRAY8");
    merge(grey, std::move(converted));
  }
  merge(same, std::move(grey));
  return same;
}

Owned<GstCaps> possible_inputs(const GstCaps* outputs, Size calibrated) {
  Owned<GstCaps> same(gst_caps_new_empty()), any(gst_caps_new_empty());
  for (guint i = 0; i < gst_caps_get_size(outputs); ++i) {
    merge(same, loosened(outputs, i));
    if (!allows_format(gst_caps_get_structure(outputs, i), "GRAY8")) continue;
    Owned<GstCaps> converted = loosened(outputs, i);
    change_format(converted.get(), nullptr);
    merge(any, std::move(converted));
  }
  merge(same, std::move(any));
  if (!calibrated.known()) return same;
  Owned<GstCaps> preferred(gst_caps_copy(same.get()));
  for (guint i = 0; i < gst_caps_get_size(preferred.get()); ++i) {
    gst_structure_set(gst_caps_get_structure(preferred.get(), i), "width", G_TYPE_INT, calibrated.width,
                      "height", G_TYPE_INT, calibrated.height, nullptr);
  }
  merge(preferred, std::move(same));
  return preferred;
}

Owned<GstCaps> choose_output(const Input& input, const GstCaps* allowed) {
  const Size natural = frame_size(natural_size(input.rig), input.output_packing);
  const char* format = GST_VIDEO_INFO_NAME(&input.video);
  Owned<GstCaps> best;
  int best_score = -1;
  for (guint i = 0; i < gst_caps_get_size(allowed); ++i) {
    Owned<GstCaps> candidate(copy_nth(allowed, i));
    GstStructure* structure = gst_caps_get_structure(candidate.get(), 0);
    const bool same_format = allows_format(structure, format);
    gst_structure_set(structure, "format", G_TYPE_STRING, same_format ? format : "GRAY8", nullptr);
    const Size size = fixate_size(structure, natural);
    const int score = (size == natural ? 2 : 0) + (same_format ? 1 : 0);
    if (score <= best_score) continue;
    fixate_pixel_aspect(structure, input, natural, size);
    mark_packing(structure, input.output_packing);
    best = std::move(candidate);
    best_score = score;
  }
  return Owned<GstCaps>(gst_caps_fixate(best.release()));
}

}  // namespace resstac::gst::rectify
