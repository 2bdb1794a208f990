// The files that a calibration leaves behind. Each is written whole or not at all.
#pragma once

#include <string>
#include <vector>

#include "src/rectify/view_maps.hpp"
#include "tools/calibrate/solve.hpp"

namespace resstac::calibrate {

/// Rectifies pictures whose left one is from the calibration's first camera.
class PairRectifier {
 public:
  explicit PairRectifier(const RectifiedRig& rig);

  /// What a camera did not see is black.
  Pictures rectify(const Pictures& pictures) const;
  /// Masks, which are 0 there.
  Pictures seen() const;

 private:
  BothSides<ViewMap> maps_;
  bool exchanged_;
};

/// Fails before the long part rather than after it. `option` is the one that names the file.
void check_writable(const std::string& path, bool force, const std::string& option);

/// In OpenCV's FileStorage format: JSON or XML if the name ends so, else YAML.
void write_calibration(const std::string& path, const Board& board, const Solution& solution);

/// Whether the name's ending is that of a picture format which can be written.
bool can_write_picture(const std::string& path);

/// A dot in each rectified view.
struct Mark {
  cv::Point2d left;
  cv::Point2d right;
  cv::Scalar colour;
};

/// The two rectified views side by side, with horizontal lines across both.
void write_check_picture(const std::string& path, const RectifiedRig& rig, const Pictures& pictures,
                         const std::vector<Mark>& marks = {});

}  // namespace resstac::calibrate
