// The files that a calibration leaves behind. Each is written whole or not at all.
#pragma once

#include <string>

#include "tools/calibrate/solve.hpp"

namespace resstac::calibrate {

/// In OpenCV's FileStorage format: JSON or XML if the name ends so, else YAML.
void write_calibration(const std::string& path, const Board& board, const Solution& solution);

/// Whether the name's ending is that of a picture format which can be written.
bool can_write_picture(const std::string& path);

/// The two rectified views side by side, with horizontal lines across both.
void write_check_picture(const std::string& path, const RectifiedRig& rig, const Pictures& pictures);

}  // namespace resstac::calibrate
