#include "src/rectify/windows.hpp"

#include <algorithm>
#include <array>

namespace resstac {
namespace {

using resample::kByteShift;
using resample::kServed;
using resample::kWeightShift;
using resample::kWindowsTogether;

constexpr int kWindowBytes = 16;
constexpr int kWindowRows = 3;

}  // namespace

std::optional<WindowedMap> WindowedMap::make(const ResampleMap& map, int channels,
                                             const resample::Kernels& kernels) {
  if (map.shrunk_width() * channels < kWindowBytes || map.shrunk_height() < kWindowRows) return std::nullopt;
  WindowedMap result;
  result.kernels_ = &kernels;
  result.channels_ = channels;
  result.windows_in_row_ = map.width * channels / (kWindowsTogether * kServed) * kWindowsTogether;
  result.origins_.resize(static_cast<std::size_t>(result.windows_in_row_) * map.height);
  result.positions_.resize(result.origins_.size() * kServed);
  for (int row = 0; row < map.height; ++row) {
    for (int window = 0; window < result.windows_in_row_; ++window) {
      if (!result.place_window(map, row, window))
        result.add_misfit(row, window * kServed, (window + 1) * kServed);
    }
    result.add_misfit(row, result.windows_in_row_ * kServed, map.width * channels);
  }
  if (2 * result.misfit_pixels() > map.corners.size()) return std::nullopt;
  return result;
}

std::size_t WindowedMap::misfit_pixels() const {
  std::size_t pixels = 0;
  for (const MapRun& run : misfits_) pixels += run.end - run.begin;
  return pixels;
}

bool WindowedMap::place_window(const ResampleMap& map, int row, int window) {
  std::array<int, kServed> bytes{}, weights{}, depths{};
  int left = map.shrunk_width() * channels_ - kWindowBytes, top = map.shrunk_height() - kWindowRows;
  int pixel = row * map.width + window * kServed / channels_, channel = window * kServed % channels_;
  for (int i = 0; i < kServed; ++i) {
    const MapCorner corner = map.corners[pixel];
    const MapFraction fraction = map.fractions[pixel];
    // A right tap with the whole weight becomes the left tap, so that a weight needs five bits.
    bytes[i] = (corner.x + fraction.x / kMapOne) * channels_ + channel;
    weights[i] = fraction.x % kMapOne;
    depths[i] = corner.y * kMapOne + fraction.y;
    left = std::min(left, bytes[i]);
    top = std::min(top, depths[i] / kMapOne);
    if (++channel < channels_) continue;
    channel = 0;
    ++pixel;
  }
  const std::size_t index = static_cast<std::size_t>(row) * windows_in_row_ + window;
  origins_[index] = {static_cast<std::uint16_t>(left), static_cast<std::uint16_t>(top)};
  for (int i = 0; i < kServed; ++i) {
    const int byte = bytes[i] - left, depth = depths[i] - top * kMapOne;
    const int last_byte = weights[i] > 0 ? byte + channels_ : byte;
    if (last_byte >= kWindowBytes || depth > (kWindowRows - 1) * kMapOne) return false;
    positions_[index * kServed + i] = byte << kByteShift | weights[i] << kWeightShift | depth;
  }
  return true;
}

/// `begin` and `end` count bytes.
void WindowedMap::add_misfit(int row, int begin, int end) {
  if (begin == end) return;
  const auto first = static_cast<std::uint16_t>(begin / channels_);
  if (misfits_.empty() || misfits_.back().row != row || misfits_.back().end < first)
    misfits_.push_back({static_cast<std::uint16_t>(row), first, first});
  misfits_.back().end = (end + channels_ - 1) / channels_;
}

void WindowedMap::interpolate(const std::uint8_t* image, std::ptrdiff_t stride, int row,
                              std::uint8_t* output) const {
  const std::size_t first = static_cast<std::size_t>(row) * windows_in_row_;
  kernels_->interpolate_windows({image, stride, origins_.data() + first, positions_.data() + first * kServed,
                                 output, windows_in_row_, channels_});
}

}  // namespace resstac
