// The CUDA twins against the CPU. These run on the host layer and on a GPU.
#include <doctest/doctest.h>

#include "cuda/align.hpp"
#include "tests/align/twins.hpp"
#include "tests/cuda/support.hpp"

namespace resstac::test {
namespace {

struct DeviceViews {
  DeviceViews(const Case& job, const cuda::Stream& stream)
      : left(job.left, stream),
        right(job.right, stream),
        left_mask(job.left_mask, stream),
        right_mask(job.right_mask, stream) {}

  Views views() const { return {left.view(), right.view(), left_mask.view(), right_mask.view()}; }

  DeviceImage<std::uint8_t> left, right, left_mask, right_mask;
};

GreyImage download(const Plane<const std::uint8_t>& plane, const cuda::Stream& stream) {
  if (plane.data == nullptr) return {};
  GreyImage image(plane.width, plane.height);
  cuda::copy(cuda::Transfer::device_to_host, plane, image.plane(), stream);
  stream.synchronize();
  return image;
}

TEST_CASE("probes on the GPU find what the CPU's do") {
  const cuda::Stream stream;
  int distinct = 0;
  for (unsigned seed = 1; seed <= 7; ++seed) {
    CAPTURE(seed);
    const Case job = random_pair(seed);
    const align::Work work = work_for(job, seed);
    align::HostProber expected(work, align::fastest_kernels());
    expected.start(job.views(), work);
    const DeviceViews device(job, stream);
    cuda::DeviceProber actual(work, stream);
    actual.start(device.views(), work);
    for (int i = 0; i < probes_in(work); ++i) {
      REQUIRE(are_equal(expected.findings()[i], actual.findings()[i]));
      distinct += expected.findings()[i].location.is_distinct ? 1 : 0;
    }
  }
  CHECK(distinct > 150);
}

TEST_CASE("a stream is aligned on the GPU as on the CPU") {
  const cuda::Stream stream;
  int corrected = 0;
  for (unsigned seed = 1; seed <= 4; ++seed) {
    const Case first = random_pair(seed);
    align::Aligner expected(first.settings, first.left.width, first.left.height, true);
    cuda::DeviceAligner actual(first.settings, first.left.width, first.left.height, true, stream);
    for (int frame = 0; frame < 5; ++frame) {
      CAPTURE(seed);
      CAPTURE(frame);
      const Case job = random_pair(seed, frame);
      const DeviceViews device(job, stream);
      const Views on_cpu = expected.prepare(job.views());
      const Views on_gpu = actual.prepare(device.views());
      REQUIRE(are_equal(on_cpu.right, download(on_gpu.right, stream).view()));
      REQUIRE(are_equal(on_cpu.right_mask, download(on_gpu.right_mask, stream).view()));
      REQUIRE(expected.tracker().alignment().row_error == actual.tracker().alignment().row_error);
      corrected += expected.tracker().alignment().is_corrected ? 1 : 0;

      Outcome outcome(job);
      for (std::size_t i = 0; i < outcome.disparity.pixels.size(); ++i) outcome.disparity.pixels[i] = i % 997;
      DeviceImage disparity(outcome.disparity, stream);
      DeviceImage confidence(outcome.confidence, stream);
      expected.finish(outcome.results());
      actual.finish({disparity.plane(), confidence.plane()});
      REQUIRE(disparity.download(stream).pixels == outcome.disparity.pixels);
      REQUIRE(confidence.download(stream).pixels == outcome.confidence.pixels);
    }
  }
  CHECK(corrected >= 10);
}

}  // namespace
}  // namespace resstac::test
