#include "src/rectify/resampler.hpp"

#include <cstring>
#include <limits>
#include <string>

#include "src/rectify/interpolate.hpp"
#include "src/rectify/samples.hpp"
#include "src/rectify/shrink.hpp"
#include "src/simd/cpu.hpp"

namespace resstac {
namespace {

bool is_supported(const PixelLayout& layout) {
  const int bytes = layout.channels * sample_bytes(layout.type);
  const auto step_fits = [bytes](int step) {
    return step == bytes || (bytes == 1 && (step == 2 || step == 4));
  };
  return layout.channels >= 1 && layout.channels <= (layout.type == SampleType::byte ? 4 : 1) &&
         step_fits(layout.input_step) && step_fits(layout.output_step);
}

template <int kStep>
void spread_row(const std::uint8_t* __restrict packed, std::uint8_t* __restrict output, int width) {
#pragma GCC unroll 8
  for (int x = 0; x < width; ++x) output[x * kStep] = packed[x];
}

}  // namespace

Resampler::Resampler(const ResampleMap& map, const PixelLayout& layout)
    : map_(&map),
      kernels_(simd::base_kernels<resample::Kernels>()),
      layout_(layout),
      pixel_bytes_(layout.channels * sample_bytes(layout.type)),
      offsets_(map.corners.size()) {
  if (!is_supported(layout)) throw Error(Error::Kind::input, "This pixel layout cannot be resampled.");
  if (map.shrink_x * map.shrink_y > 1 || layout.input_step != pixel_bytes_) {
    shrunk_.resize(static_cast<std::size_t>(map.shrunk_width()) * map.shrunk_height() * pixel_bytes_);
    column_sums_.resize(static_cast<std::size_t>(map.input_width) * layout.input_step);
  }
  if (layout.output_step != pixel_bytes_) packed_row_.resize(map.width);
  if (kernels_ != nullptr && layout.type == SampleType::byte)
    windows_ = WindowedMap::make(map, layout.channels, *kernels_);
}

std::optional<std::size_t> Resampler::pixels_outside_windows() const {
  if (!windows_) return std::nullopt;
  return windows_->misfit_pixels();
}

void Resampler::run(const Plane<const std::uint8_t>& input, const Plane<std::uint8_t>& output) {
  const ResampleMap& map = *map_;
  if (input.width != map.input_width || input.height != map.input_height || output.width != map.width ||
      output.height != map.height) {
    throw Error(Error::Kind::input,
                "A plane does not have the size that its rectification map was made for.");
  }
  if (input.stride < (input.width - 1) * layout_.input_step + pixel_bytes_ ||
      input.stride > std::numeric_limits<std::uint32_t>::max() / input.height) {
    throw Error(Error::Kind::input,
                "Rows that lie " + std::to_string(input.stride) +
                    " bytes apart cannot be rectified. Copy the frame into a plain layout.");
  }

  if (shrunk_.empty()) {
    interpolate(input.data, input.stride, output);
  } else {
    shrink(map, layout_, input, shrunk_.data(), column_sums_.data(), kernels_);
    interpolate(shrunk_.data(), map.shrunk_width() * pixel_bytes_, output);
  }
  fill_blanks(output);
}

void Resampler::interpolate(const std::uint8_t* image, std::ptrdiff_t stride,
                            const Plane<std::uint8_t>& output) {
  if (stride != offsets_stride_) locate_corners(stride);
  const ResampleMap& map = *map_;
  std::size_t next_misfit = 0;
  for (int y = 0; y < map.height; ++y) {
    std::uint8_t* row = packed_row_.empty() ? output.row(y) : packed_row_.data();
    const auto do_pixels = [&](int begin, int end) {
      const int first = y * map.width + begin;
      interpolate_row({image, stride, &offsets_[first], &map.fractions[first], row + begin * pixel_bytes_,
                       end - begin, layout_.type, layout_.channels},
                      kernels_);
    };
    if (windows_) {
      windows_->interpolate(image, stride, y, row);
      const std::vector<MapRun>& misfits = windows_->misfits();
      for (; next_misfit < misfits.size() && misfits[next_misfit].row == y; ++next_misfit)
        do_pixels(misfits[next_misfit].begin, misfits[next_misfit].end);
    } else {
      do_pixels(0, map.width);
    }
    if (!packed_row_.empty())
      (layout_.output_step == 2 ? spread_row<2> : spread_row<4>)(row, output.row(y), map.width);
  }
}

void Resampler::locate_corners(std::ptrdiff_t stride) {
  for (std::size_t i = 0; i < offsets_.size(); ++i) {
    offsets_[i] = map_->corners[i].y * stride + map_->corners[i].x * pixel_bytes_;
  }
  offsets_stride_ = stride;
}

void Resampler::fill_blanks(const Plane<std::uint8_t>& output) const {
  const int step = layout_.output_step;
  for (const MapRun& blank : map_->blanks) {
    std::uint8_t* first = output.row(blank.row) + blank.begin * step;
    const int count = blank.end - blank.begin;
    for (int byte = 0; byte < pixel_bytes_; ++byte) {
      const std::uint8_t black = layout_.black[byte];
      if (step == 1) {
        std::memset(first, black, count);
      } else {
        for (int x = 0; x < count; ++x) first[x * step + byte] = black;
      }
    }
  }
}

}  // namespace resstac
