// Kinds of file that hold calibrations but are not read: their true names, and how to convert them.
#pragma once

#include <string>
#include <string_view>

namespace resstac::calibration {

/// The whole message for a pickle, a MAT file, an archive and the like. Empty for anything else.
std::string explain_foreign_binary(std::string_view bytes, const std::string& file);

/// The same for Python source, mrcal and the like. Some such text is also valid INI or YAML and reads as a
/// rig, so the message is only for a file that has failed to.
std::string explain_foreign_text(std::string_view text, const std::string& file);

[[noreturn]] void refuse_pickle(const std::string& file);

/// How to write a file that is read, for the end of a sentence.
constexpr const char* kSaveWithNumpy = "numpy.savez('rig.npz', K1=..., D1=..., K2=..., D2=..., R=..., T=...)";

}  // namespace resstac::calibration
