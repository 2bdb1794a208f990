#include "tools/measure/bench_frames.hpp"

#include <glib.h>

#include <algorithm>
#include <opencv2/imgproc.hpp>
#include <stdexcept>

#include "tools/cli/output.hpp"
#include "tools/measure/datasets.hpp"

namespace resstac::measure {
namespace {

struct PackagedPair {
  const char* name;
  const char* left;
  const char* right;
};

constexpr PackagedPair kPackagedPairs[] = {
    {"Motorcycle", "/usr/lib/python3/dist-packages/skimage/data/motorcycle_left.png",
     "/usr/lib/python3/dist-packages/skimage/data/motorcycle_right.png"},
    {"Aloe", "/usr/share/doc/opencv-doc/examples/data/aloeL.jpg",
     "/usr/share/doc/opencv-doc/examples/data/aloeR.jpg"}};

cv::Mat1b cover(const cv::Mat1b& view, cv::Size size) {
  const double scale = std::max(1.0 * size.width / view.cols, 1.0 * size.height / view.rows);
  const int width = std::clamp(cvRound(size.width / scale), 1, view.cols);
  const int height = std::clamp(cvRound(size.height / scale), 1, view.rows);
  const cv::Rect middle((view.cols - width) / 2, (view.rows - height) / 2, width, height);
  cv::Mat1b frame;
  cv::resize(view(middle), frame, size, 0, 0, scale < 1 ? cv::INTER_AREA : cv::INTER_CUBIC);
  return frame;
}

}  // namespace

Footage packaged_footage() {
  Footage footage;
  for (const PackagedPair& pair : kPackagedPairs) {
    if (!g_file_test(pair.left, G_FILE_TEST_EXISTS)) continue;
    footage.description += std::string(footage.pairs.empty() ? "Middlebury's " : " and ") + pair.name;
    footage.pairs.push_back(read_pair(pair.left, pair.right));
  }
  if (footage.pairs.empty()) {
    throw std::runtime_error(
        "no stereo pairs to match; install python3-skimage or opencv-doc, or name a KITTI, "
        "Middlebury or ETH3D folder");
  }
  return footage;
}

Footage footage_from(const std::string& folder, std::size_t most) {
  Footage footage;
  for (const Dataset& dataset : find_datasets(folder)) {
    for (const Scene& scene : dataset.scenes) {
      if (footage.pairs.size() < most) footage.pairs.push_back(read_pair(scene.left, scene.right));
    }
  }
  footage.description = cli::format("%zu from %s", footage.pairs.size(), folder.c_str());
  return footage;
}

std::vector<Pair> frames_of(const Footage& footage, cv::Size size) {
  const std::size_t count = footage.pairs.size();
  std::vector<Pair> frames(2 * count);
  for (std::size_t i = 0; i < count; ++i) {
    frames[i] = {cover(footage.pairs[i].left, size), cover(footage.pairs[i].right, size)};
    cv::flip(frames[i].left, frames[count + i].left, 0);
    cv::flip(frames[i].right, frames[count + i].right, 0);
  }
  return frames;
}

}  // namespace resstac::measure
