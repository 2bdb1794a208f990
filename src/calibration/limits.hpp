// What a calibration may not exceed. docs/calibration-files.md states the same figures.
#pragma once

#include <cstddef>

namespace resstac::calibration {

constexpr std::size_t kMebibyte = std::size_t{1} << 20;
constexpr std::size_t kMaxFileBytes = 256 * kMebibyte;     // four 1080p remap maps are 140 MB of text
constexpr std::size_t kMaxStructureBytes = 2 * kMebibyte;  // all but the lists of numbers
constexpr std::size_t kMaxValues = 100000;                 // a list of numbers counts as one
constexpr std::size_t kMaxArrays = 5000;                   // in an .npz file
constexpr std::size_t kMaxNesting = 32;
constexpr std::size_t kMaxKeyBytes = 1024;  // with the keys that it is nested in
constexpr int kMaxFolderLevels = 3;
constexpr std::size_t kMaxFolderEntries = 200000;
constexpr std::size_t kMaxFolderFiles = 500;  // not counting pictures and the like

}  // namespace resstac::calibration
