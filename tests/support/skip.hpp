// For a test case that cannot run on this machine.
#pragma once

#include <cstdio>
#include <string>

namespace resstac::test {

inline bool something_was_skipped = false;

/// Unless another case fails, the program then ends as skipped rather than passed:
///
///   if (!has_element("pngenc")) return skip("it needs pngenc, from gst-plugins-good");
inline void skip(const std::string& reason) {
  std::printf("Skipped: %s.\n", reason.c_str());
  something_was_skipped = true;
}

/// The exit status by which Meson knows a skipped test.
constexpr int kSkipped = 77;

}  // namespace resstac::test
