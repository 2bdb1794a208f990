#include "gst/sgm/frame_matcher.hpp"

#include <algorithm>
#include <string>
#include <utility>

namespace resstac::gst::sgm {
namespace {

constexpr int kDensityRows = 48;  // enough for a statistic, and next to free

/// Maps the first plane of a frame, honouring its GstVideoMeta.
class MappedFrame {
 public:
  MappedFrame(GstBuffer* buffer, const GstVideoInfo& info, GstMapFlags access) {
    const GstVideoMeta* meta = gst_buffer_get_video_meta(buffer);
    const bool meta_fits = meta == nullptr || (meta->format == GST_VIDEO_INFO_FORMAT(&info) &&
                                               static_cast<int>(meta->width) >= info.width &&
                                               static_cast<int>(meta->height) >= info.height);
    const auto flags = static_cast<GstMapFlags>(access | GST_VIDEO_FRAME_MAP_FLAG_NO_REF);
    if (!meta_fits || !gst_video_frame_map(&frame_, const_cast<GstVideoInfo*>(&info), buffer, flags)) {
      throw misfit(buffer, info);
    }
    if (!rows_are_mapped(info)) {
      gst_video_frame_unmap(&frame_);
      throw misfit(buffer, info);
    }
  }
  ~MappedFrame() { gst_video_frame_unmap(&frame_); }
  MappedFrame(const MappedFrame&) = delete;
  MappedFrame& operator=(const MappedFrame&) = delete;

  template <typename Pixel>
  Plane<Pixel> plane() const {
    return {static_cast<Pixel*>(frame_.data[0]), frame_.info.width, frame_.info.height,
            frame_.info.stride[0]};
  }

 private:
  // GStreamer takes a GstVideoMeta on trust.
  bool rows_are_mapped(const GstVideoInfo& info) const {
    const std::ptrdiff_t row_bytes = std::ptrdiff_t{info.width} * GST_VIDEO_INFO_COMP_PSTRIDE(&info, 0);
    const std::ptrdiff_t stride = frame_.info.stride[0];
    const std::ptrdiff_t first = static_cast<const guint8*>(frame_.data[0]) - frame_.map[0].data;
    const std::ptrdiff_t last = first + stride * (info.height - 1);
    return std::abs(stride) >= row_bytes && std::min(first, last) >= 0 &&
           std::max(first, last) + row_bytes <= static_cast<std::ptrdiff_t>(frame_.map[0].size);
  }

  static Error misfit(GstBuffer* buffer, const GstVideoInfo& info) {
    return {Error::Kind::input,
            "A buffer of " + std::to_string(gst_buffer_get_size(buffer)) + " bytes cannot be read as the " +
                size_text(info) + " " + GST_VIDEO_INFO_NAME(&info) + " frame of " +
                std::to_string(info.size) +
                " bytes that its caps describe. Correct the caps, or the buffer's GstVideoMeta."};
  }

  GstVideoFrame frame_{};
};

double sampled_density(const Plane<std::uint16_t>& disparity) {
  const int rows = std::min(kDensityRows, disparity.height);
  std::ptrdiff_t unknown = 0;
  for (int i = 0; i < rows; ++i) {
    const std::uint16_t* row = disparity.row((2 * i + 1) * disparity.height / (2 * rows));
    unknown += std::count(row, row + disparity.width, std::uint16_t{0});
  }
  return 1 - static_cast<double>(unknown) / (rows * disparity.width);
}

bool is_gray16(const InputFormat& input) {
  return GST_VIDEO_INFO_IS_GRAY(&input.video) && input.pixels.is_word();
}

// GRAY16 does not say how many of its bits the sensor fills. Both views get the same answer.
void set_sensor_bits(BothSides<grey::Image>& images, const PairFormat& format, int requested) {
  if (requested > 0 && requested < 8) {
    throw Error(Error::Kind::settings, "sensor-bits is " + std::to_string(requested) +
                                           ". Set it from 8 to 16, or to 0 to have it found.");
  }
  int bits = requested;
  const auto applies = [&](Side view) { return is_gray16(*format.inputs[format.views[view].input]); };
  for (const Side view : kSides) {
    if (applies(view) && requested == 0) bits = std::max(bits, grey::sensor_bits(images[view]));
  }
  for (const Side view : kSides) {
    if (applies(view)) images[view].format.bits = bits;
  }
}

}  // namespace

FrameMatcher::FrameMatcher(const Settings& settings, std::shared_ptr<const PairFormat> format)
    : settings_(settings), format_(std::move(format)), matcher_(settings, format_->width, format_->height) {
  const std::size_t pixels = static_cast<std::size_t>(format_->width) * format_->height;
  for (const Side view : kSides) {
    const ViewPlace& place = format_->views[view];
    if (!format_->inputs[place.input]->pixels.is_grey8()) grey_[view].resize(pixels);
    if (place.seen.empty()) continue;
    masks_[view].resize(pixels);
    rasterise(place.seen, plane_of(masks_[view]));
  }
}

double FrameMatcher::match(const BothSides<GstBuffer*>& inputs, int sensor_bits, const OutputFrame& disparity,
                           const OutputFrame& confidence) {
  BothSides<std::optional<MappedFrame>> frames;
  BothSides<grey::Image> images;
  for (const Side view : kSides) {
    const ViewPlace& place = format_->views[view];
    const InputFormat& input = *format_->inputs[place.input];
    std::optional<MappedFrame>& frame = frames[place.input];
    const MappedFrame& mapped =
        frame ? *frame : frame.emplace(inputs[place.input], input.video, GST_MAP_READ);
    const auto whole = mapped.plane<const std::uint8_t>();
    images[view] = grey::Image{whole.data, whole.width, whole.height, whole.stride, input.pixels}.crop(
        place.x, place.y, format_->width, format_->height);
  }
  set_sensor_bits(images, *format_, sensor_bits);

  const auto mask = [&](Side view) {
    return Plane<const std::uint8_t>{masks_[view].empty() ? nullptr : masks_[view].data(), format_->width,
                                     format_->height, format_->width};
  };
  const Views views{as_grey(images[kLeft], kLeft), as_grey(images[kRight], kRight), mask(kLeft),
                    mask(kRight)};

  const MappedFrame disparity_frame(disparity.buffer, *disparity.info, GST_MAP_READWRITE);
  Results results{disparity_frame.plane<std::uint16_t>()};
  std::optional<MappedFrame> confidence_frame;
  if (confidence.buffer != nullptr) {
    results.confidence = confidence_frame.emplace(confidence.buffer, *confidence.info, GST_MAP_READWRITE)
                             .plane<std::uint8_t>();
  }
  matcher_.match(views, results);
  return sampled_density(results.disparity);
}

Plane<const std::uint8_t> FrameMatcher::as_grey(const grey::Image& image, Side view) {
  if (image.format.is_grey8()) return {image.data, image.width, image.height, image.stride};
  grey::convert(image, plane_of(grey_[view]));
  return {grey_[view].data(), image.width, image.height, image.width};
}

Plane<std::uint8_t> FrameMatcher::plane_of(std::vector<std::uint8_t>& pixels) const {
  return {pixels.data(), format_->width, format_->height, format_->width};
}

}  // namespace resstac::gst::sgm
