// ROS camera_info: a YAML file or an echoed message for each camera, or ost.txt for both.
// There is no R and T; the pose follows from the rectifying rotations and the right projection.
#include "src/calibration/formats/formats.hpp"
#include "src/calibration/formats/key_table.hpp"
#include "src/calibration/syntax/numbers.hpp"
#include "src/calibration/wording.hpp"

namespace resstac::calibration {
namespace {

/// The sum of the projection's fx * Tx and fy * Ty, of which one is zero.
double offset_of(const Document& document) {
  const KeyTable table(document);
  const std::vector<double> projection = numbers(table.require(Quantity::projection, Owner::rig), {12});
  return projection[3] + projection[7];
}

/// The matrices are those of the whole sensor, so they do not fit the images of a region of interest.
void refuse_region(const Document& document) {
  for (const char* key : {"roi.x_offset", "roi.y_offset"}) {
    const Field* field = document.find(key);
    if (number_or(field, 0) != 0)
      refuse(*field, "crops the image", "Calibrate with the crop in place, or capture whole images");
  }
}

}  // namespace

bool is_ros_camera(const Document& document) {
  const KeyTable table(document);
  return table.has(Quantity::camera_matrix, Owner::rig) && table.has(Quantity::projection, Owner::rig);
}

Reading read_ros(const Documents& documents, bool listed, const LoadOptions& options) {
  Reading reading;
  auto [left, right] = choose_camera_files(documents, listed, options, reading);
  // A negative offset marks the right camera more surely than any name. A positive one may well be the left
  // camera's: some drivers measure from the right.
  if (options.cameras.empty() && offset_of(*left) < 0 && offset_of(*right) == 0) {
    std::swap(left, right);
    reading.rig.notes = {left->file + " is taken as the first camera, as its projection has no offset."};
  }
  if (documents.size() == 2 && offset_of(*right) < offset_of(*left))
    reading.rig.guesses.clear();  // the order is certain
  refuse_region(*left);
  refuse_region(*right);
  KeyTable table;
  table.add(*left, Owner::left);
  table.add(*right, Owner::right);
  read_named_matrices(table, options, reading);
  reading.rig.format = "ROS camera_info";
  reading.format_unit = LengthUnit::metres;
  return reading;
}

bool is_ost(const Document& document) { return document.syntax == "text" && document.has("image.width"); }

bool is_ost_pair(const Document& document) {
  if (!is_ost(document)) return false;
  const KeyTable table(document);
  return table.has(Quantity::projection, Owner::left) && table.has(Quantity::projection, Owner::right);
}

Reading read_ost_pair(const Document& document, const LoadOptions& options) {
  Reading reading;
  const KeyTable table(document);
  read_named_matrices(table, options, reading);
  reading.rig.format = "ROS ost.txt";
  reading.format_unit = LengthUnit::metres;
  return reading;
}

}  // namespace resstac::calibration
