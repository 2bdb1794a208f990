// Sorts fields by what they stand for, under the many names that people give OpenCV's matrices.
#pragma once

#include <map>
#include <string>
#include <utility>
#include <vector>

#include "src/calibration/formats/reading.hpp"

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
};

enum class Owner { rig, left, right };

/// Refers to the documents' fields, so they must outlive it.
class KeyTable {
 public:
  /// Keys that name no camera belong to `owner`, for a file that describes one camera.
  void add(const Document& document, Owner owner = Owner::rig);

  /// Null if absent. Throws if two fields give it different values.
  const Field* find(Quantity quantity, Owner owner) const;
  const Field& require(Quantity quantity, Owner owner) const;
  bool has(Quantity quantity, Owner owner) const;
  bool either_has(Quantity quantity) const {
    return has(quantity, Owner::left) || has(quantity, Owner::right);
  }
  bool any_has(Quantity quantity) const { return has(quantity, Owner::rig) || either_has(quantity); }
  std::vector<const Field*> all(Quantity quantity, Owner owner) const;

  const std::vector<std::string>& files() const { return files_; }

 private:
  struct Entry {
    char label;  // 'l', 'r', a digit, or 0 for no camera
    const Field* field;
  };

  bool counts_from_zero(Quantity quantity) const;

  std::multimap<Quantity, Entry> entries_;
  std::vector<std::string> files_;
};

/// Reads the rig from whichever matrices there are. Sets all but the format's name and unit.
void read_named_matrices(const KeyTable& table, const LoadOptions& options, Reading& reading);

/// Reads the two cameras' maps, and sets the rig's form and size.
void read_remap_maps(const KeyTable& table, Rig& rig);

}  // namespace resstac::calibration
