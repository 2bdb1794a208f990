#include "src/rectify/frame_rectifier.hpp"

#include <utility>

namespace resstac {
namespace {

template <typename Byte>
Plane<Byte> plane_at(const FramePlanes<Byte>& frame, const Placement& at, int width, int height) {
  const std::ptrdiff_t stride = frame.stride[at.plane];
  return {frame.data[at.plane] + at.row * stride + at.byte, width, height, stride};
}

}  // namespace

FrameRectifier::FrameRectifier(std::shared_ptr<const FramePlan> plan) : plan_(std::move(plan)) {
  for (const ResampleJob& job : plan_->jobs) resamplers_.emplace_back(plan_->maps[job.map], job.layout);
  if (plan_->convert)
    grey_.resize(static_cast<std::size_t>(plan_->input_size.width) * plan_->input_size.height);
}

FramePlanes<const std::uint8_t> FrameRectifier::convert_to_grey(const FramePlanes<const std::uint8_t>& input,
                                                                const grey::Format& format) {
  const auto [width, height] = plan_->input_size;
  grey::Image image{input.data[0], width, height, input.stride[0], format};
  sensor_bits_.set(image);
  grey::convert(image, {grey_.data(), width, height, width});
  return {{grey_.data()}, {width}};
}

void FrameRectifier::run(const FramePlanes<const std::uint8_t>& input,
                         const FramePlanes<std::uint8_t>& output) {
  const std::optional<grey::Format>& convert = plan_->convert;
  const FramePlanes<const std::uint8_t> source = convert ? convert_to_grey(input, *convert) : input;
  for (std::size_t i = 0; i < resamplers_.size(); ++i) {
    const ResampleJob& job = plan_->jobs[i];
    const ResampleMap& map = plan_->maps[job.map];
    resamplers_[i].run(plane_at(source, job.input, map.input_width, map.input_height),
                       plane_at(output, job.output, map.width, map.height));
  }
}

}  // namespace resstac
