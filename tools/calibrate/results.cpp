#include "tools/calibrate/results.hpp"

#include <glib.h>
#include <unistd.h>

#include <algorithm>
#include <opencv2/imgcodecs.hpp>
#include <opencv2/imgproc.hpp>
#include <stdexcept>

#include "src/rectify/resampler.hpp"
#include "src/rectify/view_maps.hpp"

namespace resstac::calibrate {
namespace {

void write_file(const std::string& path, const void* bytes, std::size_t size) {
  GError* error = nullptr;
  if (g_file_set_contents(path.c_str(), static_cast<const char*>(bytes), static_cast<gssize>(size), &error))
    return;
  const std::string reason = error->message;
  g_error_free(error);
  throw std::runtime_error("Cannot write " + path + " (" + reason + "). Choose another place.");
}

cv::Mat resample(const ResampleMap& map, const cv::Mat& picture) {
  cv::Mat result(map.height, map.width, CV_8U);
  Resampler(map, {}).run(
      {picture.data, picture.cols, picture.rows, static_cast<std::ptrdiff_t>(picture.step)},
      {result.data, result.cols, result.rows, result.cols});
  return result;
}

cv::Mat mask_of(const ViewMap& view) {
  cv::Mat mask(view.map.height, view.map.width, CV_8U, cv::Scalar(255));
  for (const MapRun& run : view.unseen) mask.row(run.row).colRange(run.begin, run.end).setTo(0);
  return mask;
}

}  // namespace

PairRectifier::PairRectifier(const RectifiedRig& rig)
    : maps_{make_view_map(rig, Side::left, {}, Border::black),
            make_view_map(rig, Side::right, {}, Border::black)},
      exchanged_(rig.exchanged) {}

Pictures PairRectifier::rectify(const Pictures& pictures) const {
  return {resample(maps_.left.map, exchanged_ ? pictures.right : pictures.left),
          resample(maps_.right.map, exchanged_ ? pictures.left : pictures.right)};
}

Pictures PairRectifier::seen() const { return {mask_of(maps_.left), mask_of(maps_.right)}; }

void check_writable(const std::string& path, bool force, const std::string& option) {
  const std::size_t slash = path.rfind('/');
  const std::string folder = slash == std::string::npos ? "." : path.substr(0, slash + 1);
  if (path.empty() || access(folder.c_str(), W_OK) != 0) {
    throw std::runtime_error("Cannot write " + path + ". Check that its folder exists and is writable.");
  }
  if (!g_file_test(path.c_str(), G_FILE_TEST_EXISTS)) return;
  if (!g_file_test(path.c_str(), G_FILE_TEST_IS_REGULAR)) {
    throw std::runtime_error(path + " is not a plain file. Give a file's name.");
  }
  if (!force)
    throw std::runtime_error(path + " exists. Choose another " + option + ", or replace it with --force.");
}

void write_calibration(const std::string& path, const Board& board, const Solution& solution) {
  const char* ending = g_str_has_suffix(path.c_str(), ".json")  ? ".json"
                       : g_str_has_suffix(path.c_str(), ".xml") ? ".xml"
                                                                : ".yaml";
  const calibration::Rig& rig = solution.rig;
  const auto matrix = [](const auto& values, int rows) {
    return cv::Mat(std::vector<double>(values.begin(), values.end()), true).reshape(1, rows);
  };
  cv::FileStorage file(ending, cv::FileStorage::WRITE | cv::FileStorage::MEMORY);
  file << "image_width" << rig.size.width << "image_height" << rig.size.height;
  file << "distortion_model" << (rig.model == calibration::LensModel::fisheye ? "equidistant" : "plumb_bob");
  file << "K1" << matrix(rig.left.matrix, 3) << "D1" << matrix(rig.left.distortion, 1);
  file << "K2" << matrix(rig.right.matrix, 3) << "D2" << matrix(rig.right.distortion, 1);
  file << "R" << matrix(rig.rotation, 3) << "T" << matrix(rig.translation, 3);
  file << "baseline_unit" << std::string("m");
  file << "board_columns" << board.corners.width << "board_rows" << board.corners.height;
  file << "board_square" << board.square << "views_used" << static_cast<int>(solution.views.size());
  file << "reprojection_error" << solution.reprojection_error << "row_error" << solution.row_error;
  const std::string text = file.releaseAndGetString();
  write_file(path, text.data(), text.size());
}

bool can_write_picture(const std::string& path) {
  return path.find('.') != std::string::npos && cv::haveImageWriter(path);
}

void write_check_picture(const std::string& path, const RectifiedRig& rig, const Pictures& pictures,
                         const std::vector<Mark>& marks) {
  constexpr int kLines = 20;
  cv::Mat both, picture;
  const Pictures views = PairRectifier(rig).rectify(pictures);
  cv::hconcat(views.left, views.right, both);
  cv::cvtColor(both, picture, cv::COLOR_GRAY2BGR);
  // Neighbouring lines differ in colour, so that the eye keeps to one across the picture.
  const cv::Scalar colours[] = {{0, 220, 0}, {255, 0, 255}, {0, 170, 255}};
  for (int line = 0; line < kLines; ++line) {
    picture.row((2 * line + 1) * picture.rows / (2 * kLines)).setTo(colours[line % 3]);
  }
  const int radius = std::max(3, picture.rows / 140);
  for (const Mark& mark : marks) {
    for (const cv::Point centre :
         {cv::Point(mark.left), cv::Point(mark.right) + cv::Point(views.left.cols, 0)}) {
      cv::circle(picture, centre, radius + 1, {0, 0, 0}, cv::FILLED, cv::LINE_AA);
      cv::circle(picture, centre, radius, mark.colour, cv::FILLED, cv::LINE_AA);
    }
  }
  std::vector<unsigned char> bytes;
  if (!cv::imencode(path.substr(path.rfind('.')), picture, bytes)) {
    throw std::runtime_error("Cannot encode " + path + ". End its name in .png.");
  }
  write_file(path, bytes.data(), bytes.size());
}

}  // namespace resstac::calibrate
