// DSEC's cam_to_cam.yaml: a Kalibr chain of event cameras 0 and 3 and frame cameras 1 and 2, with each
// one's rectified twin, camRect0 to camRect3.
#include "src/calibration/formats/formats.hpp"
#include "src/calibration/syntax/numbers.hpp"
#include "src/calibration/syntax/strings.hpp"
#include "src/calibration/wording.hpp"

namespace resstac::calibration {
namespace {

constexpr int kCameras = 4;

/// The file rectifies each camera for one partner, and lists those pairs.
bool are_rectified_together(const Document& document, int left, int right) {
  return document.has("cams_" + std::to_string(std::min(left, right)) +
                      std::to_string(std::max(left, right)));
}

Rectification read_rectification(const Document& document, int left, int right, double baseline) {
  const std::string first = "camRect" + std::to_string(left), second = "camRect" + std::to_string(right);
  const Field& right_field = document.require(second + ".camera_matrix");
  const Matrix3 a = read_camera_matrix(document.require(first + ".camera_matrix"));
  const Matrix3 b = read_camera_matrix(right_field);
  if (a[0] != b[0] || a[4] != b[4] || a[5] != b[5])
    refuse(right_field,
           "differs from that of '" + first + "' in focal length or cy, so they are no rectified pair",
           "Choose cameras 1,2 or 0,3, and take both from the same calibration");
  Rectification own = parallel_cameras(a, b, left < right ? baseline : -baseline);
  const Field& right_size = document.require(second + ".resolution");
  own.size =
      common_size(read_size(document.require(first + ".resolution")), read_size(right_size), right_size);
  return own;
}

}  // namespace

bool is_dsec(const Document& document) {
  return document.has("cam1.is_rectified") &&
         (document.has("cam1.T_cn_cnm1") || document.has("extrinsics.T_21")) &&
         !document.has("cam1.intrinsics") && !document.has("R");
}

Reading read_dsec(const Document& document, const LoadOptions& options) {
  Reading reading;
  Rig& rig = reading.rig;
  rig.format = "DSEC cam_to_cam.yaml";
  reading.format_unit = LengthUnit::metres;
  const bool rectified = contains(folded(options.cameras), "rect");
  std::vector<std::string> names;
  names.reserve(kCameras);
  for (int camera = 0; camera < kCameras; ++camera)
    names.push_back((rectified ? "camRect" : "cam") + std::to_string(camera));
  const auto [left, right] = choose_cameras(names, {1, 2}, document.file, options, reading);
  if (options.cameras.empty()) {
    // The data set has both kinds of image, at one size.
    rig.guesses = {document.file +
                   ": the images are taken as the distorted ones of the frame cameras. Set cameras=1,2 to "
                   "confirm that, cameras=camRect1,camRect2 for the rectified images, or cameras=0,3 for the "
                   "event cameras."};
  }
  if (!follow_camchain(document, left, right, reading))
    refuse(document.file, "a 'T_cn_cnm1' between " + names[left] + " and " + names[right] + " is missing",
           "Copy the file again from the data set");

  if (rectified) {
    const Rectification own = read_rectification(document, left, right, baseline(rig));
    set_rectified(reading, own, document.require(names[right] + ".camera_matrix"));
    rig.size = own.size;
    return reading;
  }
  set_asl_cameras(reading, document, names[left] + ".", document, names[right] + ".");
  if (are_rectified_together(document, left, right)) {
    Rectification own = read_rectification(document, left, right, baseline(rig));
    own.left_rotation = read_rotation(document.require("R_rect" + std::to_string(left)));
    own.right_rotation = read_rotation(document.require("R_rect" + std::to_string(right)));
    // Which side the second camera is on shows only once it is turned.
    const Vector3 offset = product(own.right_rotation, rig.translation);
    own.right_projection = projection(camera_matrix(own.right_projection), offset[0]);
    if (std::abs(offset[0]) > std::abs(offset[1])) rig.rectification = own;
  }
  return reading;
}

}  // namespace resstac::calibration
