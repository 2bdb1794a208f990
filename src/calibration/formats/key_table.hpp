// Sorts fields by what they stand for and by the camera that they belong to.
#pragma once

#include <map>
#include <string>
#include <utility>
#include <vector>

#include "src/calibration/formats/key_names.hpp"
#include "src/calibration/formats/reading.hpp"

namespace resstac::calibration {

enum class Owner { rig, left, right };

/// Refers to the documents' fields, so they must outlive it.
class KeyTable {
 public:
  KeyTable() = default;
  explicit KeyTable(const Document& document) { add(document); }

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

  /// True if the quantity is there, for anyone, but in an array that cannot be read.
  bool has_unreadable(Quantity quantity) const { return unreadable_.count(quantity) > 0; }
  /// Throws if there is an object array of no known name, which may be a dict of all the matrices.
  void refuse_if_packed_away() const;

  /// The fields whose keys were not understood.
  std::vector<const Field*> unknown() const;
  /// A table of those that are understood once `tag` is taken out of their keys.
  KeyTable without_tag(std::string_view tag) const;

  const std::vector<std::string>& files() const { return files_; }

 private:
  struct Entry {
    char label;  // as in Meaning
    const Field* field;
  };

  static bool belongs(char label, Owner owner, bool from_zero);
  bool counts_from_zero(Quantity quantity) const;
  /// Keys that were not understood, but hold as many numbers as the quantity has.
  std::vector<std::string> look_alikes(Quantity quantity) const;

  std::multimap<Quantity, Entry> entries_;
  std::multimap<Quantity, Entry> unreadable_;
  std::vector<Entry> unknown_;  // labelled by their file alone
  std::vector<std::string> files_;
};

bool has_matrix(const KeyTable& table, Owner owner);
Matrix3 read_matrix(const KeyTable& table, Owner owner);
std::vector<double> read_coefficients(const KeyTable& table, Owner owner, LensModel model);
/// Sets the model and both cameras.
void read_named_cameras(const KeyTable& table, const LoadOptions& options, Rig& rig);
/// The camera's own size, or else the other's or the rig's; unknown if there is none. The camera's principal
/// point tells (width, height) from NumPy's and MATLAB's (rows, columns).
Size read_image_size(const KeyTable& table, Owner owner, const Camera& camera);

/// Reads the rig from whichever matrices there are. Sets all but the format's name and unit.
void read_named_matrices(const KeyTable& table, const LoadOptions& options, Reading& reading);

bool has_pose(const KeyTable& table);
/// The pose under `owner`: the rig's R and T, or those that some files list under the right camera.
void read_named_pose(const KeyTable& table, Owner owner, Reading& reading);
/// True if the left camera is the origin of the right one's pose.
bool only_right_is_posed(const KeyTable& table);
/// True for the pose of one camera in the world, in keys that name no camera.
bool has_world_pose(const KeyTable& table);
/// From each camera's R_world_to_cam and T_world_to_cam, or their inverses. False if there are none.
bool read_world_poses(const KeyTable& all, Reading& reading);
/// The unit that is the last word of a key, as in T_mm or baselineMeters.
LengthUnit unit_in_name(const Field& field);

/// Reads the two cameras' maps, and sets the rig's form and size.
void read_remap_maps(const KeyTable& table, Rig& rig);
/// The size that NumPy's maps show without being unpacked; unknown for any others.
Size size_of_numpy_maps(const KeyTable& table);

}  // namespace resstac::calibration
