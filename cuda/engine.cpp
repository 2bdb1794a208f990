#include <cstring>

#include "cuda/matcher.hpp"
#include "src/matcher/cuda_engine.hpp"

namespace resstac::cuda {
namespace {

template <typename Pixel>
void copy_on_host(const Plane<const Pixel>& source, const Plane<Pixel>& destination) {
  for (int y = 0; y < source.height; ++y) {
    std::memcpy(destination.row(y), source.row(y), source.width * sizeof(Pixel));
  }
}

/// An image on the device, and the pinned memory through which it travels. An absent plane passes as absent.
template <typename Pixel>
class StagedPlane {
 public:
  explicit StagedPlane(const Parameters& parameters)
      : pinned_(Buffer::pinned(parameters.width * sizeof(Pixel), parameters.height)),
        device_(Buffer::on_device(parameters.width * sizeof(Pixel), parameters.height)) {}

  Plane<const Pixel> send(const Plane<const Pixel>& source, const Stream& stream) const {
    if (source.data == nullptr) return {};
    copy_on_host(source, pinned_.plane<Pixel>());
    copy(Transfer::host_to_device, pinned_.plane<Pixel>(), device_.plane<Pixel>(), stream);
    return device_.plane<const Pixel>();
  }

  Plane<Pixel> device_side_of(const Plane<Pixel>& destination) const {
    return destination.data == nullptr ? Plane<Pixel>{} : device_.plane<Pixel>();
  }

  void fetch(const Plane<Pixel>& destination, const Stream& stream) const {
    if (destination.data == nullptr) return;
    copy(Transfer::device_to_host, device_.plane<Pixel>(), pinned_.plane<Pixel>(), stream);
  }

  /// Once the stream has got past fetch().
  void deliver(const Plane<Pixel>& destination) const {
    if (destination.data != nullptr) copy_on_host(pinned_.plane<const Pixel>(), destination);
  }

  std::uint64_t bytes() const { return pinned_.bytes() + device_.bytes(); }

 private:
  Buffer pinned_;
  Buffer device_;
};

class CudaEngine final : public Engine {
 public:
  explicit CudaEngine(const Parameters& parameters)
      : matcher_(parameters),
        left_(parameters),
        right_(parameters),
        left_mask_(parameters),
        right_mask_(parameters),
        confidence_(parameters),
        disparity_(parameters) {}

  ~CudaEngine() override { stream_.drain(); }

  TooNear match(const Views& views, const Results& results) override {
    try {
      run(views, results);
    } catch (...) {
      stream_.drain();  // the next frame overwrites the pinned memory
      throw;
    }
    disparity_.deliver(results.disparity);
    confidence_.deliver(results.confidence);
    return matcher_.too_near();
  }

  std::uint64_t working_bytes() const override {
    return matcher_.working_bytes() + left_.bytes() + right_.bytes() + left_mask_.bytes() +
           right_mask_.bytes() + confidence_.bytes() + disparity_.bytes();
  }

 private:
  void run(const Views& views, const Results& results) {
    matcher_.match(
        {left_.send(views.left, stream_), right_.send(views.right, stream_),
         left_mask_.send(views.left_mask, stream_), right_mask_.send(views.right_mask, stream_)},
        {disparity_.device_side_of(results.disparity), confidence_.device_side_of(results.confidence)},
        stream_);
    disparity_.fetch(results.disparity, stream_);
    confidence_.fetch(results.confidence, stream_);
    // Waiting on the stream would spin, and take a core from the application.
    done_.record(stream_);
    done_.synchronize();
  }

  DeviceMatcher matcher_;
  Stream stream_;
  Event done_;
  StagedPlane<std::uint8_t> left_;
  StagedPlane<std::uint8_t> right_;
  StagedPlane<std::uint8_t> left_mask_;
  StagedPlane<std::uint8_t> right_mask_;
  StagedPlane<std::uint8_t> confidence_;
  StagedPlane<std::uint16_t> disparity_;
};

}  // namespace

std::unique_ptr<Engine> make_engine(const Parameters& parameters) {
  return std::make_unique<CudaEngine>(parameters);
}

}  // namespace resstac::cuda
