#include "gst/common/metric_input.hpp"

#include <string>
#include <tuple>

namespace resstac::gst {
namespace {

auto fields_of(const GeometryProperties& properties) {
  return std::tie(properties.location, properties.baseline_unit, properties.baseline, properties.cameras,
                  properties.lens_model, properties.focal_length, properties.disparity_shift);
}

}  // namespace

void add_metric_template(GstElementClass* element_class, const char* name, GstPadDirection direction) {
  const Owned<GstCaps> caps(gst_caps_from_string(GST_VIDEO_CAPS_MAKE("GRAY16_LE")));
  gst_caps_set_simple(caps.get(), "width", GST_TYPE_INT_RANGE, 1, kMaxFrameSide, "height", GST_TYPE_INT_RANGE,
                      1, kMaxFrameSide, nullptr);
  gst_element_class_add_pad_template(element_class,
                                     gst_pad_template_new(name, direction, GST_PAD_ALWAYS, caps.get()));
}

GstPad* add_pad(GstElement* element, GstElementClass* element_class, const char* name) {
  GstPad* pad = gst_pad_new_from_template(gst_element_class_get_pad_template(element_class, name), name);
  gst_element_add_pad(element, pad);
  return pad;
}

void MetricInput::follow_format(GstBuffer* frame) {
  if (!input_.changed(frame) && format_) return;
  format_.reset();
  plan_.reset();
  Remarks remarks;
  const DepthFormat format = input_.read(remarks);
  // A pad that leaves its caps to the next element can be sent what its template rules out.
  const GstVideoInfo& video = format.video;
  if (GST_VIDEO_INFO_FORMAT(&video) != GST_VIDEO_FORMAT_GRAY16_LE || video.width > kMaxFrameSide ||
      video.height > kMaxFrameSide) {
    throw ElementError(Error::Kind::input,
                       "The input is " + size_text(video.width, video.height) + " " + video.finfo->name +
                           ". Give disparity or depth in GRAY16_LE, up to " + std::to_string(kMaxFrameSide) +
                           " pixels a side, as resstacsgm's src pad does.");
  }
  format_ = format;
  remarks.post(element_, posted_on_format_);
}

/// Other properties may change with every frame, and must not have a calibration read or a table made.
std::shared_ptr<const MetricInput::Plan> MetricInput::plan_for(const GeometryProperties& properties) const {
  if (plan_ && fields_of(plan_->properties) == fields_of(properties)) return plan_;
  Remarks remarks;
  const DepthGeometry geometry(*format_, properties, remarks);
  depth::Metric metric(geometry.in_frame(), [&](std::uint16_t value) { return geometry.metres(value); });
  return std::make_shared<const Plan>(
      Plan{properties, geometry.info(), std::move(metric), std::move(remarks)});
}

}  // namespace resstac::gst
