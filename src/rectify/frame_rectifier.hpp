// Carries out a FramePlan on the CPU.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

#include "src/grey/sensor_bits.hpp"
#include "src/rectify/frame_plan.hpp"
#include "src/rectify/resampler.hpp"

namespace resstac {

/// The planes of a frame that somebody else owns.
template <typename Byte>
struct FramePlanes {
  std::array<Byte*, kMaxPlanes> data{};
  std::array<std::ptrdiff_t, kMaxPlanes> stride{};
};

/// Owns its working memory, so run() allocates nothing.
class FrameRectifier {
 public:
  /// If the plan converts words to grey, its `convert->bits` is a setting as in sensor_bits.hpp.
  explicit FrameRectifier(std::shared_ptr<const FramePlan> plan);

  /// The frames have the plan's format and sizes.
  void run(const FramePlanes<const std::uint8_t>& input, const FramePlanes<std::uint8_t>& output);

  const std::shared_ptr<const FramePlan>& plan() const { return plan_; }

 private:
  FramePlanes<const std::uint8_t> convert_to_grey(const FramePlanes<const std::uint8_t>& input,
                                                  const grey::Format& format);

  std::shared_ptr<const FramePlan> plan_;
  std::vector<Resampler> resamplers_;  // one for each job
  std::vector<std::uint8_t> grey_;
  grey::SteadySensorBits sensor_bits_;
};

}  // namespace resstac
