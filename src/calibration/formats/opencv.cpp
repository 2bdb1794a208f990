// OpenCV's matrices in FileStorage files, plain JSON and YAML, or NumPy files, and spread over several of
// them.
#include <algorithm>

#include "src/calibration/formats/formats.hpp"
#include "src/calibration/formats/key_table.hpp"
#include "src/calibration/syntax/numbers.hpp"

namespace resstac::calibration {
namespace {

bool describes_cameras(const KeyTable& table) {
  for (const Quantity quantity :
       {Quantity::camera_matrix, Quantity::fx, Quantity::projection, Quantity::reprojection, Quantity::map_x})
    if (table.any_has(quantity) || table.has_unreadable(quantity)) return true;
  return false;
}

/// Two files that each hold an R and a T, and are named for a camera each. Null if they are not that.
std::pair<const Document*, const Document*> choose_pose_files(const Documents& poses) {
  if (poses.size() != 2) return {};
  const auto translation = [](const Document* pose) {
    return KeyTable(*pose).find(Quantity::translation, Owner::rig);
  };
  const Field *first = translation(poses[0]), *second = translation(poses[1]);
  const bool differ = first && second && !same_value(*first, *second);
  if (!differ &&
      !(has_world_pose(KeyTable(*poses[0])) && has_world_pose(KeyTable(*poses[1])) && !first && !second))
    return {};
  Reading trial;
  const auto files = choose_camera_files(poses, false, {}, trial);
  return trial.rig.guesses.empty() ? files : decltype(files){};
}

}  // namespace

bool describes_cameras(const Document& document) { return describes_cameras(KeyTable(document)); }

bool is_opencv(const Document& document) {
  const KeyTable table(document);
  return describes_cameras(table) || has_pose(table) || table.any_has(Quantity::distortion) ||
         table.any_has(Quantity::rotation) || table.any_has(Quantity::map_y) || has_world_pose(table);
}

Reading read_opencv(const Documents& documents, bool listed, const LoadOptions& options) {
  Reading reading;
  Documents single_cameras, poses, others;
  for (const Document* document : documents) {
    const KeyTable own = documents.size() > 1 ? KeyTable(*document) : KeyTable();
    const bool is_single_camera = has_matrix(own, Owner::rig) && !has_matrix(own, Owner::left);
    const bool is_pose = !describes_cameras(own) && (has_pose(own) || has_world_pose(own));
    (is_single_camera ? single_cameras : others).push_back(document);
    if (is_pose) poses.push_back(document);
  }
  KeyTable table;
  const auto [left_pose, right_pose] = choose_pose_files(single_cameras.empty() ? Documents() : poses);
  for (const Document* document : others)
    table.add(*document, document == left_pose    ? Owner::left
                         : document == right_pose ? Owner::right
                                                  : Owner::rig);
  // Beside a whole stereo calibration, the single cameras' files are only the step before it.
  const bool is_whole = (has_matrix(table, Owner::left) && has_matrix(table, Owner::right)) ||
                        (size_of_numpy_maps(table).known() && !has_pose(table));
  if (!single_cameras.empty() && !is_whole) {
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
