#include "tests/cuda/support.hpp"

#include <random>

#include "cuda/device.hpp"

namespace resstac::test {

Case stepped_scene(int width, int height, int num_disparities) {
  std::minstd_rand random(width * height);
  Case job;
  job.settings.num_disparities = num_disparities;
  job.left = GreyImage(width, height, 5);
  job.right = GreyImage(width, height, 2);
  for (std::uint8_t& pixel : job.left.pixels) pixel = random();
  for (std::uint8_t& pixel : job.right.pixels) pixel = random();
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) {
      const int disparity = (num_disparities - 1) * (3 - (y / 7 + (width - 1 - x) / 30) % 4) / 3;
      if (x >= disparity) job.right.at(x - disparity, y) = job.left.at(x, y);
    }
  }
  return job;
}

Parameters parameters_of(const Case& job) { return resolve(job.settings, job.left.width, job.left.height); }

Outcome cuda_outcome(const Case& job) {
  Outcome outcome(job);
  outcome.too_near = cuda::make_engine(parameters_of(job))->match(job.views(), outcome.results());
  return outcome;
}

}  // namespace resstac::test
