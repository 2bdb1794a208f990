// Small images written as lists of numbers.
#pragma once

#include <algorithm>
#include <vector>

#include "tests/matcher/cases.hpp"

namespace resstac::test {

using Values = std::vector<int>;

template <typename Pixel>
Image<Pixel> image_of(int width, const Values& values) {
  Image<Pixel> image(width, static_cast<int>(values.size()) / width);
  std::copy(values.begin(), values.end(), image.pixels.begin());
  return image;
}

template <typename Pixel>
Values values_of(const Image<Pixel>& image) {
  return {image.pixels.begin(), image.pixels.end()};
}

}  // namespace resstac::test
