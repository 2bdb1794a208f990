// A video file's frames in grey, decoded by GStreamer.
#pragma once

#include <cstddef>
#include <memory>
#include <opencv2/core/mat.hpp>
#include <string>

namespace resstac::calibrate {

/// Everything throws std::runtime_error if the file cannot be decoded, or the build lacks GStreamer.
class Video {
 public:
  explicit Video(std::string path);
  ~Video();

  /// It decodes the whole file, as a container's own figures are often missing or wrong.
  std::size_t count_frames();

  /// Going back starts the decoding again.
  cv::Mat frame(std::size_t index);

 private:
  class Decoder;

  std::string path_;
  std::unique_ptr<Decoder> decoder_;
  std::size_t next_ = 0;
};

}  // namespace resstac::calibrate
