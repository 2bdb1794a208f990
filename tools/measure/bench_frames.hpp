// The frames that `resstac bench` matches.
#pragma once

#include <opencv2/core.hpp>
#include <string>
#include <vector>

#include "tools/measure/images.hpp"

namespace resstac::measure {

struct Footage {
  std::string description;
  std::vector<Pair> pairs;
};

/// The real pairs that Debian's and Ubuntu's packages hold. Throws if neither package is installed.
Footage packaged_footage();

/// The first `most` pairs of the data sets in `folder`.
Footage footage_from(const std::string& folder, std::size_t most);

/// Each pair scaled to cover `size` and cut to it, and then each again upside down, so that even one pair
/// gives different frames in turn.
std::vector<Pair> frames_of(const Footage& footage, cv::Size size);

}  // namespace resstac::measure
