// The sink pad of an element that turns disparity or depth into points in metres.
#pragma once

#include <memory>
#include <optional>
#include <utility>

#include "gst/common/depth_geometry.hpp"
#include "gst/common/mapped_frame.hpp"
#include "src/depth/metric.hpp"

namespace resstac::gst {

/// Adds a pad template for such frames.
void add_metric_template(GstElementClass* element_class, const char* name, GstPadDirection direction);

/// Adds the pad of the template with this name.
GstPad* add_pad(GstElement* element, GstElementClass* element_class, const char* name);

/// For the streaming thread. Make a new one for each start of the element.
class MetricInput {
 public:
  explicit MetricInput(GstPad* sink_pad) : element_(GST_PAD_PARENT(sink_pad)), input_(sink_pad) {}

  /// Give it each event of the pad.
  void observe(GstEvent* event) { input_.observe(event); }

  /// Give it each frame. If the stream or a property has changed, it calls `configure(options, info,
  /// remarks)`, which takes the options up or throws, as for Properties::apply(). Throws Error.
  template <typename Options, typename Configure>
  void update(GstBuffer* frame, Properties<Options>& properties, Configure&& configure) {
    follow_format(frame);
    if (plan_ && !properties.changed()) return;
    Remarks remarks;
    properties.apply(remarks, [&](const Options& options) {
      std::shared_ptr<const Plan> plan = plan_for(options);
      remarks = plan->remarks;
      configure(options, plan->info, remarks);
      plan_ = std::move(plan);
    });
    remarks.post(element_, posted_);
  }

  /// These hold after update().
  const GstVideoInfo& video() const { return format_->video; }
  const depth::Metric& metric() const { return plan_->metric; }

 private:
  struct Plan {
    GeometryProperties properties;
    StreamInfo info;
    depth::Metric metric;
    Remarks remarks;
  };

  void follow_format(GstBuffer* frame);
  std::shared_ptr<const Plan> plan_for(const GeometryProperties& properties) const;

  GstElement* element_;
  DepthInput input_;
  std::optional<DepthFormat> format_;
  std::shared_ptr<const Plan> plan_;
  Remarks posted_on_format_;
  Remarks posted_;
};

}  // namespace resstac::gst
