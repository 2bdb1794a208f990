// The matcher that resstac is compared with: OpenCV's StereoSGBM in 3WAY mode, its fastest semi-global one.
#pragma once

#include <opencv2/core.hpp>
#include <string>

#include "tools/measure/images.hpp"

namespace cv {
class StereoSGBM;
}

namespace resstac::measure {

class Peer {
 public:
  /// OpenCV takes ranges in steps of 16, so `num_disparities` is rounded up.
  Peer(int min_disparity, int num_disparities);

  /// OpenCV matches only the columns that see the whole range. A frame without any gets no estimates.
  bool can_match(cv::Size size) const;
  void match(const Pair& pair);
  /// The last result in pixels; NaN where there is no estimate.
  cv::Mat1f disparity() const;

  /// With the library's version.
  static std::string name();

 private:
  cv::Ptr<cv::StereoSGBM> matcher_;
  cv::Mat stored_;
};

}  // namespace resstac::measure
