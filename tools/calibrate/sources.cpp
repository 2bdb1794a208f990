#include "tools/calibrate/sources.hpp"

#include <glib.h>

#include <algorithm>
#include <memory>
#include <opencv2/imgcodecs.hpp>
#include <stdexcept>

#include "tools/calibrate/image_pairs.hpp"
#include "tools/calibrate/results.hpp"
#include "tools/calibrate/video.hpp"
#include "tools/cli/command.hpp"
#include "tools/cli/output.hpp"

namespace resstac::calibrate {
namespace {

constexpr std::size_t kFramesExamined = 150;

Pictures split(const cv::Mat& frame, Packing packing) {
  const auto [width, height] = view_size({frame.cols, frame.rows}, packing);
  if (frame_size({width, height}, packing) != calibration::Size{frame.cols, frame.rows}) {
    throw std::runtime_error(
        cli::format("%dx%d does not split into two equal views", frame.cols, frame.rows));
  }
  return {frame({0, 0, width, height}), frame({frame.cols - width, frame.rows - height, width, height})};
}

cv::Mat read_picture(const std::string& path) {
  // The stream will deliver the sensor's rows as they are, whatever a photo's orientation tag says.
  cv::Mat picture;
  try {
    picture = cv::imread(path, cv::IMREAD_ANYDEPTH | cv::IMREAD_IGNORE_ORIENTATION);
  } catch (const cv::Exception&) {
    picture.release();
  }
  if (picture.empty()) throw std::runtime_error(path + " cannot be read as a picture");
  // Deep pictures seldom use their whole range.
  if (picture.depth() != CV_8U) cv::normalize(picture, picture, 0, 255, cv::NORM_MINMAX, CV_8U);
  return picture;
}

Source open_pictures(const std::vector<ImagePair>& pairs, Packing packing) {
  Source source;
  for (const ImagePair& pair : pairs) source.names.push_back(pair.left.substr(pair.left.rfind('/') + 1));
  source.read = [pairs, packing](std::size_t index) {
    const cv::Mat first = read_picture(pairs[index].left);
    return pairs[index].right.empty() ? split(first, packing)
                                      : Pictures{first, read_picture(pairs[index].right)};
  };
  return source;
}

Source open_videos(const SourceOptions& options) {
  const auto first = std::make_shared<Video>(options.paths[0]);
  const auto second = options.paths.size() == 2 ? std::make_shared<Video>(options.paths[1]) : nullptr;
  std::size_t frames = first->count_frames();
  if (const std::size_t others = second ? second->count_frames() : frames; others != frames) {
    cli::warn(cli::format("The videos have %zu and %zu frames. They are paired from their first frames.",
                          frames, others));
    frames = std::min(frames, others);
  }
  if (frames == 0) throw std::runtime_error("The video holds no frames.");
  const std::size_t step =
      options.every > 0 ? options.every : (frames + kFramesExamined - 1) / kFramesExamined;
  Source source;
  for (std::size_t frame = 0; frame < frames; frame += step)
    source.names.push_back(cli::format("frame %zu", frame));
  source.read = [first, second, step, packing = options.packing](std::size_t index) {
    const cv::Mat picture = first->frame(index * step);
    return second ? Pictures{picture, second->frame(index * step)} : split(picture, packing);
  };
  return source;
}

}  // namespace

bool is_second(const std::string& text, const char* option, const char* first, const char* second) {
  if (text != first && text != second)
    throw cli::UsageError(cli::format("%s must be %s or %s.", option, first, second));
  return text == second;
}

void add_layout_option(cli::Options& options, SourceOptions& source) {
  options.add({"layout", 0, "LAYOUT", "Of packed frames: side-by-side (default) or top-bottom"},
              [&source](const std::string& text) {
                const bool stacked = is_second(text, "--layout", "side-by-side", "top-bottom");
                source.packing = stacked ? Packing::top_bottom : Packing::side_by_side;
              });
}

Source open_source(const SourceOptions& options) {
  std::size_t folders = 0;
  for (const std::string& path : options.paths) {
    if (g_file_test(path.c_str(), G_FILE_TEST_IS_DIR)) {
      ++folders;
    } else if (!g_file_test(path.c_str(), G_FILE_TEST_IS_REGULAR)) {
      throw std::runtime_error(path + " is no folder or file. Check the path.");
    }
  }
  // By the name, since a raw Motion JPEG video begins like a picture.
  if (folders == 0 && std::all_of(options.paths.begin(), options.paths.end(), can_write_picture))
    return open_pictures({{options.paths[0], options.paths.size() == 2 ? options.paths[1] : ""}},
                         options.packing);
  if (folders == 0) return open_videos(options);
  if (folders != options.paths.size())
    throw cli::UsageError("Give two folders or two videos, not one of each.");
  return open_pictures(find_image_pairs(options.paths), options.packing);
}

}  // namespace resstac::calibrate
