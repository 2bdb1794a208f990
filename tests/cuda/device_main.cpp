// Runs the tests on a real GPU, or tells Meson that they were skipped.
#define DOCTEST_CONFIG_IMPLEMENT
#include <doctest/doctest.h>

#include <cstdio>

#include "cuda/device.hpp"

int main(int argc, char** argv) {
  constexpr int kSkipped = 77;
  if (const auto reason = resstac::cuda::why_unavailable()) {
    std::printf("Skipped: %s.\n", reason->c_str());
    return kSkipped;
  }
  return doctest::Context(argc, argv).run();
}
