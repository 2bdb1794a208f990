// Stands for a Python extension that uses libresstac.
#include "resstac/resstac.hpp"

extern "C" __attribute__((visibility("default"))) int is_refused() {
  resstac::Settings settings;
  settings.paths = 5;
  try {
    resstac::Matcher(settings, 64, 64);  // NOLINT(bugprone-unused-raii)
  } catch (const resstac::Error&) {
    return 1;
  }
  return 0;
}
