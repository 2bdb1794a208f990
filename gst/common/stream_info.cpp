#include "gst/common/stream_info.hpp"

#include <algorithm>
#include <cmath>
#include <string>

#include "gst/common/errors.hpp"
#include "gst/common/owned.hpp"

namespace resstac::gst {
namespace {

constexpr const char* kReferenceWidth = "reference-width";
constexpr const char* kReferenceHeight = "reference-height";
constexpr const char* kScale = "disparity-scale";
constexpr const char* kOffset = "disparity-offset";
constexpr const char* kMinDisparity = "min-disparity";
constexpr const char* kNumDisparities = "num-disparities";
constexpr const char* kDepthUnit = "depth-unit";
constexpr const char* kFocalX = "focal-x";
constexpr const char* kFocalY = "focal-y";
constexpr const char* kPrincipalX = "principal-x";
constexpr const char* kPrincipalY = "principal-y";
constexpr const char* kBaseline = "baseline";
constexpr const char* kShift = "disparity-shift";
constexpr const char* kSide = "stereo-side";
constexpr BothSides<const char*> kSeen = {"seen-left", "seen-right"};
constexpr const char* kFields[] = {kKindField,    kReferenceWidth, kReferenceHeight, kScale,  kOffset,
                                   kMinDisparity, kNumDisparities, kDepthUnit,       kFocalX, kFocalY,
                                   kPrincipalX,   kPrincipalY,     kBaseline,        kShift,  kSide,
                                   kSeen.left,    kSeen.right};

constexpr int kMaxWhole = 65536;
constexpr double kMinPositive = 1e-9;
constexpr double kMaxReal = 1e9;

/// Where the principal point lies unless it is stated. With no size yet, sized() moves it there later.
constexpr double centre_of(int side) { return (side - 1) / 2.0; }

/// Reads and checks the fields of one structure.
class Fields {
 public:
  explicit Fields(const GstStructure* structure) : structure_(structure) {}

  bool has(const char* name) const { return gst_structure_has_field(structure_, name) != FALSE; }

  int whole(const char* name, int least, int fallback) const {
    if (!has(name)) return fallback;
    const double value = number(name);
    if (!(value >= least && value <= kMaxWhole) || value != std::floor(value)) {
      refuse(name, "a whole number from " + std::to_string(least) + " to " + std::to_string(kMaxWhole));
    }
    return static_cast<int>(value);
  }

  double real(const char* name, double fallback) const {
    if (!has(name)) return fallback;
    const double value = number(name);
    if (!(std::abs(value) <= kMaxReal)) refuse(name, "a number from -1e9 to 1e9");
    return value;
  }

  double positive(const char* name) const {
    const double value = number(name);
    if (!(value >= kMinPositive && value <= kMaxReal)) refuse(name, "a number from 1e-9 to 1e9");
    return value;
  }

  SeenRegion region(const char* name) const {
    if (!has(name)) return {};
    const char* text = gst_structure_get_string(structure_, name);
    std::optional<SeenRegion> corners = text != nullptr ? region_from_text(text) : std::nullopt;
    if (!corners) refuse(name, "up to " + std::to_string(kMaxRegionCorners) + " corners, as \"x,y x,y x,y\"");
    return *corners;
  }

  StreamKind kind() const {
    if (!has(kKindField)) return StreamKind::unknown;
    for (const StreamKind candidate :
         {StreamKind::rectified, StreamKind::disparity, StreamKind::depth, StreamKind::confidence}) {
      if (g_strcmp0(gst_structure_get_string(structure_, kKindField), name_of(candidate)) == 0) {
        return candidate;
      }
    }
    refuse(kKindField, "rectified, disparity, depth or confidence");
  }

  std::optional<Side> side() const {
    if (!has(kSide)) return std::nullopt;
    for (const Side candidate : kSides) {
      if (g_strcmp0(gst_structure_get_string(structure_, kSide), name_of(candidate)) == 0) return candidate;
    }
    refuse(kSide, "left or right");
  }

