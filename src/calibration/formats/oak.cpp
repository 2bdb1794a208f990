// The EEPROM of a Luxonis OAK, as depthai's eepromToJsonFile() writes it. cameraData lists pairs of a socket
// and its camera. A camera's extrinsics take points to the camera in toCameraSocket, in centimetres.
#include <algorithm>

#include "src/calibration/formats/formats.hpp"
#include "src/calibration/syntax/numbers.hpp"
#include "src/calibration/wording.hpp"

namespace resstac::calibration {
namespace {

constexpr int kMaxCameras = 10;  // sockets A to J

struct Socket {
  std::string number;
  std::string prefix;  // of its camera's keys
};

std::vector<Socket> list_sockets(const Document& document) {
  std::vector<Socket> sockets;
  for (int i = 0; i < kMaxCameras; ++i) {
    const std::string entry = "cameraData." + std::to_string(i);
    if (const Field* socket = document.find(entry + ".0"))
      sockets.push_back({to_text(number(*socket)), entry + ".1."});
  }
  std::sort(sockets.begin(), sockets.end(),
            [](const Socket& a, const Socket& b) { return a.number < b.number; });
  return sockets;
}

/// -1 if no camera is in that socket.
int index_of(const std::vector<Socket>& sockets, double socket) {
  const auto found = std::find_if(sockets.begin(), sockets.end(),
                                  [&](const Socket& each) { return each.number == to_text(socket); });
  return found == sockets.end() ? -1 : static_cast<int>(found - sockets.begin());
}

LensModel read_camera(const Document& document, const std::string& prefix, Camera& camera) {
  const Field* type = document.find(prefix + "cameraType");
  const double code = number_or(type, 0);
  if (type && code != 0 && code != 1) {
    refuse(*type,
           std::string("names ") +
               (code == 2   ? "an equirectangular"
                : code == 3 ? "a radial-division"
                            : "an unknown") +
               " lens, which is not supported",
           "Calibrate with the perspective or the fisheye model");
  }
  const LensModel model = code == 1 ? LensModel::fisheye : LensModel::pinhole;
  camera.matrix = read_camera_matrix(document.require(prefix + "intrinsicMatrix"));
  camera.distortion = read_distortion(document.require(prefix + "distortionCoeff"), model);
  return model;
}

/// The cameras that the links lead through, starting with `camera`.
std::vector<int> chain_from(const Document& document, const std::vector<Socket>& sockets, int camera) {
  std::vector<int> chain;
  while (camera >= 0 && std::find(chain.begin(), chain.end(), camera) == chain.end()) {
    chain.push_back(camera);
    camera =
        index_of(sockets, number(document.require(sockets[camera].prefix + "extrinsics.toCameraSocket")));
  }
  return chain;
}

void read_link(const Document& document, const std::vector<Socket>& sockets, int left, int right,
               Reading& reading) {
  const std::vector<int> from_left = chain_from(document, sockets, left);
  const std::vector<int> from_right = chain_from(document, sockets, right);
  const auto meeting =
      std::find_first_of(from_left.begin(), from_left.end(), from_right.begin(), from_right.end());
  if (meeting == from_left.end()) {
    refuse(document.file,
           "no 'toCameraSocket' links the cameras " + sockets[left].number + " and " + sockets[right].number,
           "Choose other cameras, or calibrate these two together");
  }
  const auto follow = [&](const std::vector<int>& chain) {
    Pose pose;
    for (auto camera = chain.begin(); *camera != *meeting; ++camera) {
      const std::string prefix = sockets[*camera].prefix + "extrinsics.";
      const auto part = [&](const char* axis) -> const Field& {
        return document.require(prefix + "translation." + axis);
      };
      pose = product(Pose{read_rotation(document.require(prefix + "rotationMatrix")),
                          {number(part("x")), number(part("y")), number(part("z"))}},
                     pose);
    }
    return pose;
  };
  const int linked = *meeting == left ? right : left;
  set_pose(reading, product(inverse(follow(from_right)), follow(from_left)),
           document.require(sockets[linked].prefix + "extrinsics.translation.x"));
}

}  // namespace

bool is_oak(const Document& document) {
  return document.has("cameraData.0.1.intrinsicMatrix") ||
         (document.has("cameraData") && document.has("leftCameraSocket"));
}

Reading read_oak(const Document& document, const LoadOptions& options) {
  const std::vector<Socket> sockets = list_sockets(document);
  if (sockets.size() < 2)
    refuse(document.file, "'cameraData' lists fewer than two cameras",
           "Dump the EEPROM of a calibrated stereo OAK");
  Reading reading;
  Rig& rig = reading.rig;
  rig.format = "Luxonis OAK EEPROM";
  reading.format_unit = LengthUnit::centimetres;

  std::pair<int, int> usual = {index_of(sockets, number_or(document.find("leftCameraSocket"), -1)),
                               index_of(sockets, number_or(document.find("rightCameraSocket"), -1))};
  const auto is_pair = [&] { return usual.first >= 0 && usual.second >= 0 && usual.first != usual.second; };
  const bool is_stated = is_pair();
  if (!is_pair()) usual = {index_of(sockets, 1), index_of(sockets, 2)};  // B and C, on every stereo model
  if (!is_pair()) usual = {0, 1};
  std::vector<std::string> names;
  names.reserve(sockets.size());
  for (const Socket& socket : sockets) names.push_back(socket.number);
  const auto [left, right] = choose_cameras(names, usual, document.file, options, reading);
  if (is_stated) rig.guesses.clear();
  rig.notes.push_back("The cameras are those in sockets " + names[left] + " and " + names[right] + ".");

  const std::string &first = sockets[left].prefix, &second = sockets[right].prefix;
  const LensModel left_model = read_camera(document, first, rig.left);
  const Field& right_distortion = document.require(second + "distortionCoeff");
  rig.model = common_model(left_model, read_camera(document, second, rig.right), right_distortion);
  check_empty_distortion(document.find(first + "distortionCoeff"), &right_distortion, rig);
  set_sizes(rig, read_size(document.require(first + "width"), document.require(first + "height")),
            read_size(document.require(second + "width"), document.require(second + "height")));
  read_link(document, sockets, left, right, reading);
  return reading;
}

}  // namespace resstac::calibration
