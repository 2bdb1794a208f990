#include "tools/measure/neighbours.hpp"

#include <glib/gstdio.h>

#include <opencv2/calib3d.hpp>
#include <stdexcept>

namespace resstac::measure {
namespace {

/// A calibration file that lasts as long as the object.
class RigFile {
 public:
  explicit RigFile(cv::Size size) {
    g_autoptr(GError) error = nullptr;
    gchar* path = nullptr;
    const int descriptor = g_file_open_tmp("resstac-rig-XXXXXX.yaml", &path, &error);
    if (descriptor < 0) throw std::runtime_error(error->message);
    g_close(descriptor, nullptr);
    path_ = gst::take_string(path);

    const double focal = 0.7 * size.width;
    const cv::Mat camera(cv::Matx33d(focal, 0, size.width / 2.0, 0, focal, size.height / 2.0, 0, 0, 1));
    const cv::Mat distortion(cv::Matx<double, 1, 5>(-0.28, 0.07, 0.0002, 0.0001, 0));
    cv::Mat rotation;
    cv::Rodrigues(cv::Vec3d(0.01, -0.02, 0.015), rotation);
    cv::FileStorage file(path_, cv::FileStorage::WRITE);
    file << "image_width" << size.width << "image_height" << size.height;
    file << "distortion_model"
         << "plumb_bob"
         << "baseline_unit"
         << "m";
    file << "K1" << camera << "D1" << distortion << "K2" << camera << "D2" << distortion;
    file << "R" << rotation << "T" << cv::Mat(cv::Vec3d(-0.11, 0.001, 0.001));
  }
  ~RigFile() { g_unlink(path_.c_str()); }
  RigFile(const RigFile&) = delete;
  RigFile& operator=(const RigFile&) = delete;

  const std::string& path() const { return path_; }

 private:
  std::string path_;
};

void process(Driver& driver, gst::Owned<GstBuffer> frame) {
  Buffers frames;
  frames.push_back(std::move(frame));
  driver.process(std::move(frames));
}

std::unique_ptr<Driver> start_rectifier(const RigFile& rig, const char* view, cv::Size size) {
  auto driver =
      std::make_unique<Driver>("resstacrectify", Properties{{"calibration", rig.path()}, {"view", view}},
                               std::vector{"sink"}, std::vector{"src"});
  driver->start(grey_caps(size).get());
  const cv::Mat1b blank = cv::Mat1b::zeros(size);
  process(*driver, wrap(blank));  // after the first frame the file is no longer needed
  return driver;
}

}  // namespace

Neighbours::Neighbours(cv::Size size, const SgmElement& matcher)
    : matcher_(matcher), colormap_("resstaccolormap", {}, {"sink"}, {"src"}) {
  const RigFile rig(size);
  left_ = start_rectifier(rig, "left", size);
  right_ = start_rectifier(rig, "right", size);
  colormap_.start(matcher.caps().get());
}

void Neighbours::rectify(const Pair& pair) {
  process(*left_, wrap(pair.left));
  process(*right_, wrap(pair.right));
}

void Neighbours::colour() { process(colormap_, gst::Owned<GstBuffer>(gst_buffer_ref(matcher_.frame()))); }

}  // namespace resstac::measure
