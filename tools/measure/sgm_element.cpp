#include "tools/measure/sgm_element.hpp"

#include <cmath>

#include "gst/common/stream_info.hpp"
#include "gst/common/value_text.hpp"

namespace resstac::measure {

SgmElement::SgmElement(const Properties& properties, cv::Size size, bool with_confidence)
    : driver_("resstacsgm", properties, {"sink_left", "sink_right"},
              with_confidence ? std::vector{"src", "src_confidence"} : std::vector{"src"}) {
  driver_.start(grey_caps(size).get());
}

void SgmElement::match(const Pair& pair) {
  outputs_.clear();  // back to the element's pool, as in a pipeline
  Buffers views;
  views.push_back(wrap(pair.left));
  views.push_back(wrap(pair.right));
  outputs_ = driver_.process(std::move(views));
}

cv::Mat1f SgmElement::disparity() const {
  const gst::Owned<GstCaps> stream = caps();
  const gst::DisparityCoding coding = gst::read_stream_info(stream.get()).coding.value();
  const cv::Mat stored = to_picture(frame(), stream.get());
  cv::Mat1f pixels;
  stored.convertTo(pixels, CV_32F, 1.0 / coding.scale, coding.offset);
  pixels.setTo(NAN, stored == 0);
  return pixels;
}

cv::Mat1b SgmElement::confidence() const {
  return to_picture(outputs_.at(1).get(), driver_.output_caps(1).get());
}

std::string SgmElement::backend() const { return gst::property_text(driver_.element(), "active-backend"); }

gst::Owned<GstStructure> SgmElement::stats() const {
  GstStructure* fields = nullptr;
  g_object_get(driver_.element(), "stats", &fields, nullptr);
  return gst::Owned<GstStructure>(fields);
}

double SgmElement::row_error() const {
  double pixels = -1;
  gst_structure_get_double(stats().get(), "row-error", &pixels);
  return pixels >= 0 ? pixels : NAN;
}

std::uint64_t SgmElement::working_bytes() const {
  guint64 bytes = 0;
  if (!gst_structure_get_uint64(stats().get(), "working-bytes", &bytes)) {
    throw std::runtime_error("the element's stats have no working-bytes; use the plugin of this version");
  }
  return bytes;
}

Properties all_settings(const Properties& properties) {
  const auto layout = properties.find("layout");
  if (layout != properties.end() && layout->second != "auto" && layout->second != "separate") {
    throw cli::UsageError("the views come as two pictures, so layout cannot be '" + layout->second + "'");
  }
  return read_properties(Driver("resstacsgm", properties, {}, {}).element());
}

Properties matching_settings(Properties settings) {
  for (const char* name : {"backend", "threads", "layout", "sync-tolerance", "stats-interval", "qos",
                           "sensor-bits", "stall-timeout", "ignore-eos", "fill-gaps"}) {
    settings.erase(name);
  }
  return settings;
}

}  // namespace resstac::measure
