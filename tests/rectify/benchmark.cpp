// Times the resampler against cv::remap with fixed-point maps, on one thread.
#include <cstdio>
#include <opencv2/imgproc.hpp>

#include "src/calibration/algebra.hpp"
#include "src/grey/sensor_bits.hpp"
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

/// The other steps on a camera's frame, each with an output of 640x480.
void time_conversions() {
  const calibration::Size size{640, 480};
  cv::Mat1b input(2 * size.height, 4 * size.width), output(size.height, size.width);
  cv::randu(input, 0, 4);
  const Plane<std::uint8_t> plane{output.data, size.width, size.height, size.width};
  const auto print = [](const char* name, auto work) {
    std::printf("%-26s %7.2f ms\n", name, test::time_of(work));
  };
  const auto image = [&](const grey::Format& format) {
    return grey::Image{input.data, size.width, size.height, size.width * format.pixel_bytes, format};
  };
  print("YUY2 to grey", [&] { grey::convert(image(grey::Format::luma(2, 0)), plane); });
  print("RGB to grey", [&] { grey::convert(image(grey::Format::rgb(3, 0, 1, 2)), plane); });
  print("BGRx to grey", [&] { grey::convert(image(grey::Format::rgb(4, 2, 1, 0)), plane); });
  print("GRAY16 to grey", [&] { grey::convert(image(grey::Format::word_le(10)), plane); });
  print("finding GRAY16's depth", [&] { grey::sensor_bits(image(grey::Format::word_le(0))); });

  ResampleMap map = make_view_map(rectify_rig(wide_rig(size)), Side::left).map;
  const auto time_rectifying = [&](const char* name, int step, int shrink) {
    map.shrink_x = map.shrink_y = shrink;
    map.input_width = shrink * size.width;
    map.input_height = shrink * size.height;
    Resampler resampler(map, {SampleType::byte, 1, step, 1});
    print(name, [&] {
      resampler.run({input.data, map.input_width, map.input_height, map.input_width * step}, plane);
    });
  };
  time_rectifying("rectifying YUY2 to grey", 2, 1);
  time_rectifying("  from twice the size", 2, 2);
  time_rectifying("GRAY8 from twice the size", 1, 2);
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
  time_conversions();
}