  [[noreturn]] void refuse(const char* name, const std::string& wanted) const {
    const GValue* value = gst_structure_get_value(structure_, name);
    const std::string found = value != nullptr ? take_string(gst_value_serialize(value)) : "missing";
    throw ElementError(Error::Kind::input, std::string("The stream's field ") + name + " is " +
                                               found.substr(0, 80) + ". It must be " + wanted + ".");
  }

 private:
  /// NaN for a field that is missing or no number.
  double number(const char* name) const {
    const GValue* value = gst_structure_get_value(structure_, name);
    if (value == nullptr) return NAN;
    GValue converted = G_VALUE_INIT;
    g_value_init(&converted, G_TYPE_DOUBLE);
    const bool numeric = g_value_type_transformable(G_VALUE_TYPE(value), G_TYPE_DOUBLE) != FALSE;
    return numeric && g_value_transform(value, &converted) ? g_value_get_double(&converted) : NAN;
  }

  const GstStructure* structure_;
};

DisparityCoding read_coding(const Fields& fields) {
  DisparityCoding coding;
  coding.scale = fields.whole(kScale, 1, coding.scale);
  coding.min_disparity = fields.whole(kMinDisparity, -kMaxWhole, fields.whole(kOffset, -kMaxWhole, 0));
  coding.offset = fields.whole(kOffset, -kMaxWhole, MIN(0, coding.min_disparity));
  coding.num_disparities = fields.whole(kNumDisparities, 1, coding.num_disparities);
  return coding;
}

StereoGeometry read_geometry(const Fields& fields, const StreamInfo& info) {
  StereoGeometry geometry;
  geometry.focal_x = fields.positive(kFocalX);
  geometry.focal_y = fields.has(kFocalY) ? fields.positive(kFocalY) : geometry.focal_x;
  geometry.principal_x = fields.real(kPrincipalX, centre_of(info.reference_width));
  geometry.principal_y = fields.real(kPrincipalY, centre_of(info.reference_height));
  geometry.baseline = fields.positive(kBaseline);
  geometry.disparity_shift = fields.real(kShift, 0);
  return geometry;
}

void write_region(const SeenRegion& region, const char* name, GstStructure* structure) {
  if (!region.empty()) {
    gst_structure_set(structure, name, G_TYPE_STRING, region_to_text(region).c_str(), nullptr);
  }
}

}  // namespace

const char* name_of(StreamKind kind) {
  switch (kind) {
    case StreamKind::rectified:
      return "rectified";
    case StreamKind::disparity:
      return "disparity";
    case StreamKind::depth:
      return "depth";
    case StreamKind::confidence:
      return "confidence";
    case StreamKind::unknown:
      break;
  }
  return "unknown";
}

StreamInfo read_stream_info(const GstStructure* structure) {
  const Fields fields(structure);
  StreamInfo info;
  info.kind = fields.kind();
  info.reference_width = fields.whole(kReferenceWidth, 1, 0);
  info.reference_height = fields.whole(kReferenceHeight, 1, 0);
  if ((info.reference_width == 0) != (info.reference_height == 0)) {
    fields.refuse(info.reference_width == 0 ? kReferenceWidth : kReferenceHeight,
                  "given along with the other side of the reference size");
  }
  if (info.kind == StreamKind::disparity || fields.has(kScale) || fields.has(kOffset) ||
      fields.has(kMinDisparity) || fields.has(kNumDisparities)) {
    info.coding = read_coding(fields);
  }
  if (fields.has(kDepthUnit)) {
    info.depth_unit = fields.positive(kDepthUnit);
  } else if (info.kind == StreamKind::depth) {
    info.depth_unit = 0.001;
  }
  if (fields.has(kFocalX) || fields.has(kBaseline)) info.geometry = read_geometry(fields, info);
  info.side = fields.side();
  for (const Side side : kSides) info.seen[side] = fields.region(kSeen[side]);
  return info;
}

StreamInfo read_stream_info(const GstCaps* fixed_caps) {
  if (fixed_caps == nullptr || gst_caps_get_size(fixed_caps) == 0) return {};
  return read_stream_info(gst_caps_get_structure(fixed_caps, 0));
}

void write_stream_info(const StreamInfo& info, GstStructure* structure) {
  remove_stream_info(structure);
  if (info.kind != StreamKind::unknown) {
    gst_structure_set(structure, kKindField, G_TYPE_STRING, name_of(info.kind), nullptr);
  }
  if (info.reference_width > 0) {
    gst_structure_set(structure, kReferenceWidth, G_TYPE_INT, info.reference_width, kReferenceHeight,
                      G_TYPE_INT, info.reference_height, nullptr);
  }
  if (const auto& coding = info.coding) {
    gst_structure_set(structure, kScale, G_TYPE_INT, coding->scale, kOffset, G_TYPE_INT, coding->offset,
                      kMinDisparity, G_TYPE_INT, coding->min_disparity, kNumDisparities, G_TYPE_INT,
                      coding->num_disparities, nullptr);
  }
  if (info.depth_unit) gst_structure_set(structure, kDepthUnit, G_TYPE_DOUBLE, *info.depth_unit, nullptr);
  if (const auto& geometry = info.geometry) {
    gst_structure_set(structure, kFocalX, G_TYPE_DOUBLE, geometry->focal_x, kFocalY, G_TYPE_DOUBLE,
                      geometry->focal_y, kPrincipalX, G_TYPE_DOUBLE, geometry->principal_x, kPrincipalY,
                      G_TYPE_DOUBLE, geometry->principal_y, kBaseline, G_TYPE_DOUBLE, geometry->baseline,
                      kShift, G_TYPE_DOUBLE, geometry->disparity_shift, nullptr);
  }
  if (info.side) gst_structure_set(structure, kSide, G_TYPE_STRING, name_of(*info.side), nullptr);
  for (const Side side : kSides) write_region(info.seen[side], kSeen[side], structure);
}

void write_stream_info(const StreamInfo& info, GstCaps* caps) {
  for (guint i = 0; i < gst_caps_get_size(caps); ++i)
    write_stream_info(info, gst_caps_get_structure(caps, i));
}

void remove_stream_info(GstStructure* structure) {
  for (const char* name : kFields) gst_structure_remove_field(structure, name);
}

void remove_stream_info(GstCaps* caps) {
  for (guint i = 0; i < gst_caps_get_size(caps); ++i) remove_stream_info(gst_caps_get_structure(caps, i));
}

bool keeps_stream_info(const GstCaps* earlier, const GstCaps* later) {
  return std::all_of(std::begin(kFields), std::end(kFields), [&](const char* name) {
    const GValue* before = gst_structure_get_value(gst_caps_get_structure(earlier, 0), name);
    const GValue* after = gst_structure_get_value(gst_caps_get_structure(later, 0), name);
    return after == nullptr || (before != nullptr && gst_value_compare(before, after) == GST_VALUE_EQUAL);
  });
}

StreamInfo sized(StreamInfo info, int width, int height) {
  info.reference_width = width;
  info.reference_height = height;
  if (!info.geometry) return info;
  if (info.geometry->principal_x == centre_of(0)) info.geometry->principal_x = centre_of(width);
  if (info.geometry->principal_y == centre_of(0)) info.geometry->principal_y = centre_of(height);
  return info;
}

StreamInfo disparity_info(const StreamInfo& views, const Settings& settings) {
  StreamInfo info = confidence_info(views);
  info.kind = StreamKind::disparity;
  info.geometry = views.geometry;
  info.coding = DisparityCoding{kDisparityScale, disparity_offset(settings), settings.min_disparity,
                                highest_disparity(settings) - settings.min_disparity + 1};
  return info;
}

StreamInfo confidence_info(const StreamInfo& views) {
  StreamInfo info;
  info.kind = StreamKind::confidence;
  info.reference_width = views.reference_width;
  info.reference_height = views.reference_height;
  return info;
}

}  // namespace resstac::gst
