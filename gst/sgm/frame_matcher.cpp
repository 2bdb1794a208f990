#include "gst/sgm/frame_matcher.hpp"

#include <algorithm>
#include <string>
#include <utility>

#include "gst/common/element.hpp"
#include "gst/common/grey_format.hpp"
#include "gst/common/mapped_frame.hpp"
#include "src/grey/sensor_bits.hpp"
#include "src/matcher/engine.hpp"

namespace resstac::gst::sgm {
namespace {

constexpr int kDensityRows = 48;  // enough for a statistic, and next to free
constexpr std::uint8_t kReliableConfidence = 96;

template <typename Pixel>
double sampled_share(const Plane<Pixel>& plane, Pixel least) {
  const int rows = std::min(kDensityRows, plane.height);
  std::ptrdiff_t count = 0;
  for (int i = 0; i < rows; ++i) {
    const Pixel* row = plane.row((2 * i + 1) * plane.height / (2 * rows));
    count += std::count_if(row, row + plane.width, [least](Pixel value) { return value >= least; });
  }
  return static_cast<double>(count) / (rows * plane.width);
}

}  // namespace

FrameMatcher::FrameMatcher(GstElement* element, const Options& options,
                           std::shared_ptr<const PairFormat> format)
    : options_(options), format_(std::move(format)) {
  resolve(options, format_->width, format_->height);  // refuses a vast frame before its masks are made
  const std::size_t pixels = static_cast<std::size_t>(format_->width) * format_->height;
  for (const Side view : kSides) {
    pixels_[view] = *grey_format_of(format_->inputs[format_->views[view].input]->video, options.sensor_bits);
    if (format_->views[view].seen.empty()) continue;
    masks_[view].resize(pixels);
    rasterise(format_->views[view].seen, plane_of(masks_[view]));
  }
  if (options.backend == Backend::automatic || options.backend == Backend::cuda) try_device(element);
  if (device_) return;

  host_.emplace(options, format_->width, format_->height);
  for (const Side view : kSides) {
    const Side side = format_->views[view].input;
    const InputFormat& input = *format_->inputs[side];
    if (!pixels_[view].is_grey8()) grey_[view].resize(pixels);
    if (!downloads_[side]) downloads_[side] = gpu::make_download(element, input.caps.get());
  }
}

void FrameMatcher::try_device(GstElement* element) {
  BothSides<gpu::ViewSource> sources;
  for (const Side view : kSides) {
    const ViewPlace& place = format_->views[view];
    const InputFormat& input = *format_->inputs[place.input];
    sources[view] = {place.input, input.caps.get(), pixels_[view], place.x, place.y, mask_of(view)};
  }
  try {
    device_ = gpu::make_pair_matcher(element, options_, format_->width, format_->height, sources);
  } catch (const Error& error) {
    if (options_.backend == Backend::cuda) throw;
    RESSTAC_LOG(WARNING, element, "the GPU cannot take this stream: %s", error.what());
  }
}

Measurements FrameMatcher::match(const BothSides<GstBuffer*>& inputs, const OutputFrame& disparity,
                                 const OutputFrame& confidence, bool assess) {
  if (device_) {
    const double density = device_->match(inputs, disparity.buffer, confidence.buffer);
    return {density, device_->too_near(), device_->alignment()};
  }

  BothSides<std::optional<MappedFrame>> mappings;
  BothSides<Plane<const std::uint8_t>> frames;
  BothSides<grey::Image> images;
  for (const Side view : kSides) {
    const ViewPlace& place = format_->views[view];
    const Side side = place.input;
    const InputFormat& input = *format_->inputs[side];
    Plane<const std::uint8_t>& whole = frames[side];
    if (whole.data == nullptr) {
      whole = downloads_[side] ? downloads_[side]->first_plane(inputs[side])
                               : first_plane_of<const std::uint8_t>(
                                     mappings[side].emplace(inputs[side], input.video, GST_MAP_READ).frame());
    }
    images[view] = grey::Image{whole.data, input.video.width, whole.height, whole.stride, pixels_[view]}.crop(
        place.x, place.y, format_->width, format_->height);
  }
  grey::set_sensor_bits(images.left, images.right);
  const Views views{as_grey(images.left, Side::left), as_grey(images.right, Side::right), mask_of(Side::left),
                    mask_of(Side::right)};

  const MappedFrame disparity_frame(disparity.buffer, *disparity.info, GST_MAP_READWRITE);
  Results results{first_plane_of<std::uint16_t>(disparity_frame.frame())};
  std::optional<MappedFrame> confidence_frame;
  if (confidence.buffer != nullptr) {
    results.confidence = first_plane_of<std::uint8_t>(
        confidence_frame.emplace(confidence.buffer, *confidence.info, GST_MAP_READWRITE).frame());
  } else if (assess) {
    assessed_.resize(static_cast<std::size_t>(format_->width) * format_->height);
    results.confidence = plane_of(assessed_);
  } else {
    assessed_ = std::vector<std::uint8_t>();
  }
  host_->match(views, results);
  Measurements measured{sampled_share<std::uint16_t>(results.disparity, 1), host_->too_near(),
                        host_->alignment()};
  if (assess) measured.reliable = sampled_share(results.confidence, kReliableConfidence);
  return measured;
}

Plane<const std::uint8_t> FrameMatcher::mask_of(Side view) const {
  return {masks_[view].empty() ? nullptr : masks_[view].data(), format_->width, format_->height,
          format_->width};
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
