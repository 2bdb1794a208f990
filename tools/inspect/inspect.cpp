// `resstac inspect`: prints what is understood of a calibration, and what it lets the matcher measure,
// or else what a recording holds.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <string>

#include "src/calibration/algebra.hpp"
#include "src/calibration/load.hpp"
#include "src/calibration/wording.hpp"
#include "src/rectify/geometry.hpp"
#include "tools/cli/command.hpp"
#include "tools/cli/options.hpp"
#include "tools/cli/output.hpp"
#include "tools/inspect/load_options.hpp"
#include "tools/inspect/print.hpp"
#include "tools/inspect/recording.hpp"

namespace resstac::cli {
namespace {

using calibration::Arrangement;
using calibration::LensModel;
using calibration::Rig;
using calibration::to_text;

struct Request {
  std::string location;
  calibration::LoadOptions load;
  RectifyOptions rectify;
  int min_disparity = 0;
  int num_disparities = 128;
};

Request parse_request(const Arguments& arguments) {
  Request request;
  calibration::LoadOptions& load = request.load;
  Options options("inspect FILE|FOLDER [SECOND-FILE]",
                  "Prints what is understood of a stereo calibration, or what a recording holds.",
                  "Options other than --size mean what the elements' properties of the same names do.");
  options.add({"size", 's', "WxH", "Size of one view of the stream (default: as calibrated)"},
              [&](const std::string& text) {
                const auto [width, height] = parse_size(text, "--size", kMinViewSide, kMaxFrameSide);
                load.stream_size = {width, height};
              });
  add_load_options(options, load);
  options.add({"alpha", 0, "A", "0 crops to what both cameras see, 1 keeps all"},
              [&](const std::string& text) { request.rectify.alpha = parse_number(text, "--alpha", 0, 1); });
  options.add({"min-disparity", 0, "N", "Start of the search (default 0)"}, request.min_disparity,
              -kMaxFrameSide, kMaxFrameSide);
  options.add({"num-disparities", 'n', "N", "Length of the search (default 128)"}, request.num_disparities, 1,
              kMaxDisparities);
  const Arguments files = options.parse(arguments);
  if (files.empty() || files.size() > 2)
    throw UsageError("Give one calibration: a file, a folder, or a rig's two files. Or give a recording.");
  request.location = calibration::joined(files, ",");
  return request;
}

/// By its content, whatever its name.
bool is_matroska(const std::string& path) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path, ignored)) return false;  // a pipe can be read only once
  std::string head(4, '\0');
  std::ifstream(path, std::ios::binary).read(head.data(), 4);
  return head == "\x1A\x45\xDF\xA3";
}

int inspect_recording([[maybe_unused]] const std::string& path) {
#ifdef RESSTAC_INSPECTS_RECORDINGS
  print_recording(path);
  return 0;
#else
  throw std::runtime_error("this build has no GStreamer, which it needs to read a recording");
#endif
}

template <typename Values>
std::string listed(const Values& values) {
  std::string text;
  for (const double value : values) text += (text.empty() ? "" : " ") + to_text(value + 0.0);  // no "-0"
  return text;
}

std::string model_of(const Rig& rig) {
  if (rig.form == Rig::Form::maps) return "saved remap maps";
  if (rig.form == Rig::Form::rectified) return "pinhole, rectified already";
  if (rig.model == LensModel::fisheye) return "equidistant fisheye";
  return format("pinhole, %zu coefficients",
                std::max(rig.left.distortion.size(), rig.right.distortion.size()));
}

const char* place_of_second_camera(const Rig& rig) {
  switch (arrangement(rig)) {
    case Arrangement::ordinary:
      return "the second camera is to the right of the first";
    case Arrangement::swapped:
      return "swapped: the second camera is to the left of the first";
    case Arrangement::below:
      return "vertical: the second camera is below the first";
    case Arrangement::above:
      return "vertical: the second camera is above the first";
    case Arrangement::unknown:
      break;
  }
  return "not stated";
}

