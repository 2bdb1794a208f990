// EuRoC's sensor.yaml, one for each camera. T_BS takes points from the sensor's frame to the body's.
#include "src/calibration/formats/formats.hpp"

namespace resstac::calibration {

bool is_euroc(const Document& document) {
  // The other sensors of a recording have a T_BS too.
  return document.has("T_BS") ? document.has("intrinsics") || document.has("resolution")
                              : document.has("sensor_type") && document.has("intrinsics");
}

Reading read_euroc(const Documents& documents, bool listed, const LoadOptions& options) {
  Reading reading;
  reading.rig.format = "EuRoC sensor.yaml";
  const auto [left, right] = choose_camera_files(documents, listed, options, reading);
  reading.rig.files = {left->file, right->file};
  set_asl_cameras(reading, *left, "", *right, "");
  const Field& right_to_body = right->require("T_BS");
  set_pose(reading, product(inverse(read_pose(right_to_body)), read_pose(left->require("T_BS"))),
           right_to_body);
  return reading;
}

}  // namespace resstac::calibration
