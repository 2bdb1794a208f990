// The src_picture pad of resstacobstacles. It costs nothing while it is not linked.
#pragma once

#include <gst/video/video.h>

#include <optional>

#include "gst/common/pool.hpp"
#include "src/obstacles/picture.hpp"

namespace resstac::gst {

/// For the streaming thread.
class PicturePad {
 public:
  static void add_template(GstElementClass* element_class);

  /// Adds the pad to the element.
  PicturePad(GstElement* element, GstElementClass* element_class);

  /// Give it each event of the element's sink pad. It sends what that means for the picture.
  void follow(GstEvent* event);

  /// Paints the scan of `source`, whose pixels are `frame`. Throws Error if there is no memory.
  GstFlowReturn paint(GstBuffer* source, const Plane<const std::uint16_t>& frame, const depth::Metric& metric,
                      const obstacles::ScanSettings& settings, const obstacles::Attitude& attitude,
                      const obstacles::Scan& scan, Owned<GstBuffer>& picture);

  GstPad* pad() const { return pad_; }
  void stop() { pool_.reset(); }

 private:
  GstPad* pad_;
  GstVideoInfo video_{};
  OutputPool pool_;
  std::optional<obstacles::Painter> painter_;
};

}  // namespace resstac::gst
