#include "tools/measure/peer.hpp"

#include <cmath>
#include <opencv2/calib3d.hpp>

namespace resstac::measure {

// 3WAY mode cuts the frame into overlapping stripes, and overruns a lower one.
constexpr int kLeastRows = 16;

Peer::Peer(int min_disparity, int num_disparities)
    : matcher_(cv::StereoSGBM::create(min_disparity, (num_disparities + 15) / 16 * 16, /*blockSize=*/3,
                                      /*P1=*/72, /*P2=*/288, /*disp12MaxDiff=*/1, /*preFilterCap=*/63,
                                      /*uniquenessRatio=*/10, /*speckleWindowSize=*/100, /*speckleRange=*/2,
                                      cv::StereoSGBM::MODE_SGBM_3WAY)) {}

bool Peer::can_match(cv::Size size) const {
  const int least = matcher_->getMinDisparity();
  const int columns = size.width - std::max(least + matcher_->getNumDisparities(), 0) + std::min(least, 0);
  return columns >= matcher_->getBlockSize() && size.height >= kLeastRows;
}

void Peer::match(const Pair& pair) {
  if (!can_match(pair.left.size())) {
    stored_ = cv::Mat1s(pair.left.size(), std::numeric_limits<short>::min());
    return;
  }
  matcher_->compute(pair.left, pair.right, stored_);
}

cv::Mat1f Peer::disparity() const {
  cv::Mat1f pixels;
  stored_.convertTo(pixels, CV_32F, 1.0 / cv::StereoMatcher::DISP_SCALE);
  pixels.setTo(NAN, stored_ < matcher_->getMinDisparity() * cv::StereoMatcher::DISP_SCALE);
  return pixels;
}

std::string Peer::name() { return "OpenCV " + cv::getVersionString() + " SGBM 3WAY"; }

}  // namespace resstac::measure
