// Stereolabs' SN<serial>.conf, which has a pair of sections for each resolution.
#include "src/calibration/formats/formats.hpp"
#include "src/calibration/syntax/numbers.hpp"
#include "src/calibration/syntax/strings.hpp"
#include "src/calibration/wording.hpp"

namespace resstac::calibration {
namespace {

struct Resolution {
  const char* name;
  Size size;
};

// The first that a file has is shown when there is no stream to choose.
constexpr Resolution kResolutions[] = {{"HD", {1280, 720}},  {"FHD1200", {1920, 1200}}, {"FHD", {1920, 1080}},
                                       {"2K", {2208, 1242}}, {"VGA", {672, 376}},       {"SVGA", {960, 600}},
                                       {"4K", {3840, 2160}}, {"QHDPLUS", {3200, 1800}}};

bool has_resolution(const Document& document, const Resolution& resolution) {
  const std::string section = "cam" + folded(resolution.name);
  return std::any_of(document.fields.begin(), document.fields.end(), [&](const Field& field) {
    return field.path[0] == "left" + section || field.path[0] == "right" + section;
  });
}

Resolution choose_resolution(const Document& document, Size stream, Rig& rig) {
  std::vector<Resolution> present, scalable;
  std::vector<std::string> names;
  for (const Resolution& resolution : kResolutions) {
    if (!has_resolution(document, resolution)) continue;
    if (resolution.size == stream) return resolution;
    present.push_back(resolution);
    names.push_back(resolution.name + (" " + to_text(resolution.size)));
    if (stream.known() && same_aspect(resolution.size, stream)) scalable.push_back(resolution);
  }
  if (!stream.known()) {
    if (present.size() > 1) rig.notes.push_back("The stream's size chooses among " + joined(names) + ".");
    return present[0];
  }
  // The modes crop the sensor differently, so a scaled stream's size does not tell which one it came from.
  if (present.size() == 1) return present[0];
  if (scalable.empty()) {
    refuse(document.file,
           "the calibration is for " + joined(names) + ", but the stream's views are " + to_text(stream),
           "Capture at one of these sizes; a frame that holds both views needs view=both");
  }
  // Halves, thirds and quarters are what people scale to.
  const auto divides = [&](const Resolution& r) {
    return r.size.width % stream.width == 0 && r.size.height % stream.height == 0;
  };
  const auto exact = std::find_if(scalable.begin(), scalable.end(), divides);
  const Resolution chosen = exact != scalable.end() ? *exact : scalable[0];
  if (scalable.size() > 1) {
    rig.guesses.push_back(
        document.file + ": the stream's " + to_text(stream) + " is none of " + joined(names) +
        "; it is taken as scaled from " + chosen.name +
        ". Distances are wrong if it is not, so scale after rectifying rather than before.");
  }
  return chosen;
}

/// Where a camera's section has coefficients they go with its focal length, and [..._DISTO] does not.
std::string distortion_section(const Document& document, const std::string& side,
                               const std::string& resolution) {
  const std::string own = side + "_CAM_" + resolution + ".", shared = side + "_DISTO.";
  return !document.has(own + "k1") && !document.has(own + "k2") && document.has(shared + "k1") ? shared : own;
}

LensModel model_of(const Document& document, const std::string& section) {
  const auto value = [&](const char* key) { return number_or(document.find(section + key), 0); };
  const bool only_four = value("p1") == 0 && value("p2") == 0 && value("k5") == 0 && value("k6") == 0;
  return only_four && value("k4") != 0 ? LensModel::fisheye : LensModel::pinhole;
}

}  // namespace

bool is_zed(const Document& document) {
  return std::any_of(std::begin(kResolutions), std::end(kResolutions),
                     [&](const Resolution& resolution) { return has_resolution(document, resolution); });
}

Reading read_zed(const Document& document, const LoadOptions& options) {
  Reading reading;
  Rig& rig = reading.rig;
  const Resolution resolution = choose_resolution(document, options.stream_size, rig);
  const std::string name = resolution.name;
  rig.format = "ZED configuration, " + name;
  rig.size = resolution.size;
  reading.format_unit = LengthUnit::millimetres;

  rig.left.matrix = read_camera_matrix(document, "LEFT_CAM_" + name + ".");
  rig.right.matrix = read_camera_matrix(document, "RIGHT_CAM_" + name + ".");
  const std::string left = distortion_section(document, "LEFT", name),
                    right = distortion_section(document, "RIGHT", name);
  rig.model =
      common_model(model_of(document, left), model_of(document, right), document.require(right + "k1"));
  rig.left.distortion = read_distortion(document, left, rig.model);
  rig.right.distortion = read_distortion(document, right, rig.model);

  // Stereolabs' calibration tool writes OpenCV's pose: Baseline is -T.x, and RX, CV, RZ are a Rodrigues
  // vector.
  const auto key_of = [&](const std::string& key) {
    return document.has("STEREO." + key) && !document.has("STEREO." + key + "_" + name)
               ? "STEREO." + key
               : "STEREO." + key + "_" + name;
  };
  const auto angle = [&](const char* key) { return number(document.require(key_of(key))); };
  const auto offset = [&](const char* key) { return number_or(document.find(key_of(key)), 0); };
  const Field& baseline = document.require("STEREO.Baseline");
  if (number(baseline) <= 0)
    refuse(baseline, "is not above zero", "Give the distance between the cameras in millimetres");
  set_pose(reading,
           {rotation_from_vector({angle("RX"), angle("CV"), angle("RZ")}),
            {-number(baseline), offset("TY"), offset("TZ")}},
           baseline);
  return reading;
}

}  // namespace resstac::calibration
