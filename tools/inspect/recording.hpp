// `resstac inspect` for a recording.
#pragma once

#include <string>

namespace resstac::cli {

/// Reads through a Matroska file without decoding it, and prints its tracks. Throws if it cannot be read.
void print_recording(const std::string& path);

}  // namespace resstac::cli
