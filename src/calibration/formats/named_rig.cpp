// A rig from whichever results of cv::stereoCalibrate and cv::stereoRectify a key table holds.
#include <algorithm>
#include <cmath>

#include "src/calibration/formats/key_table.hpp"
#include "src/calibration/syntax/array.hpp"
#include "src/calibration/syntax/numbers.hpp"
#include "src/calibration/syntax/strings.hpp"
#include "src/calibration/wording.hpp"

namespace resstac::calibration {
namespace {

void read_stated_unit(const KeyTable& table, const LoadOptions& options, Reading& reading) {
  if (options.baseline > 0 || options.baseline_unit != LengthUnit::automatic ||
      reading.stated_unit != LengthUnit::automatic)
    return;
  if (const Field* unit = table.find(Quantity::unit, Owner::rig); unit && !unit->text.empty()) {
    reading.stated_unit = read_unit(*unit);
    return;
  }
  // A key such as baseline_mm tells the translation's unit by the ratio of the two.
  for (const Field* field : table.all(Quantity::baseline, Owner::rig)) {
    if (unit_in_name(*field) == LengthUnit::automatic) continue;
    const double metres = std::abs(number(*field)) * metres_in(unit_in_name(*field));
    for (const LengthUnit unit : {LengthUnit::metres, LengthUnit::centimetres, LengthUnit::millimetres})
      if (std::abs(baseline(reading.rig) * metres_in(unit) - metres) < 0.02 * metres)
        reading.stated_unit = unit;
  }
}

Rectification read_rectification(const KeyTable& table) {
  Rectification own = read_projections(table.require(Quantity::projection, Owner::left),
                                       table.require(Quantity::projection, Owner::right));
  own.left_rotation = read_rotation(table.require(Quantity::rotation, Owner::left));
  own.right_rotation = read_rotation(table.require(Quantity::rotation, Owner::right));
  return own;
}

/// Beside R and T the rectification can be computed again, so a bad one is no reason to refuse the rig.
void read_spare_rectification(const KeyTable& table, Rig& rig) {
  if (!table.has(Quantity::projection, Owner::right) || !table.either_has(Quantity::rotation)) return;
  try {
    // Cameras that were calibrated one by one have projections too, which say nothing about the pair.
    const std::vector<double> p = numbers(table.require(Quantity::projection, Owner::right), {9, 12});
    if (p.size() == 12 && (p[3] != 0 || p[7] != 0)) rig.rectification = read_rectification(table);
  } catch (const Error& error) {
    rig.guesses.push_back(
        std::string("The saved rectification is unusable, so it is computed again from R and T: ") +
        error.what());
  }
}

void read_raw_rig(const KeyTable& table, const LoadOptions& options, Reading& reading) {
  Rig& rig = reading.rig;
  read_named_cameras(table, options, rig);
  if (has_pose(table) || table.has(Quantity::rotation, Owner::rig)) {
    read_named_pose(table, Owner::rig, reading);
    read_spare_rectification(table, rig);
  } else if (only_right_is_posed(table)) {
    read_named_pose(table, Owner::right, reading);
  } else if (table.either_has(Quantity::projection)) {
    rig.rectification = read_rectification(table);
    set_pose(reading, pose_of(*rig.rectification), table.require(Quantity::projection, Owner::right));
  } else if (!read_world_poses(table, reading)) {
    if (const Field* own = table.find(Quantity::translation, Owner::right)) {
      refuse(*own, "places one camera in an outside frame, in a convention that the file does not state",
             "If each camera's pose takes points from that frame to its own, as cv::solvePnP's does, rename "
             "both cameras' to R_world_to_cam and T_world_to_cam; if the reverse, to R_cam_to_world and "
             "T_cam_to_world");
    }
    table.require(Quantity::translation, Owner::rig);
  }
}

/// Q's form is its own, so beside maps it is known under any name, such as disparityToDepthMap.
const Field* find_unnamed_q(const KeyTable& table) {
  const Field* found = nullptr;
  for (const Field* field : table.unknown()) {
    if (count_numbers(*field) != 16) continue;
    Field plain = *field;
    plain.rows.clear();
    const std::vector<double> q = numbers(plain, {});
    const auto is_zero = [&](int i) { return q[i] == 0; };
    const std::initializer_list<int> zeros = {1, 2, 4, 6, 8, 9, 10, 12, 13};
    if (q[0] != 1 || q[5] != 1 || q[11] <= 0 || q[14] == 0 ||
        !std::all_of(zeros.begin(), zeros.end(), is_zero))
      continue;
    if (found && !same_value(*found, *field)) return nullptr;
    found = field;
  }
  return found;
}

bool has_maps(const KeyTable& table) {
  return table.any_has(Quantity::map_x) || table.any_has(Quantity::map_y);
}

/// From P1 and P2, or from Q = [1 0 0 -cx; 0 1 0 -cy; 0 0 0 f; 0 0 -1/Tx (cx - cx')/Tx].
bool read_rectified_pair(const KeyTable& table, Reading& reading) {
  if (table.either_has(Quantity::projection)) {
    const Field& right = table.require(Quantity::projection, Owner::right);
    set_rectified(reading, read_projections(table.require(Quantity::projection, Owner::left), right), right);
    return true;
  }
  const Field* field = table.find(Quantity::reprojection, Owner::rig);
  if (!field && has_maps(table)) field = find_unnamed_q(table);
  if (!field) return false;
  const std::vector<double> q = numbers(*field, {16});
  if (q[0] != 1 || q[5] != 1 || q[10] != 0 || std::abs(q[14]) < 1e-12)
    refuse(*field, "is not a disparity-to-depth matrix with a baseline",
           "Save Q as cv::stereoRectify returns it");
  const Matrix3 left = checked_camera_matrix(camera_matrix(q[11], q[11], -q[3], -q[7]), *field);
  const Matrix3 right =
      checked_camera_matrix(camera_matrix(q[11], q[11], -q[3] + q[15] / q[14], -q[7]), *field);
  set_rectified(reading, parallel_cameras(left, right, 1 / q[14]), *field);
  return true;
}

/// One camera's fx, fy, cx, cy and a baseline, as depth cameras and simulators give them.
bool read_shared_camera(const KeyTable& table, Reading& reading) {
  const std::vector<const Field*> baselines = table.all(Quantity::baseline, Owner::rig);
  if (baselines.empty() || !has_matrix(table, Owner::rig)) return false;
  if (table.has(Quantity::distortion, Owner::rig) || table.has(Quantity::k1, Owner::rig)) {
    const std::vector<double> distortion = read_coefficients(table, Owner::rig, LensModel::pinhole);
    if (std::any_of(distortion.begin(), distortion.end(), [](double k) { return k != 0; })) return false;
  }
  const Field& source = *table.find(Quantity::baseline, Owner::rig);
  const Matrix3 matrix = read_matrix(table, Owner::rig);
  set_rectified(reading, parallel_cameras(matrix, matrix, std::abs(number(source))), source);
  reading.stated_unit = unit_in_name(source);
  return true;
}

void read_maps_rig(const KeyTable& table, Reading& reading) {
  Rig& rig = reading.rig;
  if (!read_rectified_pair(table, reading))
    rig.notes.emplace_back("The maps come without Q, or P1 and P2, so they give disparity but no distances.");
  read_remap_maps(table, rig);
  const Camera centred{camera_matrix(1, 1, rig.size.width / 2.0, rig.size.height / 2.0)};
  for (const Owner owner : {Owner::left, Owner::right}) {
    const Size stated = read_image_size(table, owner, centred);
    if (!stated.known() || stated == rig.size) continue;
    refuse(joined(rig.files, " and "),
           "the maps are " + to_text(rig.size) + " but 'image_size' is " + to_text(stated),
           "Save maps of the images' size, or K1, D1, K2, D2, R and T in their place");
  }
}

/// Q alone stands for rectified images, which those that were saved with maps are not.
void refuse_unnamed_maps(const KeyTable& table) {
  if (!table.has(Quantity::reprojection, Owner::rig) && !table.either_has(Quantity::projection)) return;
  for (const Field* field : table.unknown()) {
    if (!field->array || field->array->shape.size() < 2 || !field->array->is_long() ||
        !contains(field->path.back(), "map"))
      continue;
    refuse(*field, "may be a remap map, but its name does not say of which camera and coordinate",
           "Name the maps left_map_x, left_map_y, right_map_x and right_map_y");
  }
}

void read_sizes(const KeyTable& table, Rig& rig) {
  set_sizes(rig, read_image_size(table, Owner::left, rig.left),
            read_image_size(table, Owner::right, rig.right));
  if (rig.form != Rig::Form::raw && rig.right_size.known()) {
    const Field* width = table.find(Quantity::width, Owner::right);
    common_size(rig.size, rig.right_size, width ? *width : table.require(Quantity::size, Owner::right));
  }
  const Size maps = size_of_numpy_maps(table);
  // Maps may be made at any size, but seldom are.
  if (!rig.size.known() && maps.known() && off_centre(rig.left, maps) < 0.075 &&
      off_centre(rig.right, maps) < 0.075)
    rig.size = maps;
}

}  // namespace

void read_named_matrices(const KeyTable& table, const LoadOptions& options, Reading& reading) {
  Rig& rig = reading.rig;
  rig.files = table.files();
  const bool has_cameras = has_matrix(table, Owner::left) || has_matrix(table, Owner::right);
  const bool has_one_camera = !has_cameras && has_matrix(table, Owner::rig) && !has_pose(table);
  const bool only_own_maps = has_one_camera && !table.either_has(Quantity::map_x);
  if (has_maps(table) && !only_own_maps && !(has_cameras && has_pose(table))) {
    read_maps_rig(table, reading);
  } else {
    // With a rotation the images are raw, and only the file with the intrinsics was left out.
    const bool is_raw = has_cameras || has_pose(table) || has_maps(table) ||
                        table.any_has(Quantity::rotation) || table.has_unreadable(Quantity::camera_matrix) ||
                        table.has_unreadable(Quantity::map_x);
    if (!is_raw) refuse_unnamed_maps(table);
    if (!is_raw && (read_rectified_pair(table, reading) || read_shared_camera(table, reading))) {
      rig.notes.emplace_back(
          "There is no distortion or rotation, so the images are taken as rectified already.");
    } else if (has_one_camera) {
      refuse(joined(rig.files, " and "), "the matrix of only one camera is found",
             "Give a stereo calibration, or the folder that holds both cameras' files and their R and T");
    } else {
      if (!has_cameras && table.has_unreadable(Quantity::map_x)) table.require(Quantity::map_x, Owner::left);
      read_raw_rig(table, options, reading);
      if (has_maps(table))
        rig.notes.emplace_back("The cameras' parameters are used rather than the saved maps.");
    }
    read_sizes(table, rig);
  }
  if (rig.form != Rig::Form::maps || rig.rectification) read_stated_unit(table, options, reading);
}

}  // namespace resstac::calibration
