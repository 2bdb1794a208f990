// KITTI: calib_cam_to_cam.txt of the raw data, and the P0 to P3 of the odometry, stereo and object sets.
// Cameras 0 and 1 are the grey pair, 2 and 3 the colour pair.
#include <set>

#include "src/calibration/formats/formats.hpp"
#include "src/calibration/syntax/numbers.hpp"
#include "src/calibration/syntax/strings.hpp"
#include "src/calibration/wording.hpp"

namespace resstac::calibration {
namespace {

constexpr int kCameras = 4;
constexpr std::size_t kMostDigits = 3;

bool is_unlabelled(const Document& document) {
  return document.fields.size() == 1 && document.fields[0].name.empty() && document.syntax == "text";
}

/// What follows one of `stems` in the keys: "00" to "03" in KITTI's own raw data, others in its imitations.
std::vector<std::string> camera_numbers(const Document& document, const std::vector<std::string>& stems) {
  std::set<std::string> found;
  for (const Field& field : document.fields) {
    for (const std::string& stem : stems) {
      const std::string& key = field.path.back();
      const std::size_t start = folded(stem).size();
      if (starts_with(key, folded(stem)) && key.size() > start && key.size() <= start + kMostDigits &&
          key.find_first_not_of(kDigits, start) == std::string::npos)
        found.insert(key.substr(start));
    }
  }
  return {found.begin(), found.end()};
}

bool is_raw_data(const Document& document) {
  for (const std::string& number : camera_numbers(document, {"P_rect_", "K_"})) {
    // With one digit, these are names for OpenCV's matrices.
    if (number.size() > 1 && (document.has("P_rect_" + number) || document.has("T_" + number))) return true;
  }
  return false;
}

/// Names the matrices of a file that has lost its labels.
Document labelled(const Document& document) {
  const Field& all = document.fields[0];
  const std::vector<double> values = numbers(all, {24, 48, 60});  // the fifth is the laser scanner's pose
  Document result{document.file, document.syntax, {}};
  for (std::size_t camera = 0; camera < kCameras && camera * 12 < values.size(); ++camera) {
    std::string text;
    for (int i = 0; i < 12; ++i) text += to_text(values[camera * 12 + i], 17) + " ";
    result.add({"P" + std::to_string(camera)}, all.line, text);
  }
  return result;
}

/// The numbers of the left and the right camera, of those that have one of the keys `stems` + number.
std::pair<std::string, std::string> choose_pair(const Document& document,
                                                const std::vector<std::string>& stems,
                                                const LoadOptions& options, Reading& reading) {
  const std::vector<std::string> names = camera_numbers(document, stems);
  const std::string zero = stems[0] == "P" ? "" : "0";
  const auto index = [&](const char* digit) {
    return static_cast<int>(std::find(names.begin(), names.end(), zero + digit) - names.begin());
  };
  const int count = static_cast<int>(names.size());
  const bool has_grey = index("0") < count && index("1") < count,
             has_colour = index("2") < count && index("3") < count;
  const bool has_others = count >= 2 && names[0].size() == kMostDigits;
  if (!has_grey && !has_colour && !has_others) {
    const char* lacking = index("0") < count   ? "1"
                          : index("1") < count ? "0"
                          : index("2") < count ? "3"
                                               : "2";
    refuse(document.file, "'" + stems[0] + zero + lacking + "' is missing",
           "Give both cameras of a pair: 0 and 1, or 2 and 3");
  }
  // The object and tracking sets, known by their rectifying rotation, ship only the colour pair's images.
  const bool colour = has_colour && (!has_grey || document.has("R0_rect") || document.has("Tr_imu_velo") ||
                                     document.has("Tr_velo_to_cam"));
  const auto usual = colour     ? std::pair(index("2"), index("3"))
                     : has_grey ? std::pair(index("0"), index("1"))
                                : std::pair(0, 1);
  const auto [left, right] = choose_cameras(names, usual, document.file, options, reading);
  return {names[left], names[right]};
}

void read_projections_only(const Document& document, const LoadOptions& options, Reading& reading) {
  reading.rig.format = "KITTI projections";
  const auto [left, right] = choose_pair(document, {"P"}, options, reading);
  const Field& right_projection = document.require("P" + right);
  set_rectified(reading, read_projections(document.require("P" + left), right_projection), right_projection);
}

Size rectified_size(const Document& document, const std::string& left, const std::string& right) {
  const Field& right_size = document.require("S_rect_" + right);
  return common_size(read_size(document.require("S_rect_" + left)), read_size(right_size), right_size);
}

void read_raw_data(const Document& document, const LoadOptions& options, Reading& reading) {
  Rig& rig = reading.rig;
  rig.format = "KITTI raw";
  const auto [left, right] = choose_pair(document, {"P_rect_", "K_"}, options, reading);
  const bool has_raw = document.has("K_" + left) || document.has("K_" + right);
  const bool has_rectified = document.has("P_rect_" + left) || document.has("P_rect_" + right);
  if (has_raw)
    set_sizes(rig, read_size(document.require("S_" + left)), read_size(document.require("S_" + right)));

  if (has_rectified && !rig.right_size.known()) {
    const Field& right_projection = document.require("P_rect_" + right);
    Rectification own = read_projections(document.require("P_rect_" + left), right_projection);
    if (has_raw || document.has("S_rect_" + left)) own.size = rectified_size(document, left, right);
    // KITTI publishes both kinds of image, and only the size tells them apart.
    const Size stream = options.stream_size;
    if (!has_raw || (stream.known() && !same_aspect(rig.size, stream) && same_aspect(own.size, stream))) {
      set_rectified(reading, own, right_projection);
      rig.size = own.size;
      return;
    }
    if (stream.known() && !same_aspect(rig.size, stream)) {
      refuse(document.file,
             "the calibration is for raw images of " + to_text(rig.size) + " and rectified ones of " +
                 to_text(own.size) + ", but the stream's views are " + to_text(stream),
             "Use the calibration of the day that the images were recorded, and do not crop them");
    }
    rig.notes.push_back("A stream of " + to_text(own.size) + " would be taken as rectified already.");
    own.left_rotation = read_rotation(document.require("R_rect_" + left));
    own.right_rotation = read_rotation(document.require("R_rect_" + right));
    rig.rectification = own;
  }

  // R and T take points from camera 0's frame to this camera's.
  const auto read_camera = [&](const std::string& number, Camera& camera) {
    camera.matrix = read_camera_matrix(document.require("K_" + number));
    camera.distortion = read_distortion(document.require("D_" + number), LensModel::pinhole);
    return Pose{read_rotation(document.require("R_" + number)), read_vector(document.require("T_" + number))};
  };
  const Pose to_left = read_camera(left, rig.left), to_right = read_camera(right, rig.right);
  set_pose(reading, product(to_right, inverse(to_left)), document.require("T_" + right));
}

}  // namespace

bool is_kitti(const Document& document) {
  if (is_unlabelled(document) || is_raw_data(document)) return true;
  return document.syntax == "text" && (document.has("P0") || document.has("P3"));
}

Reading read_kitti(const Document& document, const LoadOptions& options) {
  Reading reading;
  reading.format_unit = LengthUnit::metres;
  if (is_raw_data(document)) {
    read_raw_data(document, options, reading);
  } else {
    read_projections_only(is_unlabelled(document) ? labelled(document) : document, options, reading);
  }
  return reading;
}

}  // namespace resstac::calibration
