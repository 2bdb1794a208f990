// What the calibration tests share.
#pragma once

#include <doctest/doctest.h>

#include <string>
#include <vector>

#include "src/calibration/load.hpp"
#include "tests/calibration/rig_files.hpp"
#include "tests/support/temp_folder.hpp"

namespace resstac::test {

using namespace calibration;

/// A whole rig in OpenCV's names: 640x480, focal lengths 500 and 510, 0.1 m. Each key is on a line of its
/// own.
extern const char* const kSmallRig;

std::string read_text(const std::string& path);
/// Every `from` replaced. Fails the test if there is none.
std::string replaced(std::string text, const std::string& from, const std::string& to);
/// The first file that the named format writes for its usual rig.
std::string text_in_format(const std::string& name);
const RigFormat& format_named(const std::string& name);
Rig usual_rig(const RigFormat& format);
/// The files that a location written by a RigFormat stands for.
std::vector<std::string> files_of(const std::string& location);

/// Loads `text` from a file named "rig.cal".
Rig load_text(const std::string& text, const LoadOptions& options = {});

/// Cameras, pose, model and form. Sizes are compared if both are known.
void check_same_rig(const Rig& actual, const Rig& expected, double tolerance = 1e-7);

void check_mentions(const std::string& message, const std::vector<std::string>& words);
/// Loading fails with a message that holds all of `words`.
void check_refused_at(const std::string& location, const std::vector<std::string>& words,
                      const LoadOptions& options = {});
/// The same for a file's text; the message must also name the file.
void check_refused(const std::string& text, std::vector<std::string> words, const LoadOptions& options = {});

}  // namespace resstac::test
