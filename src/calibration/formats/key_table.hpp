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
    char label;  // as in Meaning
    const Field* field;
  };

  bool counts_from_zero(Quantity quantity) const;
  /// Keys that were not understood, but hold as many numbers as the quantity has.
  std::vector<std::string> look_alikes(Quantity quantity) const;

  std::multimap<Quantity, Entry> entries_;
  std::vector<const Field*> unknown_;
  std::vector<std::string> files_;
};

/// Reads the rig from whichever matrices there are. Sets all but the format's name and unit.
void read_named_matrices(const KeyTable& table, const LoadOptions& options, Reading& reading);

bool has_pose(const KeyTable& table);
/// The pose under `owner`: the rig's R and T, or those that some files list under the right camera.
void read_named_pose(const KeyTable& table, Owner owner, Reading& reading);
/// True if the left camera is the origin of the right one's pose.
bool only_right_is_posed(const KeyTable& table);
/// The unit that is the last word of a key, as in T_mm or baselineMeters.
LengthUnit unit_in_name(const Field& field);

/// Reads the two cameras' maps, and sets the rig's form and size.
void read_remap_maps(const KeyTable& table, Rig& rig);

}  // namespace resstac::calibration
