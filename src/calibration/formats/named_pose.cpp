// The pose between the cameras, from R and T or from one matrix that holds both.
#include "src/calibration/formats/key_table.hpp"
#include "src/calibration/syntax/numbers.hpp"
#include "src/calibration/syntax/strings.hpp"
#include "src/calibration/wording.hpp"

namespace resstac::calibration {
namespace {

constexpr std::string_view kFromWorld = "worldto", kToWorld = "toworld";

struct PoseParts {
  Pose pose;
  const Field* source;    // the translation, or the matrix that holds both
  const Field* rotation;  // null for such a matrix
};

PoseParts read_parts(const KeyTable& table, Owner owner) {
  const Field* translation = table.find(Quantity::translation, owner);
  const bool has_matrix = table.has(Quantity::rotation, owner);
  // Some tutorials call T the transformation.
  const Field* misnamed = translation || !has_matrix ? nullptr : table.find(Quantity::transform, owner);
  if (misnamed && count_numbers(*misnamed) == 3) translation = misnamed;
  const Field* vector = has_matrix ? nullptr : table.find(Quantity::rotation_vector, owner);
  if (!translation || (!has_matrix && !vector && numbers(*translation, {3, 12, 16}).size() > 3)) {
    const Field* transform = translation ? translation : table.find(Quantity::transform, owner);
    const Field& source = transform ? *transform : table.require(Quantity::translation, owner);
    return {read_pose(source), &source, nullptr};
  }
  const Field& rotation = vector ? *vector : table.require(Quantity::rotation, owner);
  return {{read_rotation(rotation), read_vector(*translation)}, translation, &rotation};
}

/// `is_opencvs` says that the pose has the form in which cv::stereoCalibrate returns it.
void set_directed_pose(const Pose& pose, const Field& source, bool is_opencvs, Reading& reading) {
  const Direction direction = direction_of(source);
  set_pose(reading, direction == Direction::backward ? inverse(pose) : pose, source);
  const Arrangement found = arrangement(reading.rig);
  if (direction == Direction::unclear) {
    const bool inverted = found == Arrangement::swapped || found == Arrangement::above;
    if (inverted) set_pose(reading, inverse(pose), source);
    reading.rig.guesses.push_back(source.where() +
                                  " does not say which way it leads. It is taken to move points from the " +
                                  (inverted ? "second camera to the first" : "first camera to the second") +
                                  ", so that the cameras are not swapped. To settle it, end the names in "
                                  "_left_to_right or _right_to_left.");
  } else if (found == Arrangement::swapped && (!is_opencvs || direction == Direction::backward)) {
    reading.rig.guesses.push_back(source.where() + " is taken to move points from the " +
                                  (direction == Direction::backward
                                       ? "second camera to the first"
                                       : "first camera to the second, as OpenCV's R and T do") +
                                  ", which makes the cameras swapped. If they are not, invert it.");
  }
}

}  // namespace

bool has_pose(const KeyTable& table) {
  return table.has(Quantity::translation, Owner::rig) || table.has(Quantity::transform, Owner::rig);
}

LengthUnit unit_in_name(const Field& field) {
  std::string_view name = field.name;
  while (!name.empty() && !is_letter(name.back())) name.remove_suffix(1);
  const auto is_capital = [](char c) { return c >= 'A' && c <= 'Z'; };
  std::size_t start = name.size();
  while (start > 0 && is_letter(name[start - 1])) {
    --start;
    if (start > 0 && is_capital(name[start]) && !is_capital(name[start - 1])) break;
  }
  return unit_named(name.substr(start)).value_or(LengthUnit::automatic);
}

void read_named_pose(const KeyTable& table, Owner owner, Reading& reading) {
  const auto [pose, source, rotation] = read_parts(table, owner);
  if (rotation && direction_of(*rotation) != direction_of(*source))
    refuse(*rotation, "may not lead the same way as " + source->where(),
           "Give both as cv::stereoCalibrate returns them, named R and T");
  set_directed_pose(pose, *source, rotation != nullptr, reading);
  if (table.has(Quantity::translation, owner)) reading.stated_unit = unit_in_name(*source);
}

bool has_world_pose(const KeyTable& table) {
  return has_pose(table.without_tag(kFromWorld)) || has_pose(table.without_tag(kToWorld));
}

bool read_world_poses(const KeyTable& all, Reading& reading) {
  for (const bool from_world : {true, false}) {
    const KeyTable table = all.without_tag(from_world ? kFromWorld : kToWorld);
    if (!table.either_has(Quantity::translation) && !table.either_has(Quantity::transform)) continue;
    const auto world_to = [&](Owner owner) {
      const Pose pose = read_parts(table, owner).pose;
      return from_world ? pose : inverse(pose);
    };
    const Field& source = *read_parts(table, Owner::right).source;
    set_pose(reading, product(world_to(Owner::right), inverse(world_to(Owner::left))), source);
    reading.stated_unit = unit_in_name(source);
    return true;
  }
  return false;
}

bool only_right_is_posed(const KeyTable& table) {
  const Field* left = table.find(Quantity::translation, Owner::left);
  const Field* turn = table.find(Quantity::rotation, Owner::left);
  return table.has(Quantity::translation, Owner::right) && (!left || length(read_vector(*left)) == 0) &&
         (!turn || read_rotation(*turn) == kIdentity);
}

}  // namespace resstac::calibration
