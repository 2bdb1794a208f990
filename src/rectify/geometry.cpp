#include "src/rectify/geometry.hpp"

#include <cmath>
#include <string>
#include <utility>

#include "resstac/resstac.hpp"
#include "src/calibration/algebra.hpp"
#include "src/calibration/wording.hpp"
#include "src/rectify/framing.hpp"

namespace resstac {
namespace {

using namespace calibration;

[[noreturn]] void refuse_rig(const Rig& rig, const std::string& problem, const std::string& remedy) {
  refuse(rig.files.empty() ? "calibration" : joined(rig.files, " and "), problem, remedy);
}

void check_size(const Rig& rig, Size size, const std::string& what) {
  const auto fits = [](int side) { return side >= kMinViewSide && side <= kMaxFrameSide; };
  if (fits(size.width) && fits(size.height)) return;
  refuse_rig(
      rig, "cannot rectify " + what + " views of " + to_text(size),
      "Use " + std::to_string(kMinViewSide) + " to " + std::to_string(kMaxFrameSide) + " pixels a side");
}

Side coarser_camera(const Rig& rig) {
  const auto rank = [](Size size) { return std::pair(size.width * size.height, size.width); };
  return rank(calibrated_size(rig, Side::right)) < rank(rig.size) ? Side::right : Side::left;
}

Size turned(Size size, int turns) { return turns == 0 ? size : Size{size.height, size.width}; }

/// The camera matrix for an image of `size` after it has been turned.
Matrix3 turned(const Matrix3& k, Size size, int turns) {
  if (turns == 0) return k;
  return turns > 0 ? camera_matrix(k[4], k[0], size.height - 1 - k[5], k[2])
                   : camera_matrix(k[4], k[0], k[5], size.width - 1 - k[2]);
}

Vector3 cross(const Vector3& a, const Vector3& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

void rescale(RectifiedRig& rig, Size size) {
  const double x_factor = 1.0 * size.width / rig.size.width, y_factor = 1.0 * size.height / rig.size.height;
  rig.size = size;
  if (!rig.has_distances()) return;
  rig.focal_x *= x_factor;
  rig.focal_y *= y_factor;
  rig.left_cx = scaled_position(rig.left_cx, x_factor);
  rig.right_cx = scaled_position(rig.right_cx, x_factor);
  rig.cy = scaled_position(rig.cy, y_factor);
}

void follow_file(RectifiedRig& rig) {
  const Rectification& own = *rig.source.rectification;
  const Size size = own.size.known() ? own.size : rig.source.size;
  const Matrix3 left = turned(camera_matrix(own.left_projection), size, rig.quarter_turns);
  const Matrix3 right = turned(camera_matrix(own.right_projection), size, rig.quarter_turns);
  const Matrix3 turn = rotation_from_vector({0, 0, rig.quarter_turns * M_PI / 2});
  rig.left_rotation = product(turn, own.left_rotation);
  rig.right_rotation = product(turn, own.right_rotation);
  rig.size = turned(size, rig.quarter_turns);
  rig.focal_x = left[0];
  rig.focal_y = left[4];
  rig.left_cx = left[2];
  rig.right_cx = right[2];
  rig.cy = left[5];
}

/// Files keep rectifications that are stale, or that cv::fisheye::stereoRectify got wrong.
bool is_usable(const RectifiedRig& rig, Size output) {
  const Rig& source = rig.source;
  const Matrix3 between =
      product(rig.right_rotation, product(source.rotation, transposed(rig.left_rotation)));
  const Vector3 offset = scaled(product(rig.right_rotation, source.translation), 1 / rig.baseline);
  const bool aligns_rows = rotation_degrees(between) < 0.01 && length(sum(offset, {1, 0, 0})) < 1e-3;
  // Otherwise distant things could have negative disparities, which the default search leaves out.
  const bool parallel = std::abs(rig.left_cx - rig.right_cx) < 0.01;
  const double stretch = 1.0 * rig.size.width * output.height / rig.size.height / output.width;
  const bool fits = rig.size == natural_size(source) || std::abs(stretch - 1) < 0.01;
  const double zoom = std::sqrt(rig.focal_x * rig.focal_y / (source.left.fx() * source.left.fy()) *
                                source.size.width * source.size.height / rig.size.width / rig.size.height);
  if (!(aligns_rows && parallel && fits && zoom > 0.25 && zoom < 3)) return false;
  const Point2 middle{(rig.size.width / 2.0 - rig.left_cx) / rig.focal_x,
                      (rig.size.height / 2.0 - rig.cy) / rig.focal_y};
  return turned_lens(rig, Side::left).project({middle})[0].seen &&
         turned_lens(rig, Side::right).project({middle})[0].seen;
}

[[noreturn]] void refuse_disjoint(const Rig& rig) {
  refuse_rig(
      rig,
      "the two cameras share no view that can be rectified: they face apart, or one stands in front of "
      "the other",
      "Check the rotation and the translation, or choose another pair with \"cameras\"");
}

/// x runs along the baseline, which also turns a vertical rig, and z is as near as that allows to the mean
/// of the two optical axes.
void choose_rotations(RectifiedRig& rig) {
  const Pose back = inverse({rig.source.rotation, rig.source.translation});
  const Vector3 x = scaled(back.translation, 1 / rig.baseline);
  const Vector3 forward = sum({0, 0, 1}, product(back.rotation, Vector3{0, 0, 1}));
  const Vector3 down = cross(forward, x);
  if (!(length(down) > 0.5)) refuse_disjoint(rig.source);
  const Vector3 y = scaled(down, 1 / length(down));
  const Vector3 z = cross(x, y);
  rig.left_rotation = {x[0], x[1], x[2], y[0], y[1], y[2], z[0], z[1], z[2]};
  rig.right_rotation = product(rig.left_rotation, back.rotation);
}

void choose_projection(RectifiedRig& rig, double alpha) {
  rig.size = natural_size(rig.source);
  // Pixels come out square, unless the camera's are plainly not.
  const Side coarser = coarser_camera(rig.source);
  const Matrix3 k = turned((coarser == Side::left ? rig.source.left : rig.source.right).matrix,
                           calibrated_size(rig.source, coarser), rig.quarter_turns);
  const double pixel_aspect = std::abs(k[4] / k[0] - 1) < 0.05 ? 1 : k[4] / k[0];
  const std::optional<Window> window =
      choose_window(turned_lens(rig, Side::left), turned_lens(rig, Side::right),
                    pixel_aspect * rig.size.width / rig.size.height, alpha);
  if (!window) refuse_disjoint(rig.source);
  rig.focal_x = rig.size.width / (2 * window->half.x);
  rig.focal_y = rig.size.height / (2 * window->half.y);
  rig.left_cx = rig.right_cx = (rig.size.width - 1) / 2.0 - window->centre.x * rig.focal_x;
  rig.cy = (rig.size.height - 1) / 2.0 - window->centre.y * rig.focal_y;
}

}  // namespace

int quarter_turns(const Rig& rig) {
  const Arrangement place = arrangement(rig);
  return place == Arrangement::above ? 1 : place == Arrangement::below ? -1 : 0;
}

Size natural_size(const Rig& rig) {
  return turned(calibrated_size(rig, coarser_camera(rig)), quarter_turns(rig));
}

Size calibrated_size(const Rig& rig, Side camera) {
  return camera == Side::right && rig.right_size.known() ? rig.right_size : rig.size;
}

Size camera_size(const Rig& rig, Side camera) {
  const Size calibrated = calibrated_size(rig, camera);
  return rig.stream_size.known() && same_aspect(calibrated, rig.stream_size) ? rig.stream_size : calibrated;
}

void require_stream_size(const Rig& rig, std::optional<Side> camera, Size view) {
  for (const Side side : kSides) {
    if (camera.value_or(side) != side || camera_size(rig, side) == view) continue;
    refuse_rig(rig,
               "the left camera is calibrated for " + to_text(rig.size) + " and the right one for " +
                   to_text(calibrated_size(rig, Side::right)) + ", but the " + name_of(side) + " view is " +
                   to_text(view),
               camera ? "Check that view and swap-cameras name the camera that this stream comes from"
                      : "Give each camera a resstacrectify of its own, with view=left and view=right");
  }
}

RectifiedRig rectify_rig(const Rig& rig, const RectifyOptions& options) {
  if (!rig.size.known()) {
    refuse_rig(rig, "no image size is stated", "Add it to the file as image_width and image_height");
  }
  const Size output = options.output_size.known() ? options.output_size : natural_size(rig);
  for (const Side side : kSides) check_size(rig, camera_size(rig, side), "from");
  check_size(rig, output, "to");
  const double alpha = options.alpha.value_or(0);
  if (!(alpha >= 0 && alpha <= 1)) {
    throw Error(Error::Kind::settings, "alpha is " + to_text(alpha) + ". Use a value from 0 to 1.");
  }

  RectifiedRig result;
  result.exchanged = arrangement(rig) == Arrangement::swapped;
  result.source = result.exchanged ? exchange_cameras(rig) : rig;
  result.quarter_turns = quarter_turns(result.source);
  result.baseline = baseline(rig);
  result.size = natural_size(rig);
  if (rig.rectification) follow_file(result);
  result.follows_file =
      rig.form != Rig::Form::raw || (rig.rectification && !options.alpha && is_usable(result, output));
  if (!result.follows_file) {
    choose_rotations(result);
    choose_projection(result, alpha);
  }
  rescale(result, output);
  return result;
}

}  // namespace resstac
