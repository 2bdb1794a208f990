// What the tests share, on the host layer and on a GPU alike.
#pragma once

#include <cstdint>

#include "cuda/device.hpp"
#include "src/matcher/engine.hpp"
#include "tests/matcher/cases.hpp"

namespace resstac::test {

/// A textured pair with a few steps in depth, the nearest at the top right, and the default settings.
Case stepped_scene(int width, int height, int num_disparities);

Parameters parameters_of(const Case& job);

/// Matches the case with a new CUDA engine.
Outcome cuda_outcome(const Case& job);

/// A device copy of an image, padding and all, in an allocation of its own.
template <typename Pixel>
class DeviceImage {
 public:
  DeviceImage(const Image<Pixel>& image, const cuda::Stream& stream)
      : image_(image), buffer_(cuda::upload(image.pixels.data(), bytes(), stream)) {}

  template <typename As = Pixel>
  Plane<As> plane() const {
    return {static_cast<As*>(buffer_.data()), image_.width, image_.height, image_.stride()};
  }
  Plane<const Pixel> view() const { return plane<const Pixel>(); }

  const Image<Pixel>& download(const cuda::Stream& stream) {
    if (bytes() > 0) {
      cuda::copy_rows(cuda::Transfer::device_to_host, buffer_.data(), bytes(), image_.pixels.data(), bytes(),
                      bytes(), 1, stream);
    }
    stream.synchronize();
    return image_;
  }

 private:
  std::size_t bytes() const { return image_.pixels.size() * sizeof(Pixel); }

  Image<Pixel> image_;
  cuda::Buffer buffer_;
};

}  // namespace resstac::test
