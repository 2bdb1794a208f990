#include "gst/common/depth_geometry.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <string>
#include <utility>

#include "gst/common/calibrated.hpp"
#include "src/depth/depth.hpp"

namespace resstac::gst {
namespace {

/// The stream knows how it was rectified and a file does not, so the stream comes first.
StereoGeometry known_geometry(const GeometryProperties& properties, const StreamInfo& info,
                              Remarks& remarks) {
  const std::string& location = properties.location;
  if (info.geometry) {
    if (!location.empty()) {
      remarks.warn(
          location +
          " is not used, as the stream carries its own geometry. To correct that, set focal-length or "
          "baseline.");
    }
    return *info.geometry;
  }
  if (location.empty()) return {};

  const CalibratedGeometry loaded = load_geometry(properties, {info.reference_width, info.reference_height});
  for (const std::string& guess : loaded.guesses) remarks.warn(guess);
  if (loaded.focal_is_guessed && properties.focal_length == 0) {
    remarks.warn(location + " does not say how the views were rectified. Their focal length is taken as " +
                 std::to_string(std::lround(loaded.geometry.focal_x)) +
                 " px, as after resstacrectify. If they were rectified otherwise, set focal-length.");
  }
  return loaded.geometry;
}

void check_units(const GeometryProperties& properties, const StreamInfo& info, Remarks& remarks) {
  constexpr int kWidestView = 16;  // in focal lengths, which is 166 degrees
  properties.check(remarks);
  if (properties.focal_length > 0 && properties.focal_length * kWidestView < info.reference_width) {
    remarks.warn("focal-length is " + rounded_text(properties.focal_length) +
                 " pixels, which is very short for views " + std::to_string(info.reference_width) +
                 " pixels wide. If it is the lens's millimetres, divide it by the size of a pixel.");
  }
}

StereoGeometry choose_geometry(const GeometryProperties& properties, const StreamInfo& info,
                               Remarks& remarks) {
  StereoGeometry geometry = known_geometry(properties, info, remarks);
  if (geometry.focal_x == 0) {
    geometry = {1, 1, (info.reference_width - 1) / 2.0, (info.reference_height - 1) / 2.0, 0, 0};
    if (properties.focal_length == 0 || properties.baseline == 0) {
      throw ElementError(
          Error::Kind::settings,
          "Distances need a focal length and a baseline, and the stream carries none. Put resstacrectify "
          "before the matcher, set calibration to a file that has them, or set both focal-length "
          "(pixels) and baseline (metres).");
    }
  }
  if (properties.focal_length > 0) {
    geometry.focal_y = geometry.focal_y / geometry.focal_x * properties.focal_length;
    geometry.focal_x = properties.focal_length;
  }
  if (properties.baseline > 0) geometry.baseline = properties.baseline;
  if (properties.disparity_shift != 0) geometry.disparity_shift = properties.disparity_shift;
  check_units(properties, info, remarks);
  return geometry;
}

/// The values keep the scale at which they were matched. So the reference size becomes that of the part
/// that is left, and the frames are again a resized copy of it.
void follow(const Reframing& reframing, const GstVideoInfo& frames, StreamInfo& info) {
  StereoGeometry& geometry = *info.geometry;
  if (reframing.transposed) {
    geometry.baseline *= geometry.focal_x / geometry.focal_y;  // their product gives the distance
    std::swap(geometry.focal_x, geometry.focal_y);
    std::swap(geometry.principal_x, geometry.principal_y);
  }
  const auto follow_axis = [](Reframing::Axis axis, int frame_side, int& reference_side, double& principal) {
    const double scale = std::abs(axis.scale);
    reference_side = static_cast<int>(std::clamp(std::round(frame_side / scale), 1.0, 65536.0));
    principal = (axis.scale > 0 ? principal : -1 - principal) + axis.offset / scale;
  };
  follow_axis(reframing.x, frames.width, info.reference_width, geometry.principal_x);
  follow_axis(reframing.y, frames.height, info.reference_height, geometry.principal_y);
}

}  // namespace

DepthGeometry::DepthGeometry(const DepthFormat& format, const GeometryProperties& properties,
                             Remarks& remarks)
    : info_(format.info) {
  if (info_.kind == StreamKind::confidence) {
    throw ElementError(
        Error::Kind::input,
        "The input is confidence, which holds no distances. Link resstacsgm's src pad instead.");
  }
  info_.geometry = choose_geometry(properties, info_, remarks);
  follow(format.upstream.reframing, format.video, info_);
  in_frame_ = scaled(*info_.geometry, static_cast<double>(format.video.width) / info_.reference_width,
                     static_cast<double>(format.video.height) / info_.reference_height);

  if (format.upstream.assumption.empty()) return;
  std::string text = format.upstream.assumption +
                     " Distances hold in any case, but if that is wrong, so are the directions of pixels.";
  format.upstream.assumed_at_source ? remarks.note(std::move(text)) : remarks.warn(std::move(text));
}

double DepthGeometry::metres(std::uint16_t value) const {
  if (info_.kind == StreamKind::disparity) return distance_at(*info_.geometry, info_.coding->pixels(value));
  return value == depth::kFarthest ? std::numeric_limits<double>::infinity() : value * *info_.depth_unit;
}

}  // namespace resstac::gst
