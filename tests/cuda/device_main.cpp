// Runs the tests on a real GPU, or tells Meson that they were skipped.
#define DOCTEST_CONFIG_IMPLEMENT
#include <doctest/doctest.h>

#include "cuda/device.hpp"
#include "tests/support/skip.hpp"

int main(int argc, char** argv) {
  if (const auto reason = resstac::cuda::why_unavailable()) {
    resstac::test::skip(*reason);
    return resstac::test::kSkipped;
  }
  return doctest::Context(argc, argv).run();
}
