#include "gst/rectify/formats.hpp"

#include <optional>
#include <string>

#include "gst/common/errors.hpp"
#include "gst/common/grey_format.hpp"

namespace resstac::gst::rectify {
namespace {

SampleAxis sample_axis(guint subsampling, bool cosited) {
  const int step = 1 << subsampling;
  return {step, cosited ? 0 : (step - 1) / 2.0};
}

SampleType sample_type(const GstVideoFormatInfo* format) {
  if (format->depth[0] == 8) return SampleType::byte;
  return GST_VIDEO_FORMAT_INFO_IS_LE(format) ? SampleType::word_le : SampleType::word_be;
}

std::uint8_t black_of(const GstVideoInfo& info, guint component) {
  if (component == GST_VIDEO_COMP_A) return 255;
  if (!GST_VIDEO_INFO_IS_YUV(&info)) return 0;
  if (component != GST_VIDEO_COMP_Y) return 128;
  return info.colorimetry.range == GST_VIDEO_COLOR_RANGE_0_255 ? 0 : 16;
}

/// True if the component shares its plane with others and all have the same grid, as in RGB but not YUY2.
bool is_interleaved(const GstVideoFormatInfo* format, guint component) {
  int sharers = 0;
  for (guint other = 0; other < format->n_components; ++other) {
    if (format->plane[other] != format->plane[component]) continue;
    if (format->pixel_stride[other] != format->pixel_stride[component]) return false;
    ++sharers;
  }
  return sharers > 1;
}

}  // namespace

Owned<GstCaps> output_caps() {
  return Owned<GstCaps>(gst_caps_from_string(GST_VIDEO_CAPS_MAKE(
      "{ GRAY8, I420, YV12, NV12, NV21, NV16, NV61, NV24, Y42B, Y444, YUY2, UYVY, YVYU, RGB, BGR, "
      "RGBx, BGRx, xRGB, xBGR, RGBA, BGRA, ARGB, ABGR, GRAY16_LE, GRAY16_BE }")));
}

// Those that keep their colours come first, for a source that has the choice.
Owned<GstCaps> input_caps() {
  return Owned<GstCaps>(gst_caps_merge(output_caps().release(), grey_convertible_caps().release()));
}

bool can_output(GstVideoFormat format) {
  const Owned<GstCaps> caps(gst_caps_new_simple("video/x-raw", "format", G_TYPE_STRING,
                                                gst_video_format_to_string(format), nullptr));
  return gst_caps_can_intersect(caps.get(), output_caps().get()) != FALSE;
}

FrameFormat frame_format_of(const GstVideoInfo& info, int sensor_bits) {
  const GstVideoFormatInfo* format = info.finfo;
  const std::optional<grey::Format> brightness = grey_format_of(info, sensor_bits);
  if (!brightness) {
    throw ElementError(Error::Kind::input,
                       std::string(format->name) + " cannot be rectified. Add a videoconvert.");
  }
  FrameFormat result{{}, *brightness};
  for (guint component = 0; component < format->n_components; ++component) {
    Layer layer;
    layer.plane = static_cast<int>(format->plane[component]);
    layer.step = format->pixel_stride[component];
    layer.type = sample_type(format);
    layer.grid = {sample_axis(format->w_sub[component], info.chroma_site & GST_VIDEO_CHROMA_SITE_H_COSITED),
                  sample_axis(format->h_sub[component], info.chroma_site & GST_VIDEO_CHROMA_SITE_V_COSITED)};
    if (!is_interleaved(format, component)) {
      layer.offset = static_cast<int>(format->poffset[component]);
      layer.black[0] = black_of(info, component);
      result.layers.push_back(layer);
      continue;
    }
    if (result.layers.empty() || result.layers.back().plane != layer.plane) {
      layer.channels = layer.step;
      result.layers.push_back(layer);
    }
    result.layers.back().black[format->poffset[component]] = black_of(info, component);
  }
  return result;
}

}  // namespace resstac::gst::rectify
