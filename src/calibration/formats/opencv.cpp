// The results of cv::stereoCalibrate and cv::stereoRectify, in FileStorage files or plain JSON and YAML.
#include <algorithm>
#include <cmath>

#include "src/calibration/formats/formats.hpp"
#include "src/calibration/formats/key_table.hpp"
#include "src/calibration/syntax/numbers.hpp"
#include "src/calibration/syntax/strings.hpp"
#include "src/calibration/wording.hpp"

namespace resstac::calibration {
namespace {

bool has_matrix(const KeyTable& table, Owner owner) {
  return table.has(Quantity::camera_matrix, owner) || table.has(Quantity::fx, owner);
}

/// A camera's own value, or else the one that both share.
const Field* find_for(const KeyTable& table, Quantity quantity, Owner owner) {
  const Field* field = table.find(quantity, owner);
  return field ? field : table.find(quantity, Owner::rig);
}

Matrix3 read_matrix(const KeyTable& table, Owner owner) {
  if (table.has(Quantity::camera_matrix, owner) || !table.has(Quantity::fx, owner))
    return read_camera_matrix(table.require(Quantity::camera_matrix, owner));
  const auto value = [&](Quantity quantity) { return number(table.require(quantity, owner)); };
  return checked_camera_matrix(
      {value(Quantity::fx), 0, value(Quantity::cx), 0, value(Quantity::fy), value(Quantity::cy), 0, 0, 1},
      table.require(Quantity::fx, owner));
}

std::vector<double> read_coefficients(const KeyTable& table, Owner owner, LensModel model) {
  if (table.has(Quantity::distortion, owner) || !table.has(Quantity::k1, owner))
    return read_distortion(table.require(Quantity::distortion, owner), model);
  const auto value = [&](Quantity quantity) { return number_or(table.find(quantity, owner), 0); };
  const double k1 = value(Quantity::k1), k2 = number(table.require(Quantity::k2, owner));
  if (model == LensModel::fisheye) return {k1, k2, value(Quantity::k3), value(Quantity::k4)};
  std::vector<double> values = {k1, k2, value(Quantity::p1), value(Quantity::p2), value(Quantity::k3)};
  const std::vector<Quantity> extensions[] = {{Quantity::k4, Quantity::k5, Quantity::k6},
                                              {Quantity::s1, Quantity::s2, Quantity::s3, Quantity::s4},
                                              {Quantity::tau_x, Quantity::tau_y}};
  std::size_t count = values.size();
  for (const std::vector<Quantity>& extension : extensions) {
    for (const Quantity quantity : extension) values.push_back(value(quantity));
    if (std::any_of(extension.begin(), extension.end(), [&](Quantity q) { return table.has(q, owner); }))
      count = values.size();
  }
  values.resize(count);
  return values;
}

std::optional<LensModel> stated_model(const KeyTable& table, Owner owner) {
  for (const Quantity quantity : {Quantity::distortion_model, Quantity::camera_model}) {
    const Field* field = find_for(table, quantity, owner);
    if (!field || field->text.empty()) continue;
    // "model" is also where people note the camera's make, so only a projection's name counts there.
    const std::string name = folded(field->text);
    const auto says = [&](const char* word) { return contains(name, word); };
    if (quantity == Quantity::camera_model && !says("pinhole") && !says("fisheye") && !says("equi") &&
        !says("kannala") && !says("omni") && !says("sphere") && !says("scaramuzza") &&
        !is_one_of(name, {"mei", "ds", "ucm", "eucm", "fov", "kb4", "radtan", "plumbbob"}))
      continue;
    return read_lens_model(*field);
  }
  if (const Field* flag = find_for(table, Quantity::fisheye_flag, owner))
    return is_one_of(folded(flag->text), {"1", "true", "yes", "on", "y"}) ? LensModel::fisheye
                                                                          : LensModel::pinhole;
  if (table.has(Quantity::k4, owner) && !table.has(Quantity::p1, owner) && !table.has(Quantity::k5, owner))
    return LensModel::fisheye;
  return std::nullopt;
}

/// Four coefficients are k1 k2 p1 p2 or a fisheye's k1 k2 k3 k4. Tangential ones are tiny beside the radial.
bool looks_tangential(const std::vector<double>& d) {
  const double last_two = std::max(std::abs(d[2]), std::abs(d[3]));
  return last_two < 0.01 && last_two <= 0.05 * std::max(std::abs(d[0]), std::abs(d[1]));
}

LensModel choose_model(const KeyTable& table, const LoadOptions& options, Rig& rig) {
  for (const Owner owner : {Owner::left, Owner::right}) {
    const Field* xi = find_for(table, Quantity::mirror, owner);
    if (number_or(xi, 0) != 0)
      refuse(*xi, "belongs to an omnidirectional model, which is not supported",
             "Calibrate with the pinhole or the equidistant fisheye model");
  }
  const std::optional<LensModel> left = stated_model(table, Owner::left),
                                 right = stated_model(table, Owner::right);
  if (options.lens_model) return *options.lens_model;
  if (left && right && *left != *right)
    refuse(joined(table.files(), " and "),
           "'distortion_model' makes one camera a fisheye and the other a pinhole",
           "Calibrate both with one model");
  if (left || right) return left ? *left : *right;

  const std::vector<double> first = read_coefficients(table, Owner::left, LensModel::pinhole);
  const std::vector<double> second = read_coefficients(table, Owner::right, LensModel::pinhole);
  if (first.size() != 4 || second.size() != 4 || (first == Camera().distortion && second == first))
    return LensModel::pinhole;
  const bool pinhole = looks_tangential(first) && looks_tangential(second);
  rig.guesses.push_back(table.require(Quantity::distortion, Owner::left).where() +
                        " has four coefficients and no model is named; " + (pinhole ? "pinhole" : "fisheye") +
                        " is guessed from their sizes. Set lens-model to pinhole or fisheye.");
  return pinhole ? LensModel::pinhole : LensModel::fisheye;
}

/// `centre` is a principal point, which tells (width, height) from NumPy's and MATLAB's (rows, columns).
Size read_image_size(const KeyTable& table, Owner owner, const Matrix3& centre) {
  if (table.has(Quantity::width, owner) || table.has(Quantity::height, owner))
    return read_size(table.require(Quantity::width, owner), table.require(Quantity::height, owner));
  const Field* field = table.find(Quantity::size, owner);
  if (!field) return {};
  const Size size = read_size(*field), turned = {size.height, size.width};
  const auto misfit = [&](Size s) {
    return std::abs(centre[2] / s.width - 0.5) + std::abs(centre[5] / s.height - 0.5);
  };
  return misfit(turned) + 0.08 < misfit(size) ? turned : size;
}

Size read_image_size(const KeyTable& table, const Matrix3& centre) {
  Size found;
  for (const Owner owner : {Owner::left, Owner::right, Owner::rig}) {
    const Size size = read_image_size(table, owner, centre);
    if (!size.known() || (owner == Owner::rig && found.known())) continue;
    const Field* source = table.find(Quantity::width, owner);
    found = found.known() ? common_size(found, size, source ? *source : table.require(Quantity::size, owner))
                          : size;
  }
  return found;
}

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
  rig.left.matrix = read_matrix(table, Owner::left);
  rig.right.matrix = read_matrix(table, Owner::right);
  rig.model = choose_model(table, options, rig);
  rig.left.distortion = read_coefficients(table, Owner::left, rig.model);
  rig.right.distortion = read_coefficients(table, Owner::right, rig.model);

