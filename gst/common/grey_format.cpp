#include "gst/common/grey_format.hpp"

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

namespace resstac::gst {
namespace {

std::optional<grey::Format> describe(const GstVideoFormatInfo& format) {
  constexpr int kIrregular =
      GST_VIDEO_FORMAT_FLAG_COMPLEX | GST_VIDEO_FORMAT_FLAG_PALETTE | GST_VIDEO_FORMAT_FLAG_TILED;
  if ((format.flags & kIrregular) != 0 || format.n_components == 0 || format.plane[0] != 0)
    return std::nullopt;
  const int bytes = format.pixel_stride[0];
  const auto offset = [&](int component) { return static_cast<int>(format.poffset[component]); };

  if (GST_VIDEO_FORMAT_INFO_IS_RGB(&format)) {
    if (format.n_planes != 1 || format.depth[0] != 8 || bytes < 3 || bytes > 4) return std::nullopt;
    return grey::Format::rgb(bytes, offset(0), offset(1), offset(2));
  }
  if (format.depth[0] == 8 && bytes >= 1 && bytes <= 4) return grey::Format::luma(bytes, offset(0));
  if (format.depth[0] > 8 && bytes == 2) {
    const int bits = static_cast<int>(format.depth[0] + format.shift[0]);
    return GST_VIDEO_FORMAT_INFO_IS_LE(&format) ? grey::Format::word_le(bits) : grey::Format::word_be(bits);
  }
  return std::nullopt;
}

int preference(const GstVideoFormatInfo* format) {
  if (format->format == GST_VIDEO_FORMAT_GRAY8) return 0;
  const grey::Format grey = describe(*format).value_or(grey::Format{});
  return grey.is_grey8() ? 1 : 2 + static_cast<int>(grey.kind);
}

}  // namespace

std::optional<grey::Format> grey_format_of(const GstVideoInfo& info, int sensor_bits) {
  std::optional<grey::Format> format = describe(*info.finfo);
  if (format && format->is_word() && GST_VIDEO_INFO_IS_GRAY(&info) && format->bits == 16)
    format->bits = sensor_bits;
  return format;
}

Owned<GstCaps> grey_convertible_caps() {
  std::vector<const GstVideoFormatInfo*> formats;
  auto* known = static_cast<GEnumClass*>(g_type_class_ref(GST_TYPE_VIDEO_FORMAT));
  for (guint i = 0; i < known->n_values; ++i) {
    const auto* format = gst_video_format_get_info(static_cast<GstVideoFormat>(known->values[i].value));
    if (format != nullptr && describe(*format)) formats.push_back(format);
  }
  g_type_class_unref(known);
  std::sort(formats.begin(), formats.end(), [](const auto* first, const auto* second) {
    return std::pair(preference(first), first->format) < std::pair(preference(second), second->format);
  });

  std::string names;
  for (const GstVideoFormatInfo* format : formats)
    names += (names.empty() ? "" : ", ") + std::string(format->name);
  const std::string text = "video/x-raw, format=(string){" + names +
                           "}, width=" GST_VIDEO_SIZE_RANGE ", height=" GST_VIDEO_SIZE_RANGE
                           ", framerate=" GST_VIDEO_FPS_RANGE;
  return Owned<GstCaps>(gst_caps_from_string(text.c_str()));
}

}  // namespace resstac::gst