void print_camera(const char* label, const calibration::Camera& camera, bool with_distortion) {
  print(label,
        format("fx %.3f  fy %.3f  cx %.3f  cy %.3f", camera.fx(), camera.fy(), camera.cx(), camera.cy()));
  if (with_distortion) print("  distortion", listed(camera.distortion));
}

void print_rig(const Rig& rig) {
  print("files", calibration::joined(rig.files));
  print("format", rig.format);
  print("model", model_of(rig));
  print("size", rig.size.known()
                    ? to_text(rig.size) + (rig.right_size.known() ? " and " + to_text(rig.right_size) : "")
                    : "not stated; the stream's is taken (see --size)");
  print("baseline", baseline(rig) > 0 ? to_text(baseline(rig), 5) + " m" : "not stated");
  print("arrangement", place_of_second_camera(rig));
  if (rig.form == Rig::Form::maps) return;
  const bool raw = rig.form == Rig::Form::raw;
  print_camera("first camera", rig.left, raw);
  print_camera("second camera", rig.right, raw);
  if (!raw) return;
  print("rotation", format("%.3f degrees", calibration::rotation_degrees(rig.rotation)));
  print("translation", listed(rig.translation) + " m");
}

/// A file without a size still allows an estimate, as a principal point lies near the middle.
Rig with_size(const Rig& rig) {
  if (rig.size.known()) return rig;
  const auto side = [](double both_centres) {
    return static_cast<int>(std::clamp<double>(both_centres + 1, kMinViewSide, kMaxFrameSide));
  };
  Rig sized = rig;
  sized.size = {side(rig.left.cx() + rig.right.cx()), side(rig.left.cy() + rig.right.cy())};
  if (sized.rectification) sized.rectification->size = sized.size;
  return sized;
}

void print_range(const Rig& rig, const Request& request) {
  const RectifiedRig views = rectify_rig(with_size(rig), request.rectify);
  if (!views.has_distances()) {
    print("nearest distance", "unknown; give resstacdepth the focal length and the baseline");
    return;
  }
  const char* about = rig.size.known() || rig.form != Rig::Form::raw ? "" : "about ";
  const double shift = views.right_cx - views.left_cx, product = views.focal_x * views.baseline;
  print("rectified views", (rig.size.known() ? to_text(views.size) + ", " : "") +
                               format("focal length %s%.3f px", about, views.focal_x) +
                               (shift != 0 ? format(", disparity shift %.3f px", shift) : ""));
  const int last = request.min_disparity + request.num_disparities - 1;
  const auto distance_at = [&](int disparity) {
    return disparity + shift > 0 ? about + to_text(product / (disparity + shift), 4) + " m" : "infinity";
  };
  print("nearest distance", distance_at(last) + format(" (disparity %d)", last));
  print("farthest distance",
        distance_at(request.min_disparity) + format(" (disparity %d)", request.min_disparity));
  if (request.min_disparity + shift >= 1) {
    print("note", format("Set min-disparity=%d on resstacsgm to measure to infinity.",
                         static_cast<int>(std::floor(-shift))));
  } else if (request.min_disparity + shift <= -1) {
    print("note", format("Disparities below %d lie beyond infinity; set min-disparity to that on resstacsgm.",
                         static_cast<int>(std::floor(-shift))));
  }
}

int run(const Arguments& arguments) {
  const Request request = parse_request(arguments);
  if (is_matroska(request.location)) {
    if (arguments.size() > (arguments.front() == "--" ? 2U : 1U))
      throw UsageError("The options are for calibrations. Give a recording alone.");
    return inspect_recording(request.location);
  }
  const Rig rig = load_rig(request.location, request.load);
  print_rig(rig);
  print_range(rig, request);
  for (const std::string& note : rig.notes) print("note", note);
  std::fflush(stdout);
  for (const std::string& guess : rig.guesses) warn(guess);
  return 0;
}

}  // namespace

Command inspect_command() {
  return {"inspect", "Print what is understood of a calibration or a recording", run};
}

}  // namespace resstac::cli
