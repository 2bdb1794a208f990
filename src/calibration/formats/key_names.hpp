// What a key stands for, under the many names that people give OpenCV's matrices.
#pragma once

#include <optional>
#include <string_view>

#include "src/calibration/syntax/document.hpp"

namespace resstac::calibration {

enum class Quantity {
  camera_matrix,
  distortion,
  rotation,  // of the rig: R. Of a camera: its rectifying rotation
  rotation_vector,
  translation,
  transform,  // R and T in one matrix
  projection,
  reprojection,  // Q
  size,
  width,
  height,
  distortion_model,
  camera_model,
  fisheye_flag,
  mirror,  // the xi of an omnidirectional model
  unit,
  baseline,
  map_x,  // or both coordinates, in a map of two channels
  map_y,  // or the fractions of a fixed-point map
  fx,
  fy,
  cx,
  cy,
  k1,
  k2,
  p1,
  p2,
  k3,
  k4,
  k5,
  k6,
  s1,
  s2,
  s3,
  s4,
  tau_x,
  tau_y,
};

constexpr bool is_part_of_pose(Quantity quantity) {
  return quantity == Quantity::rotation || quantity == Quantity::rotation_vector ||
         quantity == Quantity::translation || quantity == Quantity::transform;
}

struct Meaning {
  Quantity quantity;
  char label;  // 'l', 'r', a digit, or 0 for no camera
};

std::optional<Meaning> meaning_of(const Field& field);

/// The first name of a quantity that is a single number.
std::string_view usual_spelling(Quantity quantity);

/// Which way a pose leads, by its key. Where a file has several, the earliest of these is used.
enum class Direction {
  forward,   // R, or R_left_to_right
  backward,  // R_right_to_left
  unclear,   // R_lr or R21, which people use both ways round
};

Direction direction_of(const Field& field);

}  // namespace resstac::calibration
