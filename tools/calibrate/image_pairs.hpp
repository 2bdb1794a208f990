// Finds which picture files belong together.
#pragma once

#include <string>
#include <vector>

namespace resstac::calibrate {

struct ImagePair {
  std::string left;
  std::string right;  // empty if `left` packs both views
};

/// One folder holds a subfolder for each camera, or files named left and right, or packed frames.
/// Two folders are paired by file name, or else in order. Throws std::runtime_error if that is impossible.
std::vector<ImagePair> find_image_pairs(const std::vector<std::string>& folders);

}  // namespace resstac::calibrate
