#define DOCTEST_CONFIG_IMPLEMENT
#include <doctest/doctest.h>

#include <cstdlib>

#include "skip.hpp"

// Present only in the tests that link GStreamer.
extern "C" __attribute__((weak)) int gst_is_initialized();
extern "C" __attribute__((weak)) void gst_deinit();

int main(int argc, char** argv) {
  const int status = doctest::Context(argc, argv).run();
  // The leak tracer reports when GStreamer shuts down.
  if (std::getenv("GST_TRACERS") && gst_is_initialized && gst_is_initialized()) gst_deinit();
  return status == 0 && resstac::test::something_was_skipped ? resstac::test::kSkipped : status;
}
