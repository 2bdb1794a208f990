#include "tools/calibrate/solve.hpp"

#include <algorithm>
#include <cmath>
#include <opencv2/imgproc.hpp>
#include <stdexcept>
#include <utility>

#include "tools/calibrate/fit.hpp"
#include "tools/cli/output.hpp"

namespace resstac::calibrate {
namespace {

using Errors = std::vector<double>;  // pixels

constexpr int kMostRounds = 8;

double median(Errors values) {
  const auto middle = values.begin() + (values.size() - 1) / 2;
  std::nth_element(values.begin(), middle, values.end());
  return *middle;
}

double mean(const Errors& values) { return cv::mean(values)[0]; }
double largest(const Errors& values) { return *std::max_element(values.begin(), values.end()); }

template <typename Measure>
Errors measure_each(const std::vector<View>& views, Measure&& measure) {
  Errors errors;
  for (const View& view : views) errors.push_back(measure(view));
  return errors;
}

/// Drops the views whose error is above `tolerated` and far above the usual. A very bad view raises the
/// others' errors too, so those with under half the worst error wait for the next fit.
bool drop_outliers(std::vector<View>& views, const Errors& errors, double tolerated, const char* fault,
                   const DropView& dropped) {
  const double limit = std::max({tolerated, 3.5 * median(errors), std::min(largest(errors), 1e6) / 2});
  std::vector<View> kept;
  for (std::size_t i = 0; i < views.size(); ++i) {
    if (errors[i] > limit) {
      dropped(views[i].name, cli::format("%s (%.1f px)", fault, errors[i]));
    } else {
      kept.push_back(std::move(views[i]));
    }
  }
  views = std::move(kept);
  return views.size() < errors.size();
}

/// How badly each view agrees with the others about where the right camera stands. Each view proposes a
/// place, and the one that suits the most is taken, so a minority of bad views has no say.
Errors disagreements(const FittedRig& cameras, const BoardPoints& board, const std::vector<View>& views) {
  std::vector<cv::Affine3d> poses;
  poses.reserve(views.size());
  for (const View& view : views) poses.push_back(cameras.left.board_pose(board, view.left));
  Errors best;
  for (std::size_t i = 0; i < views.size(); ++i) {
    const cv::Affine3d proposal = cameras.right.board_pose(board, views[i].right) * poses[i].inv();
    Errors errors;
    for (std::size_t j = 0; j < views.size(); ++j) {
      errors.push_back(cameras.right.reprojection_error(board, proposal * poses[j], views[j].right));
    }
    if (best.empty() || median(errors) < median(best)) best = std::move(errors);
  }
  return best;
}

Errors row_errors(const FittedRig& fitted, const RectifiedRig& rig, const View& view) {
  const auto rows = [&](const FittedCamera& camera, const Corners& corners, bool is_left_view) {
    const cv::Matx33d rotation((is_left_view ? rig.left_rotation : rig.right_rotation).data());
    std::vector<double> result;
    for (const cv::Point2d& ray : camera.undistort(corners)) {
      const cv::Vec3d turned = rotation * cv::Vec3d(ray.x, ray.y, 1);
      result.push_back(rig.focal_y * turned[1] / turned[2]);
    }
    return result;
  };
  Errors errors;
  cv::absdiff(rows(fitted.left, view.left, !rig.exchanged), rows(fitted.right, view.right, rig.exchanged),
              errors);
  return errors;
}

double tilt_spread(const FittedCamera& camera, const BoardPoints& board, const std::vector<View>& views) {
  std::vector<cv::Vec3d> normals;
  double least_cosine = 1;
  for (const View& view : views) {
    normals.push_back(camera.board_pose(board, view.left).rotation() * cv::Vec3d(0, 0, 1));
    for (const cv::Vec3d& other : normals)
      least_cosine = std::min(least_cosine, std::abs(other.dot(normals.back())));
  }
  return std::acos(least_cosine) * 180 / M_PI;
}

double coverage(const std::vector<View>& views, Corners View::*side) {
  Corners all, hull;
  for (const View& view : views) all.insert(all.end(), (view.*side).begin(), (view.*side).end());
  cv::convexHull(all, hull);
  return cv::contourArea(hull) / views[0].size.area();
}

void check_views(const std::vector<View>& views) {
  if (views.size() < kLeastViews) {
    throw std::runtime_error(
        cli::format("Only %zu different views of the board are usable. At least %zu are needed, and 15 or "
                    "more are best: take "
                    "more, moving and tilting the board between them.",
                    views.size(), kLeastViews));
  }
  const auto parallax = [](const View& view) { return cv::norm(view.left, view.right, cv::NORM_INF); };
  if (median(measure_each(views, parallax)) < 0.5) {
    throw std::runtime_error("The left and right pictures are the same. Give each camera's own.");
  }
}

Solution solve_in_rounds(const BoardPoints& board, calibration::LensModel model, std::vector<View> views,
                         const DropView& dropped) {
  for (int round = 1;; ++round) {
    check_views(views);
    const auto drop = [&](const Errors& errors, double tolerated, const char* fault) {
      return round < kMostRounds && drop_outliers(views, errors, tolerated, fault, dropped);
    };
    const FittedRig cameras = fit_cameras(model, board, views);
    const auto misfit = [&](const View& view) {
      const auto of = [&](const FittedCamera& camera, const Corners& corners) {
        return camera.reprojection_error(board, camera.board_pose(board, corners), corners);
      };
      return std::max(of(cameras.left, view.left), of(cameras.right, view.right));
    };
    if (drop(measure_each(views, misfit), 0.75, "the corners fit no flat board; blurred or bent?")) continue;
    if (drop(disagreements(cameras, board, views), 5, "the two pictures disagree; not taken at one moment?"))
      continue;

    const FittedRig fitted = fit_rig(cameras, board, views);
    Solution solution;
    solution.rig = fitted.to_rig(views[0].size);
    solution.rectified = rectify_rig(solution.rig);
    const Errors rows = measure_each(views, [&](const View& view) {
      const Errors errors = row_errors(fitted, solution.rectified, view);
      solution.worst_row_error = std::max(solution.worst_row_error, largest(errors));
      return mean(errors);
    });
    if (drop(rows, 0.5, "its rows do not line up; was the board moving?")) continue;

    solution.reprojection_error = fitted.reprojection_error;
    solution.row_error = mean(rows);
    solution.tilt_spread = tilt_spread(fitted.left, board, views);
    solution.coverage = std::min(coverage(views, &View::left), coverage(views, &View::right));
    solution.views = std::move(views);
    return solution;
  }
}

}  // namespace

Solution solve(const Board& board, calibration::LensModel model, std::vector<View> views,
               const DropView& dropped) {
  const auto no_rig = [](const std::string& reason) {
    return std::runtime_error(
        "No rig fits these views (" + reason +
        "). Check --lens-model, that each pair was taken at one moment, and that the board is "
        "tilted differently from view to view.");
  };
  try {
    return solve_in_rounds(board.points(), model, std::move(views), dropped);
  } catch (const cv::Exception& error) {
    throw no_rig("OpenCV: " + error.err);
  } catch (const Error&) {
    throw no_rig("the best one cannot be rectified");
  }
}

}  // namespace resstac::calibrate
