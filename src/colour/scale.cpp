#include "src/colour/scale.hpp"

#include <locale>
#include <sstream>

namespace resstac::colour {
namespace {

/// A stretch of distances or of disparities.
struct Span {
  double far;
  double near;

  double position(double value) const { return (value - far) / (near - far); }
};

[[noreturn]] void refuse_empty(double from, double to, const char* unit, const char* remedy) {
  std::ostringstream message;
  message.imbue(std::locale::classic());
  message << "The colour range, from " << from << " to " << to << ' ' << unit << ", is empty. " << remedy;
  throw Error(Error::Kind::settings, message.str());
}

const StereoGeometry& needed(const std::optional<StereoGeometry>& geometry, const char* remedy) {
  if (geometry) return *geometry;
  throw Error(
      Error::Kind::settings,
      std::string("The stream carries no focal length and baseline to relate distance to disparity. ") +
          remedy);
}

constexpr const char* kUseDisparities =
    "Give the range as min-disparity and max-disparity, or put resstacdepth before this element.";

Span distance_span(double min_distance, double max_distance) {
  if (min_distance >= max_distance) {
    refuse_empty(min_distance, max_distance, "m", "Set max-distance above min-distance.");
  }
  return {max_distance, min_distance};
}

bool has_disparities(const Range& range) { return range.min_disparity != 0 || range.max_disparity != 0; }

Span disparity_span(const Range& range, const DisparityCoding& coding,
                    const std::optional<StereoGeometry>& geometry) {
  Span span{range.min_disparity, range.max_disparity};
  if (!has_disparities(range)) span.far = coding.min_disparity;
  if (range.max_disparity == 0 && range.min_disparity >= 0) {
    // A search of one disparity still needs a range with two ends.
    span.near = coding.max_disparity() + (coding.num_disparities == 1 ? 1 : 0);
  }
  if (range.min_distance > 0) span.near = disparity_at(needed(geometry, kUseDisparities), range.min_distance);
  if (span.near <= span.far) {
    refuse_empty(span.far, span.near, "px",
                 range.min_distance > 0 ? "Lower min-distance." : "Set max-disparity above min-disparity.");
  }
  return span;
}

}  // namespace

Scale disparity_scale(const Range& range, const DisparityCoding& coding,
                      const std::optional<StereoGeometry>& geometry) {
  if (range.max_distance > 0) {
    return [span = distance_span(range.min_distance, range.max_distance), coding,
            rig = needed(geometry, kUseDisparities)](int value) {
      return span.position(distance_at(rig, coding.pixels(value)));
    };
  }
  return [span = disparity_span(range, coding, geometry), coding](int value) {
    return span.position(coding.pixels(value));
  };
}

Scale depth_scale(const Range& range, double unit, const DisparityCoding& coding,
                  const std::optional<StereoGeometry>& geometry) {
  if (range.max_distance > 0 || (!geometry && !has_disparities(range))) {
    const double max_distance = range.max_distance > 0 ? range.max_distance : kDefaultMaxDistance;
    return [span = distance_span(range.min_distance, max_distance), unit](int value) {
      return span.position(value * unit);
    };
  }
  return [rig = needed(geometry, "Give the range as min-distance and max-distance."),
          span = disparity_span(range, coding, geometry),
          unit](int value) { return span.position(disparity_at(rig, value * unit)); };
}

Scale confidence_scale() {
  return [](int value) { return Span{1, 255}.position(value); };
}

}  // namespace resstac::colour
