// The elements that usually stand before and after the matcher, for timing them beside it.
#pragma once

#include <memory>
#include <opencv2/core.hpp>

#include "tools/measure/driver.hpp"
#include "tools/measure/sgm_element.hpp"

namespace resstac::measure {

class Neighbours {
 public:
  /// `matcher` has matched a pair of this size already, and outlives this object.
  Neighbours(cv::Size size, const SgmElement& matcher);

  /// Rectifies both views for a made-up rig with wide lenses that are turned a degree or two apart.
  void rectify(const Pair& pair);
  /// Colours the matcher's last frame.
  void colour();

 private:
  const SgmElement& matcher_;
  std::unique_ptr<Driver> left_;
  std::unique_ptr<Driver> right_;
  Driver colormap_;
};

}  // namespace resstac::measure
