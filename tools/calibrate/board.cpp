#include "tools/calibrate/board.hpp"

#include <algorithm>
#include <cmath>
#include <opencv2/calib3d.hpp>
#include <opencv2/imgproc.hpp>
#include <stdexcept>

#include "tools/cli/output.hpp"

namespace resstac::calibrate {
namespace {

double least_spacing(const Corners& corners, cv::Size grid) {
  double least = HUGE_VAL;
  for (int i = 0; i < grid.area(); ++i) {
    if (i % grid.width > 0) least = std::min(least, cv::norm(corners[i] - corners[i - 1]));
    if (i >= grid.width) least = std::min(least, cv::norm(corners[i] - corners[i - grid.width]));
  }
  return least;
}

Corners find_corners(cv::Size grid, const cv::Mat& picture, const std::string& side, Search search) {
  // The search is slow and unreliable on large pictures, so it gets a smaller copy first.
  constexpr double kSearchSide = 1280;
  const int flags = cv::CALIB_CB_ADAPTIVE_THRESH | cv::CALIB_CB_NORMALIZE_IMAGE |
                    (search == Search::quick ? cv::CALIB_CB_FAST_CHECK : 0);
  const double factor = kSearchSide / std::max(picture.cols, picture.rows);
  Corners corners;
  bool found = false;
  if (factor < 1) {
    cv::Mat small;
    cv::resize(picture, small, {}, factor, factor, cv::INTER_AREA);
    found = cv::findChessboardCorners(small, grid, corners, flags);
    for (cv::Point2f& corner : corners)
      corner = (corner + cv::Point2f(0.5, 0.5)) / factor - cv::Point2f(0.5, 0.5);
  }
  if (!found && !cv::findChessboardCorners(picture, grid, corners, flags)) {
    throw std::runtime_error("no whole board in the " + side + " picture");
  }
  // The window must stay clear of the neighbouring corners.
  const int reach = std::clamp(static_cast<int>(least_spacing(corners, grid) / 3), 2, 20);
  cv::cornerSubPix(picture, corners, {reach, reach}, {-1, -1},
                   {cv::TermCriteria::COUNT + cv::TermCriteria::EPS, 50, 0.001});
  return corners;
}

/// The same corners, numbered from the board's next corner round: a quarter turn if it is square, else half.
Corners renumbered(const Corners& corners, cv::Size grid) {
  if (grid.width != grid.height) return {corners.rbegin(), corners.rend()};
  Corners result;
  for (int i = 0; i < grid.area(); ++i) {
    result.push_back(corners[(grid.width - 1 - i % grid.width) * grid.width + i / grid.width]);
  }
  return result;
}

/// A board looks the same turned round, so the two searches may have started from different corners.
void number_alike(const Corners& left, Corners& right, cv::Size grid) {
  const auto agreement = [&](const Corners& corners) {
    return (left.back() - left.front()).ddot(corners.back() - corners.front());
  };
  Corners candidate = right;
  for (int turn = 0; turn < 3; ++turn) {
    candidate = renumbered(candidate, grid);
    if (agreement(candidate) > agreement(right)) right = candidate;
  }
}

/// How far the board's corners moved, in pixels.
double movement(const View& a, const View& b) {
  const Corners reversed(b.left.rbegin(), b.left.rend());
  return std::min(cv::norm(a.left, b.left), cv::norm(a.left, reversed)) / std::sqrt(a.left.size());
}

}  // namespace

std::vector<cv::Point3f> Board::points() const {
  std::vector<cv::Point3f> result;
  for (int y = 0; y < corners.height; ++y) {
    for (int x = 0; x < corners.width; ++x) result.emplace_back(x * square, y * square, 0);
  }
  return result;
}

View find_board(const Board& board, const Pictures& pictures, Search search) {
  constexpr int kLeastSide = 32;
  const cv::Size size = pictures.left.size();
  if (size != pictures.right.size()) {
    throw std::runtime_error(cli::format("the left picture is %dx%d and the right one %dx%d", size.width,
                                         size.height, pictures.right.cols, pictures.right.rows));
  }
  if (std::min(size.width, size.height) < kLeastSide) throw std::runtime_error("too small to show a board");
  View view;
  view.size = size;
  view.left = find_corners(board.corners, pictures.left, "left", search);
  view.right = find_corners(board.corners, pictures.right, "right", Search::thorough);
  number_alike(view.left, view.right, board.corners);
  return view;
}

std::vector<View> most_varied(const std::vector<View>& views, std::size_t limit) {
  constexpr double kStill = 2;                          // pixels
  std::vector<double> nearest(views.size(), HUGE_VAL);  // to any view chosen so far
  std::vector<View> chosen;
  while (chosen.size() < std::min(limit, views.size())) {
    const auto farthest = std::max_element(nearest.begin(), nearest.end());
    if (*farthest < kStill) break;
    chosen.push_back(views[farthest - nearest.begin()]);
    for (std::size_t i = 0; i < views.size(); ++i)
      nearest[i] = std::min(nearest[i], movement(views[i], chosen.back()));
  }
  std::sort(chosen.begin(), chosen.end(), [](const View& a, const View& b) { return a.index < b.index; });
  return chosen;
}

}  // namespace resstac::calibrate
