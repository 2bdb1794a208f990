// Each camera's matrix, lens and image size, under OpenCV's names.
#include <algorithm>
#include <cmath>

#include "src/calibration/formats/key_table.hpp"
#include "src/calibration/syntax/numbers.hpp"
#include "src/calibration/syntax/strings.hpp"
#include "src/calibration/wording.hpp"

namespace resstac::calibration {
namespace {

/// A camera's own value, or else the one that both share.
const Field* find_for(const KeyTable& table, Quantity quantity, Owner owner) {
  const Field* field = table.find(quantity, owner);
  return field ? field : table.find(quantity, Owner::rig);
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

Size read_own_size(const KeyTable& table, Owner owner, const Camera& camera) {
  if (table.has(Quantity::width, owner) || table.has(Quantity::height, owner))
    return read_size(table.require(Quantity::width, owner), table.require(Quantity::height, owner));
  const Field* field = table.find(Quantity::size, owner);
  if (!field) return {};
  const Size size = read_size(*field), turned = {size.height, size.width};
  const auto misfit = [&](Size s) {
    return std::abs(camera.cx() / s.width - 0.5) + std::abs(camera.cy() / s.height - 0.5);
  };
  return misfit(turned) + 0.08 < misfit(size) ? turned : size;
}

}  // namespace

bool has_matrix(const KeyTable& table, Owner owner) {
  return table.has(Quantity::camera_matrix, owner) || table.has(Quantity::fx, owner);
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

void read_named_cameras(const KeyTable& table, const LoadOptions& options, Rig& rig) {
  rig.left.matrix = read_matrix(table, Owner::left);
  rig.right.matrix = read_matrix(table, Owner::right);
  rig.model = choose_model(table, options, rig);
  rig.left.distortion = read_coefficients(table, Owner::left, rig.model);
  rig.right.distortion = read_coefficients(table, Owner::right, rig.model);
  check_empty_distortion(table.find(Quantity::distortion, Owner::left),
                         table.find(Quantity::distortion, Owner::right), rig);
}

Size read_image_size(const KeyTable& table, Owner owner, const Camera& camera) {
  for (const Owner holder : {owner, owner == Owner::left ? Owner::right : Owner::left, Owner::rig})
    if (const Size size = read_own_size(table, holder, camera); size.known()) return size;
  return {};
}

}  // namespace resstac::calibration
