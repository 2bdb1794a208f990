// Times the resampler against cv::remap with fixed-point maps, on one thread.
#include <cstdio>
#include <opencv2/imgproc.hpp>

#include "src/calibration/algebra.hpp"
#include "src/rectify/resampler.hpp"
#include "src/rectify/view_maps.hpp"
#include "tests/support/timing.hpp"

namespace resstac {
namespace {

/// A wide lens with strong barrel distortion, on cameras that are turned a degree or so.
calibration::Rig wide_rig(calibration::Size size) {
  calibration::Rig rig;
  rig.size = size;
  const double focal = 0.61 * size.width;
  rig.left = {calibration::camera_matrix(focal, focal, size.width / 2.0, size.height / 2.0),
              {-0.28, 0.07, 0, 0}};
  rig.right = rig.left;
  rig.rotation = calibration::rotation_from_vector({0.014, -0.005, 0.01});
  rig.translation = {-0.11, 0.001, -0.001};
  return rig;
}

void compare(const char* name, const ResampleMap& map, int type) {
  cv::Mat corners(map.height, map.width, CV_16SC2), fractions(map.height, map.width, CV_16U);
  for (int i = 0; i < map.width * map.height; ++i) {
    const auto [fx, fy] = map.fractions[i];
    corners.at<cv::Vec2s>(i) = cv::Vec2i(map.corners[i].x + fx / kMapOne, map.corners[i].y + fy / kMapOne);
    fractions.at<std::uint16_t>(i) = fy % kMapOne * cv::INTER_TAB_SIZE + fx % kMapOne;
  }
  cv::Mat input(map.input_height, map.input_width, type), ours(map.height, map.width, type), theirs;
  cv::randu(input, 0, 256);
  const int bytes = static_cast<int>(input.elemSize());
  Resampler resampler(
      map, {type == CV_16U ? SampleType::word_le : SampleType::byte, input.channels(), bytes, bytes});
  const double our_time = test::time_of([&] {
    resampler.run({input.data, input.cols, input.rows, input.cols * bytes},
                  {ours.data, ours.cols, ours.rows, ours.cols * bytes});
  });
  const double their_time =
      test::time_of([&] { cv::remap(input, theirs, corners, fractions, cv::INTER_LINEAR); });
  std::printf("%4dx%-4d  %-7s %7.2f ms %7.2f ms %6.1f %10.0f\n", map.width, map.height, name, our_time,
              their_time, their_time / our_time, cv::norm(ours, theirs, cv::NORM_INF));
}

}  // namespace
}  // namespace resstac

int main() {
  using namespace resstac;
  cv::setNumThreads(1);
  std::printf("size       format     resstac  cv::remap  ratio difference\n");
  for (const calibration::Size size : {calibration::Size{640, 480}, calibration::Size{1920, 1080}}) {
    const ResampleMap map = make_view_map(rectify_rig(wide_rig(size)), Side::left).map;
    compare("GRAY8", map, CV_8U);
    compare("RGB", map, CV_8UC3);
    compare("RGBx", map, CV_8UC4);
    compare("GRAY16", map, CV_16U);
  }
}
