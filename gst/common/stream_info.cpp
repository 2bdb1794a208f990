#include "gst/common/stream_info.hpp"

#include <cmath>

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
constexpr const char* kSeenLeft = "seen-left";
constexpr const char* kSeenRight = "seen-right";

constexpr int kMaxWhole = 65536;
constexpr double kMinPositive = 1e-9;
constexpr double kMaxReal = 1e9;

/// Where the principal point lies unless it is stated. With no size yet, resized() moves it there later.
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

  StreamSide side() const {
    if (!has(kSide)) return StreamSide::unstated;
    const char* text = gst_structure_get_string(structure_, kSide);
    if (g_strcmp0(text, "left") == 0) return StreamSide::left;
    if (g_strcmp0(text, "right") == 0) return StreamSide::right;
    refuse(kSide, "left or right");
  }

  [[noreturn]] void refuse(const char* name, const std::string& wanted) const {
    const GValue* value = gst_structure_get_value(structure_, name);
    const std::string found = value != nullptr ? take_string(gst_value_serialize(value)) : "missing";
    throw Error(Error::Kind::input, std::string("The stream's field ") + name + " is " + found.substr(0, 80) +
                                        ". It must be " + wanted + ".");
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
  info.seen_left = fields.region(kSeenLeft);
  info.seen_right = fields.region(kSeenRight);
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
  if (info.side != StreamSide::unstated) {
    gst_structure_set(structure, kSide, G_TYPE_STRING, info.side == StreamSide::left ? "left" : "right",
                      nullptr);
  }
  write_region(info.seen_left, kSeenLeft, structure);
  write_region(info.seen_right, kSeenRight, structure);
}

void write_stream_info(const StreamInfo& info, GstCaps* caps) {
  for (guint i = 0; i < gst_caps_get_size(caps); ++i)
    write_stream_info(info, gst_caps_get_structure(caps, i));
}

void remove_stream_info(GstStructure* structure) {
  gst_structure_remove_fields(structure, kKindField, kReferenceWidth, kReferenceHeight, kScale, kOffset,
                              kMinDisparity, kNumDisparities, kDepthUnit, kFocalX, kFocalY, kPrincipalX,
                              kPrincipalY, kBaseline, kShift, kSide, kSeenLeft, kSeenRight, nullptr);
}

void remove_stream_info(GstCaps* caps) {
  for (guint i = 0; i < gst_caps_get_size(caps); ++i) remove_stream_info(gst_caps_get_structure(caps, i));
}

StreamInfo resized(const StreamInfo& views, int view_width, int view_height) {
  StreamInfo result = views;
  result.reference_width = view_width;
  result.reference_height = view_height;
  if (views.reference_width == 0 && result.geometry) {
    if (result.geometry->principal_x == centre_of(0)) result.geometry->principal_x = centre_of(view_width);
    if (result.geometry->principal_y == centre_of(0)) result.geometry->principal_y = centre_of(view_height);
  }
  const bool same_size = views.reference_width == view_width && views.reference_height == view_height;
  if (views.reference_width == 0 || same_size) return result;

  const double factor_x = static_cast<double>(view_width) / views.reference_width;
  const double factor_y = static_cast<double>(view_height) / views.reference_height;
  if (views.geometry) result.geometry = scaled(*views.geometry, factor_x, factor_y);
  for (SeenRegion* region : {&result.seen_left, &result.seen_right}) {
    for (Corner& corner : *region) {
      corner = {scaled_coordinate(corner.x, factor_x), scaled_coordinate(corner.y, factor_y)};
    }
  }
  return result;
}

std::optional<std::string> shape_warning(const StreamInfo& views, int view_width, int view_height,
                                         int pixel_aspect_n, int pixel_aspect_d) {
  if (views.reference_width == 0 || pixel_aspect_n <= 0 || pixel_aspect_d <= 0) return std::nullopt;
  if (views.reference_width == view_width && views.reference_height == view_height) return std::nullopt;
  const double shown_width = static_cast<double>(view_width) * pixel_aspect_n / pixel_aspect_d;
  const double expected_height = shown_width * views.reference_height / views.reference_width;
  // A size rounded to even numbers is off by up to two pixels.
  if (std::abs(expected_height - view_height) <= 2) return std::nullopt;
  return "The views were rectified at " + std::to_string(views.reference_width) + "x" +
         std::to_string(views.reference_height) + " and arrive in another shape, " +
         std::to_string(view_width) + "x" + std::to_string(view_height) +
         ". Distances are right if they were stretched, and wrong if they were cropped or given borders. "
         "Keep the aspect ratio, or ask resstacrectify for this size.";
}

StreamInfo disparity_info(const StreamInfo& views, const Settings& settings) {
  StreamInfo info = confidence_info(views);
  info.kind = StreamKind::disparity;
  info.geometry = views.geometry;
  info.coding = DisparityCoding{kDisparityScale, disparity_offset(settings), settings.min_disparity,
                                settings.num_disparities};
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
