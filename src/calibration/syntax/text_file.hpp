// From a file on disk to clean text.
#pragma once

#include <string>

namespace resstac::calibration {

/// The bytes of a regular file, unpacked if it is gzipped.
std::string read_file(const std::string& path);

/// UTF-8 with "\n" line ends and no byte-order mark, from UTF-8, UTF-16, UTF-32 or a legacy code page.
std::string decode_text(std::string bytes, const std::string& file);

}  // namespace resstac::calibration