  if (has_pose(table) || table.has(Quantity::rotation, Owner::rig)) {
    read_named_pose(table, Owner::rig, reading);
    read_spare_rectification(table, rig);
  } else if (only_right_is_posed(table)) {
    read_named_pose(table, Owner::right, reading);
  } else if (table.either_has(Quantity::projection)) {
    rig.rectification = read_rectification(table);
    set_pose(reading, pose_of(*rig.rectification), table.require(Quantity::projection, Owner::right));
  } else if (const Field* own = table.find(Quantity::translation, Owner::right)) {
    refuse(*own, "places one camera in an outside frame, in a convention that the file does not state",
           "Add R and T between the cameras, as cv::stereoCalibrate returns them");
  } else {
    table.require(Quantity::translation, Owner::rig);
  }
}

/// From P1 and P2, or from Q = [1 0 0 -cx; 0 1 0 -cy; 0 0 0 f; 0 0 -1/Tx (cx - cx')/Tx].
bool read_rectified_pair(const KeyTable& table, Reading& reading) {
  if (table.either_has(Quantity::projection)) {
    const Field& right = table.require(Quantity::projection, Owner::right);
    set_rectified(reading, read_projections(table.require(Quantity::projection, Owner::left), right), right);
    return true;
  }
  const Field* field = table.find(Quantity::reprojection, Owner::rig);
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

KeyTable table_of(const Document& document) {
  KeyTable table;
  table.add(document);
  return table;
}

}  // namespace

void read_named_matrices(const KeyTable& table, const LoadOptions& options, Reading& reading) {
  Rig& rig = reading.rig;
  rig.files = table.files();
  const bool has_cameras = has_matrix(table, Owner::left) || has_matrix(table, Owner::right);
  const bool has_maps = table.any_has(Quantity::map_x) || table.any_has(Quantity::map_y);
  if (has_maps && !(has_cameras && has_pose(table))) {
    if (!read_rectified_pair(table, reading))
      rig.notes.emplace_back(
          "The maps come without Q, or P1 and P2, so they give disparity but no distances.");
    read_remap_maps(table, rig);
    const Size stated =
        read_image_size(table, camera_matrix(1, 1, rig.size.width / 2.0, rig.size.height / 2.0));
    if (stated.known() && stated != rig.size) {
      refuse(joined(rig.files, " and "),
             "the maps are " + to_text(rig.size) + " but 'image_size' is " + to_text(stated),
             "Save maps of the images' size, or K1, D1, K2, D2, R and T in their place");
    }
  } else {
    // With a rotation the images are raw, and only the file with the intrinsics was left out.
    const bool is_raw = has_cameras || has_pose(table) || table.any_has(Quantity::rotation);
    if (!is_raw && (read_rectified_pair(table, reading) || read_shared_camera(table, reading))) {
      rig.notes.emplace_back(
          "There is no distortion or rotation, so the images are taken as rectified already.");
    } else if (!has_cameras && has_matrix(table, Owner::rig) && !has_pose(table)) {
      refuse(joined(rig.files, " and "), "the matrix of only one camera is found",
             "Give a stereo calibration, or the folder that holds both cameras' files and their R and T");
    } else {
      read_raw_rig(table, options, reading);
      if (has_maps) rig.notes.emplace_back("The cameras' parameters are used rather than the saved maps.");
    }
    rig.size = read_image_size(table, rig.left.matrix);
  }
  if (rig.form != Rig::Form::maps || rig.rectification) read_stated_unit(table, options, reading);
}

bool describes_cameras(const Document& document) {
  const KeyTable table = table_of(document);
  for (const Quantity quantity :
       {Quantity::camera_matrix, Quantity::fx, Quantity::projection, Quantity::reprojection, Quantity::map_x})
    if (table.any_has(quantity)) return true;
  return false;
}

bool is_opencv(const Document& document) {
  const KeyTable table = table_of(document);
  return describes_cameras(document) || has_pose(table) || table.any_has(Quantity::distortion) ||
         table.any_has(Quantity::rotation) || table.any_has(Quantity::map_y);
}

Reading read_opencv(const Documents& documents, bool listed, const LoadOptions& options) {
  Reading reading;
  KeyTable table;
  Documents single_cameras;
  for (const Document* document : documents) {
    const KeyTable own = table_of(*document);
    if (documents.size() > 1 && has_matrix(own, Owner::rig) && !has_matrix(own, Owner::left)) {
      single_cameras.push_back(document);
    } else {
      table.add(*document);
    }
  }
  // Beside a whole stereo calibration, the single cameras' files are only the step before it.
  if (!single_cameras.empty() && !(has_matrix(table, Owner::left) && has_matrix(table, Owner::right))) {
    const auto [left, right] = choose_camera_files(single_cameras, listed, options, reading);
    table.add(*left, Owner::left);
    table.add(*right, Owner::right);
  }
  read_named_matrices(table, options, reading);
  reading.rig.format = (reading.rig.form == Rig::Form::maps ? "OpenCV remap maps, " : "OpenCV matrices, ") +
                       documents.front()->syntax;
  if (std::all_of(documents.begin(), documents.end(), [](const Document* d) { return is_ost(*d); })) {
    reading.rig.format = "ROS ost.txt";
    reading.format_unit = LengthUnit::metres;
  }
  return reading;
}

}  // namespace resstac::calibration
