// Seeded random jobs for comparing a back end with the reference.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "resstac/resstac.hpp"

namespace resstac::test {

/// A plane that owns its pixels. Its last row has no padding, so that ASan sees any overrun.
template <typename Pixel>
struct Image {
  Image() = default;
  Image(int columns, int rows, int padding = 0, Pixel value = 0)
      : width(columns),
        height(rows),
        pitch(columns + padding),
        pixels(static_cast<std::size_t>(pitch) * rows - padding, value) {}

  Pixel& at(int x, int y) { return pixels[static_cast<std::size_t>(y) * pitch + x]; }
  Pixel at(int x, int y) const { return pixels[static_cast<std::size_t>(y) * pitch + x]; }
  Plane<Pixel> plane() { return {pixels.empty() ? nullptr : pixels.data(), width, height, stride()}; }
  Plane<const Pixel> view() const {
    return {pixels.empty() ? nullptr : pixels.data(), width, height, stride()};
  }
  std::ptrdiff_t stride() const { return static_cast<std::ptrdiff_t>(pitch * sizeof(Pixel)); }

  int width = 0;
  int height = 0;
  int pitch = 0;
  std::vector<Pixel> pixels;
};

using GreyImage = Image<std::uint8_t>;

struct Case {
  Settings settings;
  GreyImage left;
  GreyImage right;
  GreyImage left_mask;  // may be empty
  GreyImage right_mask;
  bool wants_confidence = false;
  int output_padding = 0;

  Views views() const { return {left.view(), right.view(), left_mask.view(), right_mask.view()}; }
  std::string describe() const;
};

/// Output planes for a case, full of a pattern that the padding must keep.
struct Outcome {
  explicit Outcome(const Case& job);
  Results results() { return {disparity.plane(), confidence.plane()}; }

  Image<std::uint16_t> disparity;
  GreyImage confidence;
  TooNear too_near;
};

/// Any settings, size, strides and kind of content, with at most about `most_cells` cells.
Case random_case(std::uint32_t seed, int most_cells = 200000);

/// The same, at a given size.
Case random_case(std::uint32_t seed, int width, int height);

/// Any other settings, with a short range and a textured box beyond it. Small jobs rarely get that far.
Case too_near_case(std::uint32_t seed);

Outcome reference_outcome(const Case& job);

/// Where two outcomes first differ, padding included; empty if they are equal.
std::string first_difference(const Outcome& expected, const Outcome& actual);

}  // namespace resstac::test
