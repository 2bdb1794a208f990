// Finding the scenes in KITTI, Middlebury and ETH3D folders.
#pragma once

#include <opencv2/core.hpp>
#include <string>
#include <vector>

namespace resstac::measure {

enum class Benchmark { kitti_2012, kitti_2015, middlebury, eth3d };

const char* name_of(Benchmark benchmark);

struct Scene {
  std::string name;
  std::string left;
  std::string right;
  std::string truth;        // empty in a test set
  std::string mask;         // 255 where not occluded; empty if there is none, or the truth needs none
  std::string calibration;  // calib.txt; empty for KITTI
};

struct Dataset {
  Benchmark benchmark;
  std::string folder;
  std::vector<Scene> scenes;  // by name
};

/// The data sets in `folder` and up to three levels below it. Throws if there is none.
std::vector<Dataset> find_datasets(const std::string& folder);

/// 128 for KITTI, 64 for ETH3D, and for Middlebury the scene's ndisp rounded up to 16.
int search_range(Benchmark benchmark, const Scene& scene);

/// The true disparity of the pixels to score, and NaN elsewhere. Throws unless it has the views' size.
cv::Mat1f read_truth(const Scene& scene, cv::Size size);

}  // namespace resstac::measure
