// Checked conversions from fields to matrices, sizes and lens models.
#include <algorithm>
#include <cmath>

#include "src/calibration/formats/reading.hpp"
#include "src/calibration/syntax/numbers.hpp"
#include "src/calibration/syntax/strings.hpp"
#include "src/calibration/wording.hpp"

namespace resstac::calibration {
namespace {

constexpr double kLeastFocalLength = 10;  // pixels; less is millimetres or a share of the image
constexpr double kMostFocalLength = 1e6;
constexpr double kRotationTolerance = 2e-3;  // admits a matrix printed to three decimals

bool near(double a, double b) { return std::abs(a - b) <= 1e-6 + 1e-5 * std::abs(a); }

bool is_empty_list(const Field& field) {
  const std::string_view text = trimmed(field.text);
  if (text.empty()) return field.rows == "0";  // as XML has it
  return text.find_first_not_of("[] \n") == std::string_view::npos;
}

/// What a lens model that is not supported is called in full; null if it is not known either.
const char* full_name(std::string_view name) {
  if (is_one_of(name, {"mei", "omni", "omnidir", "ucm"})) return "a unified omnidirectional lens";
  if (is_one_of(name, {"ds", "doublesphere"})) return "a double-sphere lens";
  if (name == "eucm") return "an extended unified lens";
  if (name == "fov") return "a field-of-view lens";
  if (name == "scaramuzza") return "Scaramuzza's omnidirectional lens";
  return nullptr;
}

Matrix3 checked_rotation(Matrix3 rotation, const Field& source) {
  const Matrix3 square = product(transposed(rotation), rotation);
  double error = 0;
  for (int i = 0; i < 9; ++i) error = std::max(error, std::abs(square[i] - kIdentity[i]));
  if (error > kRotationTolerance || determinant(rotation) < 0) {
    refuse(source,
           error > kRotationTolerance
               ? "is not a rotation: its rows are not perpendicular and of length 1 (off by " +
                     to_text(error) + ")"
               : "is not a rotation but a mirroring",
           "Look for a mistyped number or sign, or export the calibration again");
  }
  // Newton's iteration for the nearest rotation doubles the correct digits each time.
  for (int step = 0; step < 3; ++step) {
    const Matrix3 cube = product(rotation, product(transposed(rotation), rotation));
    for (int i = 0; i < 9; ++i) rotation[i] = 1.5 * rotation[i] - 0.5 * cube[i];
  }
  return rotation;
}

int checked_side(double value, const Field& source) {
  if (value < 2 || value > kMaxFrameSide || value != std::floor(value)) {
    refuse(source, "gives an image side of " + to_text(value),
           "Write the size in whole pixels, up to " + std::to_string(kMaxFrameSide));
  }
  return static_cast<int>(value);
}

Projection read_projection(const Field& field) {
  const std::vector<double> values = numbers(field, {12});
  Projection result{};
  std::copy(values.begin(), values.end(), result.begin());
  if (!near(result[4], 0) || !near(result[8], 0) || !near(result[9], 0) || !near(result[10], 1)) {
    refuse(field, "is not a rectified camera's projection, which is [fx 0 cx fx*Tx; 0 fy cy fy*Ty; 0 0 1 0]",
           "Save P1 and P2 as cv::stereoRectify returns them, or leave them out and give K, D, R and T");
  }
  checked_camera_matrix(camera_matrix(result), field);
  return result;
}

}  // namespace

Matrix3 checked_camera_matrix(const Matrix3& matrix, const Field& source) {
  const Matrix3& k = matrix;
  if (k[2] == 0 && k[5] == 0 && k[6] > 0 && k[7] > 0) {
    refuse(source, "is transposed, as MATLAB's older IntrinsicMatrix is, so the rotation may be too",
           "Export with stereoParametersToOpenCV, or save jsonencode(toStruct(stereoParams)) unchanged");
  }
  if (!near(k[3], 0) || !near(k[6], 0) || !near(k[7], 0) || !near(k[8], 1) ||
      std::abs(k[1]) > 0.1 * std::abs(k[0]))
    refuse(source, "is not a camera matrix, which is [fx 0 cx; 0 fy cy; 0 0 1]",
           "Look for a misplaced number");
  if (std::min(k[0], k[4]) < kLeastFocalLength || std::max(k[0], k[4]) > kMostFocalLength ||
      k[0] > 5 * k[4] || k[4] > 5 * k[0]) {
    refuse(
        source,
        "gives focal lengths of " + to_text(k[0]) + " and " + to_text(k[4]) + " pixels, which no camera has",
        "Give them in pixels; if they are zero, the camera is not calibrated yet");
  }
  if (std::max(std::abs(k[2]), std::abs(k[5])) > kMostFocalLength)
    refuse(source, "puts the principal point far outside any image", "Look for a lost decimal point");
  return {k[0], k[1], k[2], 0, k[4], k[5], 0, 0, 1};
}

Matrix3 read_camera_matrix(const Field& field) {
  const std::vector<double> v = numbers(field, {4, 9});
  if (v.size() == 4) return checked_camera_matrix(camera_matrix(v[0], v[1], v[2], v[3]), field);
  return checked_camera_matrix({v[0], v[1], v[2], v[3], v[4], v[5], v[6], v[7], v[8]}, field);
}

Matrix3 read_camera_matrix(const Document& document, const std::string& prefix) {
  const auto value = [&](const char* key) { return number(document.require(prefix + key)); };
  return checked_camera_matrix({value("fx"), 0, value("cx"), 0, value("fy"), value("cy"), 0, 0, 1},
                               document.require(prefix + "fx"));
}

Matrix3 read_rotation(const Field& field) {
  const std::vector<double> v = numbers(field, {3, 9});
  if (v.size() == 3) return rotation_from_vector({v[0], v[1], v[2]});
  return checked_rotation({v[0], v[1], v[2], v[3], v[4], v[5], v[6], v[7], v[8]}, field);
}

Vector3 read_vector(const Field& field) {
  const std::vector<double> v = numbers(field, {3});
  return {v[0], v[1], v[2]};
}

Pose read_pose(const Field& field) {
  const std::vector<double> v = numbers(field, {12, 16});
  if (v.size() == 16 && !(near(v[12], 0) && near(v[13], 0) && near(v[14], 0) && near(v[15], 1)))
    refuse(field, "does not end with the row 0 0 0 1", "Write the transform row by row, as [R t; 0 0 0 1]");
  return {checked_rotation({v[0], v[1], v[2], v[4], v[5], v[6], v[8], v[9], v[10]}, field),
          {v[3], v[7], v[11]}};
}

void set_pose(Reading& reading, const Pose& left_to_right, const Field& source) {
  reading.rig.rotation = left_to_right.rotation;
  reading.rig.translation = left_to_right.translation;
  reading.baseline_source = source.where();
}

Size read_size(const Field& width_and_height) {
  Field field = width_and_height;
  std::replace(field.text.begin(), field.text.end(), 'x', ' ');
  const std::vector<double> v = numbers(field, {2, 3});  // a NumPy shape ends with the channels
  return {checked_side(v[0], field), checked_side(v[1], field)};
}

Size read_size(const Field& width, const Field& height) {
  return {checked_side(number(width), width), checked_side(number(height), height)};
}

void set_sizes(Rig& rig, Size left, Size right) {
  rig.size = left.known() ? left : right;
  if (right.known() && right != rig.size) rig.right_size = right;
}

Size common_size(Size left, Size right, const Field& right_source) {
  if (left != right) {
    refuse(right_source,
           "makes the right rectified view " + to_text(right) + ", but the left one is " + to_text(left),
           "Rectify both to one size, or give the cameras' own parameters: K1, D1, K2, D2, R and T");
  }
  return left;
}

LensModel read_lens_model(const Field& field) {
  const std::string name = without(folded(field.text), {"pinhole", "opencv", "model"});
  if (is_one_of(name, {"equidistant", "equi", "fisheye", "kannalabrandt", "kannalabrandt4", "kannalabrandt8",
                       "kb4", "kb8"}))
    return LensModel::fisheye;
  if (is_one_of(name, {"", "none", "plumbbob", "rationalpolynomial", "rational", "radtan", "radtan4",
                       "radtan5", "radtan8", "radialtangential", "brownconrady", "brown", "perspective",
                       "standard", "full", "thinprism", "tilted", "rectified"}))
    return LensModel::pinhole;
  const std::string known = full_name(name) ? std::string(", ") + full_name(name) : "";
  refuse(field, "names the model " + excerpt(field.text) + known + ", which is not supported",
         "Calibrate with a pinhole model (plumb_bob, rational_polynomial, radtan) or the equidistant fisheye "
         "model (kb4 in Basalt, kannala-brandt in VINS-Fusion)");
}

LensModel common_model(LensModel left, LensModel right, const Field& right_source) {
  if (left != right)
    refuse(right_source, "makes one camera a fisheye and the other a pinhole",
           "Calibrate both with one model");
  return left;
}

std::vector<double> read_distortion(const Field& field, LensModel model) {
  if (is_empty_list(field)) return {0, 0, 0, 0};
  // A fisheye's count is known, whatever the file declares: ROS has written "cols: 5" above four.
  Field list = field;
  if (model == LensModel::fisheye) list.rows.clear();
  std::vector<double> values = numbers(list, {4, 5, 8, 12, 14});
  if (model == LensModel::fisheye) {
    // Drivers that always publish five coefficients pad with zeros.
    if (std::any_of(values.begin() + 4, values.end(), [](double value) { return value != 0; })) {
      refuse(field, "holds " + std::to_string(values.size()) + " coefficients, but the fisheye model has 4",
             "Correct the model's name, or export the calibration again");
    }
    values.resize(4);
  }
  return values;
}

void check_empty_distortion(const Field* left, const Field* right, Rig& rig) {
  for (const auto& [field, other] : {std::pair(left, &rig.right), std::pair(right, &rig.left)}) {
    if (!field || !is_empty_list(*field)) continue;
    const std::string found = field->where() + " is empty, so that camera's distortion is taken as zero";
    if (!other->distorts()) {
      rig.notes.push_back(found + ".");
      continue;
    }
    rig.guesses.push_back(found + ", though the other camera has k1 = " + to_text(other->distortion[0], 3) +
                          ". If the coefficients were lost, rows and distances will be wrong: save them "
                          "again. If there are none, write zeros.");
  }
}

std::vector<double> read_distortion(const Document& document, const std::string& prefix, LensModel model) {
  const auto required = [&](const char* key) { return number(document.require(prefix + key)); };
  const auto optional = [&](const char* key) { return number_or(document.find(prefix + key), 0); };
  if (model == LensModel::fisheye) return {required("k1"), required("k2"), required("k3"), required("k4")};
  std::vector<double> values = {required("k1"), required("k2"), optional("p1"), optional("p2"),
                                optional("k3"), optional("k4"), optional("k5"), optional("k6")};
  if (values[5] == 0 && values[6] == 0 && values[7] == 0) values.resize(5);
  return values;
}

Rectification read_projections(const Field& left, const Field& right) {
  const Projection a = read_projection(left), b = read_projection(right);
  double tx = b[3] / b[0] - a[3] / a[0], ty = b[7] / b[5] - a[7] / a[5];
  if (tx == 0 && ty == 0) {
    refuse(right, "gives a baseline of zero, as when each camera is calibrated on its own",
           "Calibrate the two together, so that the fourth number of the right projection is -fx * baseline");
  }
  const bool horizontal = std::abs(tx) >= std::abs(ty);
  // KITTI's colour cameras stand a few millimetres off the line, which its own rectification ignores too.
  double& across = horizontal ? ty : tx;
  const int shared_centre = horizontal ? 6 : 2;
  if (!near(a[0], b[0]) || !near(a[5], b[5]) || std::abs(a[shared_centre] - b[shared_centre]) > 0.01 ||
      std::abs(across) > 0.02 * std::hypot(tx, ty)) {
    refuse(right, "and " + left.where() + " are not a rectified pair: their focal lengths or rows differ",
           "Take both from the same stereo calibration");
  }
  across = 0;
  Rectification result;
  result.left_projection = projection(camera_matrix(a));
  result.right_projection = projection(camera_matrix(b), tx, ty);
  return result;
}

Pose pose_of(const Rectification& rectification) {
  const Projection& p = rectification.right_projection;
  const Matrix3 back = transposed(rectification.right_rotation);
  return {product(back, rectification.left_rotation), product(back, Vector3{p[3] / p[0], p[7] / p[5], 0})};
}

void set_rectified(Reading& reading, const Rectification& rectification, const Field& source) {
  Rig& rig = reading.rig;
  rig.form = Rig::Form::rectified;
  rig.left = {camera_matrix(rectification.left_projection)};
  rig.right = {camera_matrix(rectification.right_projection)};
  rig.rectification = rectification;
  set_pose(reading, pose_of(rectification), source);
}

Rectification parallel_cameras(const Matrix3& left, const Matrix3& right, double baseline) {
  Rectification result;
  result.left_projection = projection(left);
  result.right_projection = projection(right, -baseline);
  return result;
}

}  // namespace resstac::calibration
