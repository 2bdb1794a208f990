// Times a stage that runs beside the matcher, for benchmarks.
#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <vector>

namespace resstac::test {

/// The median in milliseconds. In a pipeline the matcher empties the core's caches between frames, so the
/// same is done here.
template <typename Work>
double time_of(Work&& work) {
  std::vector<std::uint8_t> ballast(8 << 20);
  std::vector<double> times(31);
  for (double& time : times) {
    for (std::size_t i = 0; i < ballast.size(); i += 64) ++*static_cast<volatile std::uint8_t*>(&ballast[i]);
    const auto start = std::chrono::steady_clock::now();
    work();
    time = std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start).count();
  }
  std::sort(times.begin(), times.end());
  return times[times.size() / 2];
}

}  // namespace resstac::test
