#include "tools/measure/images.hpp"

#include <glib.h>
#include <sys/stat.h>

#include <cmath>
#include <cstring>
#include <opencv2/imgcodecs.hpp>
#include <opencv2/imgproc.hpp>
#include <sstream>
#include <stdexcept>
#include <vector>

#include "resstac/resstac.hpp"
#include "tools/cli/output.hpp"

namespace resstac::measure {
namespace {

constexpr off_t kMaxFileBytes = off_t{1} << 30;

cv::Mat decode(const std::string& path, int flags) {
  std::string bytes = read_file(path);
  cv::Mat picture;
  try {
    picture = cv::imdecode(cv::Mat(1, static_cast<int>(bytes.size()), CV_8U, bytes.data()), flags);
  } catch (const cv::Exception&) {
    picture.release();
  }
  if (picture.empty()) throw std::runtime_error(path + " is damaged or is not a picture; fetch it again");
  return picture;
}

// OpenCV's reader multiplies by the header's scale, of which only the sign (the byte order) has meaning.
cv::Mat1f read_pfm(const std::string& path) {
  const std::string bytes = read_file(path);
  std::istringstream header(bytes.substr(0, 256));
  std::string magic;
  int width = 0;
  int height = 0;
  double scale = 0;
  header >> magic >> width >> height >> scale;
  if (header.peek() == '\r') header.get();
  if (!header || magic != "Pf" || scale == 0 || !g_ascii_isspace(header.get()) ||
      std::min(width, height) < 1 || std::max(width, height) > kMaxFrameSide) {
    throw std::runtime_error(cli::format("%s is not a one-channel PFM file of at most %d pixels a side",
                                         path.c_str(), kMaxFrameSide));
  }
  const auto start = static_cast<std::size_t>(header.tellg());
  if (bytes.size() < start + sizeof(float) * width * height) {
    throw std::runtime_error(path + " is cut short; fetch it again");
  }

  cv::Mat1f disparity(height, width);
  const char* next = bytes.data() + start;
  for (int y = height - 1; y >= 0; --y) {  // rows run from the bottom up
    for (int x = 0; x < width; ++x, next += sizeof(float)) {
      guint32 bits = 0;
      std::memcpy(&bits, next, sizeof bits);
      bits = scale < 0 ? GUINT32_FROM_LE(bits) : GUINT32_FROM_BE(bits);
      float value = 0;
      std::memcpy(&value, &bits, sizeof value);
      disparity(y, x) = std::isfinite(value) ? value : NAN;
    }
  }
  return disparity;
}

cv::Mat1f read_kitti_png(const std::string& path) {
  const cv::Mat stored = decode(path, cv::IMREAD_UNCHANGED);
  if (stored.type() != CV_16UC1) {
    throw std::runtime_error(path + " is not a 16-bit grey PNG, as KITTI's ground truth is");
  }
  cv::Mat1f disparity;
  stored.convertTo(disparity, CV_32F, 1.0 / 256);
  disparity.setTo(NAN, stored == 0);
  return disparity;
}

}  // namespace

std::string read_file(const std::string& path) {
  struct stat status {};
  if (stat(path.c_str(), &status) != 0) throw std::runtime_error(path + ": " + g_strerror(errno));
  if (!S_ISREG(status.st_mode) || status.st_size > kMaxFileBytes) {
    throw std::runtime_error(path + " is not a file of at most 1 GiB");
  }
  g_autofree gchar* bytes = nullptr;
  gsize size = 0;
  g_autoptr(GError) error = nullptr;
  if (!g_file_get_contents(path.c_str(), &bytes, &size, &error)) throw std::runtime_error(error->message);
  return {bytes, size};
}

cv::Mat1b read_grey(const std::string& path) {
  cv::Mat1b grey;
  cv::cvtColor(decode(path, cv::IMREAD_COLOR), grey, cv::COLOR_BGR2GRAY);
  return grey;
}

Pair read_pair(const std::string& left_path, const std::string& right_path) {
  Pair pair{read_grey(left_path), read_grey(right_path)};
  if (pair.left.size() != pair.right.size()) {
    throw std::runtime_error(cli::format("%s is %dx%d but %s is %dx%d; a pair has one size",
                                         left_path.c_str(), pair.left.cols, pair.left.rows,
                                         right_path.c_str(), pair.right.cols, pair.right.rows));
  }
  return pair;
}

cv::Mat1f read_disparity(const std::string& path) {
  return g_str_has_suffix(path.c_str(), ".pfm") ? read_pfm(path) : read_kitti_png(path);
}

void write_picture(const std::string& path, const cv::Mat& picture) {
  std::vector<unsigned char> bytes;
  cv::imencode(".png", picture, bytes);
  g_autoptr(GError) error = nullptr;
  if (!g_file_set_contents(path.c_str(), reinterpret_cast<const char*>(bytes.data()),
                           static_cast<gssize>(bytes.size()), &error)) {
    throw std::runtime_error(error->message);
  }
}

}  // namespace resstac::measure
