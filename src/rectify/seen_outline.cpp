#include "src/rectify/seen_outline.hpp"

#include <algorithm>
#include <opencv2/imgproc.hpp>

namespace resstac {
namespace {

using Contour = std::vector<cv::Point>;

/// The outline of the largest seen area that keeps `rim` pixels clear of the unseen ones.
Contour trace(const cv::Mat& seen, int rim) {
  // The padding moves the view's own edges farther out than simplifying can cut in.
  const int padding = rim + 1;
  cv::Mat mask;
  cv::copyMakeBorder(seen, mask, padding, padding, padding, padding, cv::BORDER_REPLICATE);
  cv::erode(mask, mask, cv::Mat::ones(2 * rim + 1, 2 * rim + 1, CV_8U));
  const auto by_area = [](const Contour& a, const Contour& b) {
    return cv::contourArea(a) < cv::contourArea(b);
  };
  std::vector<Contour> contours;
  cv::findContours(mask, contours, cv::RETR_EXTERNAL, cv::CHAIN_APPROX_SIMPLE, {-padding, -padding});
  return contours.empty() ? Contour{} : *std::max_element(contours.begin(), contours.end(), by_area);
}

}  // namespace

std::vector<Point2> seen_outline(const std::vector<MapRun>& unseen, calibration::Size size) {
  if (unseen.empty()) return {};
  cv::Mat seen(size.height, size.width, CV_8U, cv::Scalar(255));
  for (const MapRun& run : unseen) std::fill(seen.ptr(run.row) + run.begin, seen.ptr(run.row) + run.end, 0);

  // Simplifying strays from the outline by little more than its tolerance, which the rim makes up for.
  // Its further pixel is for a subpixel match, which lies between two pixels.
  for (int tolerance = 1; tolerance < std::max(size.width, size.height); tolerance *= 2) {
    const Contour exact = trace(seen, tolerance + 1);
    if (exact.size() < 3) break;
    Contour simple;
    cv::approxPolyDP(exact, simple, tolerance, true);
    if (simple.size() > kMaxOutlineCorners) continue;
    std::vector<Point2> corners;
    for (const cv::Point& corner : simple) corners.push_back({1.0 * corner.x, 1.0 * corner.y});
    return corners;
  }
  return {Point2{}};
}

}  // namespace resstac
