// Reading the picture files of the stereo data sets.
#pragma once

#include <opencv2/core.hpp>
#include <string>

namespace resstac::measure {

struct Pair {
  cv::Mat1b left;
  cv::Mat1b right;
};

/// Every reader throws, naming the file, if it is missing, damaged or of the wrong kind.
std::string read_file(const std::string& path);

/// Colour becomes grey by the BT.601 weights.
cv::Mat1b read_grey(const std::string& path);
Pair read_pair(const std::string& left_path, const std::string& right_path);

/// Disparity in pixels from a PFM file or a KITTI PNG; NaN where it is unknown.
cv::Mat1f read_disparity(const std::string& path);

void write_picture(const std::string& path, const cv::Mat& picture);

}  // namespace resstac::measure
