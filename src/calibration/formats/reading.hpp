// What the readers share: their result, and checked conversions from fields to geometry.
#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "src/calibration/algebra.hpp"
#include "src/calibration/load.hpp"
#include "src/calibration/syntax/document.hpp"

namespace resstac::calibration {

/// A rig whose lengths are still in the file's unit.
struct Reading {
  Rig rig;
  std::string baseline_source;                     // Field::where() of what gave the translation
  LengthUnit format_unit = LengthUnit::automatic;  // what the format prescribes, which some files ignore
  LengthUnit stated_unit = LengthUnit::automatic;  // what this file says
  bool cameras_chosen = false;                     // the reader has heeded LoadOptions::cameras
};

/// Converts to metres and checks the rig as a whole.
Rig finish(Reading reading, const LoadOptions& options);

/// Reads a unit's name or symbol.
std::optional<LengthUnit> unit_named(std::string_view name);
LengthUnit read_unit(const Field& field);
double metres_in(LengthUnit unit);

/// From nine numbers, or from fx, fy, cx, cy.
Matrix3 read_camera_matrix(const Field& field);
/// From the keys <prefix>fx, <prefix>fy, <prefix>cx and <prefix>cy.
Matrix3 read_camera_matrix(const Document& document, const std::string& prefix);
/// Throws unless `matrix`, which came from `source`, is a camera matrix.
Matrix3 checked_camera_matrix(const Matrix3& matrix, const Field& source);

/// From nine numbers or a Rodrigues vector. The rounding of printed digits is taken out.
Matrix3 read_rotation(const Field& field);
Vector3 read_vector(const Field& field);
/// From a 4x4 or 3x4 matrix.
Pose read_pose(const Field& field);
void set_pose(Reading& reading, const Pose& left_to_right, const Field& source);

Size read_size(const Field& width_and_height);
Size read_size(const Field& width, const Field& height);
/// For raw cameras, which may differ in resolution.
void set_sizes(Rig& rig, Size left, Size right);
/// For rectified images and maps. Throws unless both have the same size.
Size common_size(Size left, Size right, const Field& right_source);

LensModel read_lens_model(const Field& field);
/// Throws unless both cameras have the same model.
LensModel common_model(LensModel left, LensModel right, const Field& right_source);
/// An empty list gives zeros.
std::vector<double> read_distortion(const Field& field, LensModel model);
/// Warns of an empty list beside a camera that has distortion. Null stands for a camera without a list.
void check_empty_distortion(const Field* left, const Field* right, Rig& rig);
/// From the keys <prefix>k1, <prefix>p1 and so on. Those after k2 may be absent.
std::vector<double> read_distortion(const Document& document, const std::string& prefix, LensModel model);

/// The two rectified cameras' 3x4 matrices, made relative to the left one. Throws unless they are a pair.
Rectification read_projections(const Field& left, const Field& right);
/// The pose of the real cameras that a rectification implies.
Pose pose_of(const Rectification& rectification);
/// Makes the rig one whose images are rectified already.
void set_rectified(Reading& reading, const Rectification& rectification, const Field& source);
Rectification parallel_cameras(const Matrix3& left, const Matrix3& right, double baseline);

/// Indices into `names` of the left and right camera: those that options.cameras names or numbers, or else
/// `usual`, which is reported as a guess if there are others.
std::pair<int, int> choose_cameras(const std::vector<std::string>& names, std::pair<int, int> usual,
                                   const std::string& file, const LoadOptions& options, Reading& reading);

/// Of documents that describe one camera each, the left and the right one. `listed` says that the user gave
/// them in this order, rather than as a folder.
std::pair<const Document*, const Document*> choose_camera_files(std::vector<const Document*> documents,
                                                                bool listed, const LoadOptions& options,
                                                                Reading& reading);

}  // namespace resstac::calibration
