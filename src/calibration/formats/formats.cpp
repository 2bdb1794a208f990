// Tells the formats apart, and finds the one rig among several files.
#include "src/calibration/formats/formats.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "src/calibration/wording.hpp"

namespace resstac::calibration {
namespace {

struct WholeFormat {
  bool (*recognises)(const Document&);
  Reading (*read)(const Document&, const LoadOptions&);
};

constexpr WholeFormat kWholeFormats[] = {{is_zed, read_zed},          {is_kalibr, read_kalibr},
                                         {is_orbslam, read_orbslam},  {is_kitti, read_kitti},
                                         {is_matlab, read_matlab},    {is_middlebury, read_middlebury},
                                         {is_ost_pair, read_ost_pair}};

[[noreturn]] void refuse_unknown(const std::string& where, const std::string& problem) {
  refuse(where, problem,
         "Give a calibration by OpenCV (K1, D1, K2, D2, R and T in YAML, XML or JSON), ROS, Kalibr, EuRoC, "
         "ORB-SLAM, KITTI, "
         "Middlebury, ZED or MATLAB, or make one with 'resstac calibrate'");
}

/// One way to read a rig for each file, or group of files, that may hold one.
std::vector<std::function<Reading()>> find_candidates(const std::vector<Document>& documents, bool listed,
                                                      const LoadOptions& options) {
  std::vector<std::function<Reading()>> candidates;
  Documents euroc, ros, opencv;
  for (const Document& document : documents) {
    const auto* format = std::find_if(std::begin(kWholeFormats), std::end(kWholeFormats),
                                      [&](const WholeFormat& f) { return f.recognises(document); });
    if (format != std::end(kWholeFormats)) {
      candidates.emplace_back([format, &document, &options] {
        Reading reading = format->read(document, options);
        reading.rig.files = {document.file};
        return reading;
      });
    } else if (is_euroc(document)) {
      euroc.push_back(&document);
    } else if (is_ros_camera(document)) {
      ros.push_back(&document);
    } else if (is_opencv(document)) {
      opencv.push_back(&document);
    } else if (listed) {
      refuse_unknown(document.file, "none of its keys is that of a stereo calibration");
    }
  }
  const bool only_poses =
      std::none_of(opencv.begin(), opencv.end(), [](const Document* d) { return describes_cameras(*d); });
  if (!euroc.empty()) candidates.emplace_back([=, &options] { return read_euroc(euroc, listed, options); });
  if (!ros.empty() && (opencv.empty() || !only_poses)) {
    candidates.emplace_back([=, &options] { return read_ros(ros, listed, options); });
  } else {
    opencv.insert(opencv.end(), ros.begin(), ros.end());
  }
  if (!opencv.empty() && (listed || !only_poses || !ros.empty() || candidates.empty()))
    candidates.emplace_back([=, &options] { return read_opencv(opencv, listed, options); });
  return candidates;
}

template <typename Values>
bool close(const Values& a, const Values& b, double tolerance) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(),
                    [&](double x, double y) { return std::abs(x - y) <= tolerance; });
}

/// Tools save one calibration in several files, such as ost.txt beside left.yaml and right.yaml.
bool same_rig(const Rig& a, const Rig& b) {
  const auto same_camera = [](const Camera& x, const Camera& y) {
    return close(x.matrix, y.matrix, 1e-3) && close(x.distortion, y.distortion, 1e-5);
  };
  return a.form == b.form && a.form != Rig::Form::maps && a.size == b.size && a.model == b.model &&
         same_camera(a.left, b.left) && same_camera(a.right, b.right) &&
         close(a.rotation, b.rotation, 1e-5) && close(a.translation, b.translation, 1e-5);
}

}  // namespace

bool is_calibration(const Document& document) {
  return is_euroc(document) || is_opencv(document) ||
         std::any_of(std::begin(kWholeFormats), std::end(kWholeFormats),
                     [&](const WholeFormat& format) { return format.recognises(document); });
}

Rig read_rig(const std::vector<Document>& documents, bool listed, const std::string& location,
             const LoadOptions& options) {
  std::vector<Rig> rigs;
  std::vector<std::string> failures;
  for (const auto& read : find_candidates(documents, listed, options)) {
    try {
      rigs.push_back(finish(read(), options));
    } catch (const Error& error) {
      if (listed) throw;
      failures.emplace_back(error.what());
    }
  }
  if (rigs.empty() && failures.empty()) refuse_unknown(location, "the folder holds no stereo calibration");
  if (rigs.empty()) throw Error(Error::Kind::input, failures.front());
  Rig& rig = rigs.front();
  for (std::size_t i = 1; i < rigs.size(); ++i) {
    if (same_rig(rig, rigs[i])) continue;
    refuse(location,
           "there are different calibrations in " + joined(rig.files, ",") + " and in " +
               joined(rigs[i].files, ","),
           "Name the one to use");
  }
  for (const std::string& failure : failures)
    rig.guesses.push_back("Passed over in favour of " + joined(rig.files, " and ") + ": " + failure);
  return options.stream_size.known() ? fit_to_size(std::move(rig), options.stream_size) : std::move(rig);
}

}  // namespace resstac::calibration
