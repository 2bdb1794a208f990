// The readers. Each is_... looks at keys only and never throws; each read_... throws Error.
#pragma once

#include <string>
#include <vector>

#include "src/calibration/formats/reading.hpp"

namespace resstac::calibration {

using Documents = std::vector<const Document*>;

// Formats that hold a rig in one file.
bool is_basalt(const Document& document);
Reading read_basalt(const Document& document, const LoadOptions& options);
bool is_dsec(const Document& document);
Reading read_dsec(const Document& document, const LoadOptions& options);
bool is_kalibr(const Document& document);
Reading read_kalibr(const Document& document, const LoadOptions& options);
bool is_kitti(const Document& document);
Reading read_kitti(const Document& document, const LoadOptions& options);
bool is_matlab(const Document& document);
Reading read_matlab(const Document& document, const LoadOptions& options);
bool is_middlebury(const Document& document);
Reading read_middlebury(const Document& document, const LoadOptions& options);
bool is_oak(const Document& document);
Reading read_oak(const Document& document, const LoadOptions& options);
bool is_orbslam(const Document& document);
Reading read_orbslam(const Document& document, const LoadOptions& options);
bool is_stella(const Document& document);
Reading read_stella(const Document& document, const LoadOptions& options);
bool is_zed(const Document& document);
Reading read_zed(const Document& document, const LoadOptions& options);
bool is_ost_pair(const Document& document);
Reading read_ost_pair(const Document& document, const LoadOptions& options);

/// A configuration, whose reader opens the cameras' files that it names.
bool is_vins(const Document& document);
Reading read_vins(const Document& document, const LoadOptions& options);
bool is_vins_camera(const Document& document);
/// For cameras' files that come without their configuration.
[[noreturn]] void refuse_vins_cameras(const Documents& cameras);

// Formats that may spread a rig over files. `listed` says that the user gave them in this order.
bool is_euroc(const Document& document);
Reading read_euroc(const Documents& documents, bool listed, const LoadOptions& options);
/// In the syntax of ost.txt, for one camera or both.
bool is_ost(const Document& document);
bool is_ros_camera(const Document& document);
Reading read_ros(const Documents& documents, bool listed, const LoadOptions& options);
/// Any file with some of OpenCV's matrices under a usual name.
bool is_opencv(const Document& document);
/// False for a file with R and T alone, which could be the pose of any sensor.
bool describes_cameras(const Document& document);
Reading read_opencv(const Documents& documents, bool listed, const LoadOptions& options);

/// Sets the pose through each link between the two cameras, which leads from the camera before to this one.
/// False if one is missing.
bool follow_camchain(const Document& document, int left, int right, Reading& reading);

/// Kalibr, DSEC and EuRoC describe a camera in the same keys.
void set_asl_cameras(Reading& reading, const Document& left, const std::string& left_prefix,
                     const Document& right, const std::string& right_prefix);

/// True if the document holds a rig, or part of one, in any format.
bool is_calibration(const Document& document);

/// The rig of documents that were `listed` by the user, or else found in the folder `location`.
Rig read_rig(const std::vector<Document>& documents, bool listed, const std::string& location,
             const LoadOptions& options);

}  // namespace resstac::calibration
