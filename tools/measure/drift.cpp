#include "tools/measure/drift.hpp"

#include <climits>
#include <opencv2/imgproc.hpp>

namespace resstac::measure {
namespace {

/// The standard's distributions differ between libraries, and its generator does not.
double draw(std::mt19937& random, double largest) {
  return largest * (2.0 * static_cast<double>(random()) / std::mt19937::max() - 1);
}

}  // namespace

Drift::Drift(std::mt19937& random)
    : pitch_(draw(random, 3)), roll_(draw(random, 0.005)), scale_(draw(random, 0.003)) {}

cv::Mat1b Drift::applied_to(const cv::Mat1b& right) const {
  const double middle_x = (right.cols - 1) / 2.0;
  const double middle_y = (right.rows - 1) / 2.0;
  const cv::Matx23d movement(1, 0, 0, roll_, 1 + scale_, pitch_ - roll_ * middle_x - scale_ * middle_y);
  cv::Mat1b moved;
  // A camera that moves does not blur, so this takes the sharpest interpolation.
  cv::warpAffine(right, moved, movement, right.size(), cv::INTER_LANCZOS4, cv::BORDER_REPLICATE);
  return moved;
}

void add_drift_option(cli::Options& options, std::optional<std::mt19937>& random) {
  options.add({"drift", 0, "SEED", "Move the right view's rows by a random pitch, roll and scale"},
              [&random](const std::string& seed) {
                random.emplace(cli::parse_integer(seed, "--drift", 0, INT_MAX));
              });
}

}  // namespace resstac::measure
