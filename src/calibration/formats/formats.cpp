// Tells the formats apart, and finds the one rig among several files.
#include "src/calibration/formats/formats.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "src/calibration/formats/key_table.hpp"
#include "src/calibration/syntax/foreign.hpp"
#include "src/calibration/syntax/strings.hpp"
#include "src/calibration/wording.hpp"

namespace resstac::calibration {
namespace {

struct WholeFormat {
  bool (*recognises)(const Document&);
  Reading (*read)(const Document&, const LoadOptions&);
  /// Such a file is often a copy, rounded or refined, of a calibration that lies beside it. That one is used.
  bool yields = false;
};

constexpr WholeFormat kWholeFormats[] = {{is_zed, read_zed},
                                         {is_dsec, read_dsec, true},
                                         {is_kalibr, read_kalibr},
                                         {is_orbslam, read_orbslam},
                                         {is_kitti, read_kitti},
                                         {is_matlab, read_matlab},
                                         {is_middlebury, read_middlebury},
                                         {is_ost_pair, read_ost_pair},
                                         {is_oak, read_oak, true},
                                         {is_basalt, read_basalt, true},
                                         {is_vins, read_vins, true},
                                         {is_stella, read_stella, true}};

const WholeFormat* whole_format_of(const Document& document) {
  const auto* format = std::find_if(std::begin(kWholeFormats), std::end(kWholeFormats),
                                    [&](const WholeFormat& each) { return each.recognises(document); });
  return format == std::end(kWholeFormats) ? nullptr : format;
}

[[noreturn]] void refuse_unknown(const std::string& where, const std::string& problem) {
  refuse(where, problem,
         "Give a calibration by OpenCV (K1, D1, K2, D2, R and T in YAML, XML, JSON or NumPy files), ROS, "
         "Kalibr, EuRoC, ORB-SLAM, VINS-Fusion, stella_vslam, Basalt, KITTI, DSEC, Middlebury, ZED, OAK or "
         "MATLAB, or make one with 'resstac calibrate'");
}

[[noreturn]] void refuse_keys(const Document& document) {
  if (!document.is_numpy()) refuse_unknown(document.file, "none of its keys is that of a stereo calibration");
  KeyTable(document).refuse_if_packed_away();
  refuse(document.file,
         "no array has a name that says what it is, but " + excerpt(document.fields[0].name) +
             (document.fields.size() > 1 ? " and the like" : ""),
         std::string("Save the matrices under their names, with ") + kSaveWithNumpy);
}

/// One way to read a rig, from a file or a group of files.
struct Candidate {
  std::function<Reading()> read;
  bool yields = false;
};

Candidate whole_file(const WholeFormat& format, const Document& document, const LoadOptions& options) {
  return {[&] {
            Reading reading = format.read(document, options);
            if (reading.rig.files.empty()) reading.rig.files = {document.file};
            return reading;
          },
          format.yields};
}

/// Those that yield come last.
std::vector<Candidate> find_candidates(const std::vector<Document>& documents, bool listed,
                                       const LoadOptions& options) {
  std::vector<Candidate> candidates;
  Documents euroc, ros, opencv, vins_cameras;
  for (const Document& document : documents) {
    if (const WholeFormat* format = whole_format_of(document)) {
      candidates.push_back(whole_file(*format, document, options));
    } else if (is_euroc(document)) {
      euroc.push_back(&document);
    } else if (is_vins_camera(document)) {
      vins_cameras.push_back(&document);
    } else if (is_ros_camera(document)) {
      ros.push_back(&document);
    } else if (is_opencv(document)) {
      opencv.push_back(&document);
    } else if (listed || document.is_numpy()) {
      refuse_keys(document);
    }
  }
  // A pinhole camera's file has OpenCV's names, so it also goes with a file of R and T.
  if (!opencv.empty()) {
    std::copy_if(vins_cameras.begin(), vins_cameras.end(), std::back_inserter(opencv),
                 [](const Document* camera) { return is_opencv(*camera); });
  }
  const bool only_poses =
      std::none_of(opencv.begin(), opencv.end(), [](const Document* d) { return describes_cameras(*d); });
  if (!euroc.empty()) candidates.push_back({[=, &options] { return read_euroc(euroc, listed, options); }});
  if (!ros.empty() && (opencv.empty() || !only_poses)) {
    candidates.push_back({[=, &options] { return read_ros(ros, listed, options); }});
  } else {
    opencv.insert(opencv.end(), ros.begin(), ros.end());
  }
  if (!vins_cameras.empty() && candidates.empty() && only_poses && ros.empty())
    refuse_vins_cameras(vins_cameras);
  if (!opencv.empty() && (listed || !only_poses || !ros.empty() || candidates.empty()))
    candidates.push_back({[=, &options] { return read_opencv(opencv, listed, options); }});
  std::stable_partition(candidates.begin(), candidates.end(),
                        [](const Candidate& each) { return !each.yields; });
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
  return a.form == b.form && a.form != Rig::Form::maps && a.size == b.size && a.right_size == b.right_size &&
         a.model == b.model && same_camera(a.left, b.left) && same_camera(a.right, b.right) &&
         close(a.rotation, b.rotation, 1e-5) && close(a.translation, b.translation, 1e-5);
}

Rig choose_rig(const std::vector<Document>& documents, bool listed, const std::string& location,
               const LoadOptions& options) {
  std::vector<Rig> rigs;
  std::size_t firm = 0;  // how many of them do not yield
  std::vector<std::string> failures;
  for (const Candidate& candidate : find_candidates(documents, listed, options)) {
    try {
      rigs.push_back(finish(candidate.read(), options));
      firm += listed || !candidate.yields;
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
    if (firm > 0 && i >= firm) {
      failures.push_back(refusal(rigs[i].files[0], "this is another calibration", "Name it to use it"));
      continue;
    }
    refuse(location,
           "there are different calibrations in " + joined(rig.files, ",") + " and in " +
               joined(rigs[i].files, ","),
           "Name the one to use");
  }
  for (const std::string& failure : failures)
    rig.guesses.push_back("Passed over in favour of " + joined(rig.files, " and ") + ": " + failure);
  return std::move(rig);
}

}  // namespace

bool is_calibration(const Document& document) {
  return whole_format_of(document) || is_euroc(document) || is_vins_camera(document) || is_opencv(document);
}

Rig read_rig(const std::vector<Document>& documents, bool listed, const std::string& location,
             const LoadOptions& options) {
  Rig rig;
  try {
    rig = choose_rig(documents, listed, location, options);
  } catch (const Error& error) {
    for (const Document& document : documents)
      if (!document.foreign.empty()) throw Error(error.kind(), document.foreign);
    throw;
  }
  return options.stream_size.known() ? fit_to_size(std::move(rig), options.stream_size) : std::move(rig);
}

}  // namespace resstac::calibration
