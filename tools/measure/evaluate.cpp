// `resstac evaluate`: the element's and OpenCV's error on data sets with ground truth.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <opencv2/imgproc.hpp>
#include <set>

#include "tools/cli/command.hpp"
#include "tools/cli/options.hpp"
#include "tools/cli/output.hpp"
#include "tools/cli/plugin.hpp"
#include "tools/measure/drift.hpp"
#include "tools/measure/evaluate_report.hpp"
#include "tools/measure/peer.hpp"
#include "tools/measure/sgm_element.hpp"

namespace resstac::measure {
namespace {

constexpr const char* kSummary = "Score resstacsgm and OpenCV on KITTI, Middlebury or ETH3D";
constexpr const char* kDetails =
    R"(Each PROPERTY=VALUE is set on resstacsgm. The range is 128 on KITTI, 64 on ETH3D and each scene's own
on Middlebury, unless num-disparities is given.

Only pixels that have ground truth and are not occluded count. One is wrong if it is off by more than
3 px and 5% on KITTI, or by more than 1 px elsewhere. The columns, in percent, averaged over the pairs:
  estimated   wrong pixels among those with an estimate
  density     pixels with an estimate
  filled      wrong pixels after each hole takes the smaller of its nearest neighbours in the row
  70% kept    wrong pixels among the most confident estimates, as many as 70% of the pixels
  too near    pixels beyond a range that is too short, which get a false estimate inside it
  >N px       estimates off by more than N pixels
  top N%      wrong pixels among the N% of the estimates with the most confidence
  row error   in pixels, not percent: the vertical offset between the views, as resstacsgm measures it

Example:
  resstac evaluate MiddEval3/trainingQ cost=census-9x7 paths=8 --pictures errors)";

struct Request {
  cli::Arguments folders;
  Properties properties;
  std::string pictures;
  std::optional<std::mt19937> drift;
  bool each_scene = false;
  bool without_peer = false;
  bool as_json = false;
  bool quiet = false;
};

Request parse(const cli::Arguments& arguments) {
  Request request;
  std::string preset = "default";
  cli::Options options("evaluate FOLDER... [PROPERTY=VALUE...]", kSummary, kDetails);
  options.add({"preset", 'p', "NAME", "Start from these settings: default, paper or paper-fast"}, preset);
  options.add({"pictures", 0, "FOLDER", "Write pictures of each scene's disparity and errors"},
              request.pictures);
  add_drift_option(options, request.drift);
  options.add({"scenes", 0, nullptr, "Print a row for each scene too"}, request.each_scene);
  options.add({"no-opencv", 0, nullptr, "Leave OpenCV out"}, request.without_peer);
  options.add({"json", 0, nullptr, "Print JSON in place of tables"}, request.as_json);
  options.add({"quiet", 'q', nullptr, "Show no progress"}, request.quiet);
  request.folders = options.parse(arguments);
  request.properties = with_preset(preset, take_properties(request.folders));
  if (request.folders.empty()) throw cli::UsageError("name a KITTI, Middlebury or ETH3D folder");
  return request;
}

/// Drops the scenes that have no ground truth, such as the test sets that are published beside the others.
std::vector<Dataset> scorable_datasets(const std::string& folder) {
  std::vector<Dataset> scorable;
  for (Dataset& dataset : find_datasets(folder)) {
    std::vector<Scene>& scenes = dataset.scenes;
    const auto end =
        std::remove_if(scenes.begin(), scenes.end(), [](const Scene& s) { return s.truth.empty(); });
    if (end != scenes.end()) {
      cli::warn(cli::format("%s: leaving out %td of %zu pairs, which have no ground truth",
                            dataset.folder.c_str(), scenes.end() - end, scenes.size()));
    }
    scenes.erase(end, scenes.end());
    if (std::any_of(scenes.begin(), scenes.end(),
                    [](const Scene& s) { return !s.calibration.empty() && s.mask.empty(); })) {
      cli::warn(dataset.folder + ": where a scene has no mask0nocc.png, its occluded pixels are scored too");
    }
    if (!scenes.empty()) scorable.push_back(std::move(dataset));
  }
  if (scorable.empty()) {
    throw std::runtime_error("no ground truth in " + folder +
                             "; unpack the training set's (disp_noc_0, disp_noc or disp0GT.pfm) there too");
  }
  return scorable;
}

/// Makes a folder for one data set's pictures, with a name that no other in `taken` has.
std::string make_picture_folder(const std::string& parent, const Dataset& dataset,
                                std::set<std::string>& taken) {
  const std::string wanted = parent + "/" + gst::take_string(g_path_get_basename(dataset.folder.c_str()));
  std::string folder = wanted;
  for (int copy = 2; !taken.insert(folder).second; ++copy) folder = wanted + "-" + std::to_string(copy);
  if (g_mkdir_with_parents(folder.c_str(), 0777) != 0) {
    throw std::runtime_error("cannot make the folder " + folder + ": " + g_strerror(errno));
  }
  return folder;
}

cv::Mat3b disparity_picture(const cv::Mat1f& disparity, int min_disparity, int range) {
  cv::Mat1f known = disparity.clone();
  cv::patchNaNs(known, min_disparity - range);
  cv::Mat levels;
  known.convertTo(levels, CV_8U, 255.0 / range, -255.0 * min_disparity / range);
  cv::Mat3b picture;
  cv::applyColorMap(levels, picture, cv::COLORMAP_JET);
  picture.setTo(0, known == min_disparity - range);
  return picture;
}

/// Matches the pair again over a range that is too short, and adds the result to the scene's scores.
void score_too_near(Properties properties, int min_disparity, const Pair& pair, const cv::Mat1f& truth,
                    std::vector<MatcherScores>& matchers) {
  const int range = short_range(truth, min_disparity);
  if (range == 0) return;
  properties["num-disparities"] = std::to_string(range);
  SgmElement element(properties, pair.left.size(), /*with_confidence=*/false);
  element.match(pair);
  matchers[0].scores.back().too_near = false_far(element.disparity(), truth, min_disparity + range);
  if (matchers.size() == 1) return;
  Peer peer(min_disparity, range);
  peer.match(pair);
  matchers[1].scores.back().too_near = false_far(peer.disparity(), truth, min_disparity + range);
}

void add_scene(const Request& request, const Scene& scene, const Pair& pair,
               const std::string& picture_folder, Evaluation& evaluation) {
  const Benchmark benchmark = evaluation.dataset.benchmark;
  const cv::Mat1f truth = read_truth(scene, pair.left.size());
  Properties properties = request.properties;
  if (properties.count("num-disparities") == 0) {
    properties["num-disparities"] = std::to_string(search_range(benchmark, scene));
  }
  const Properties settings = all_settings(properties);
  const int min_disparity = std::stoi(settings.at("min-disparity"));
  const int range = std::stoi(settings.at("num-disparities"));
  evaluation.ranges.push_back(range);

  const auto record = [&](MatcherScores& matcher, const char* suffix, const cv::Mat1f& disparity,
                          const cv::Mat1b& confidence) {
    matcher.scores.push_back(score(benchmark, disparity, truth, confidence));
    if (picture_folder.empty()) return;
    const std::string stem = picture_folder + "/" + scene.name + suffix;
    write_picture(stem + "-disparity.png", disparity_picture(disparity, min_disparity, range));
    write_picture(stem + "-errors.png", error_picture(benchmark, disparity, truth, pair.left));
  };

  SgmElement element(properties, pair.left.size(), /*with_confidence=*/true);
  element.match(pair);
  record(evaluation.matchers[0], "", element.disparity(), element.confidence());
  evaluation.matchers[0].scores.back().row_error = element.row_error();
  if (!request.without_peer) {
    Peer peer(min_disparity, range);
    peer.match(pair);
    record(evaluation.matchers[1], "-opencv", peer.disparity(), {});
  }
  score_too_near(properties, min_disparity, pair, truth, evaluation.matchers);
}

int run(const cli::Arguments& arguments) {
  const Request request = parse(arguments);
  cli::load_plugin();
  Properties settings = matching_settings(all_settings(request.properties));
  settings.erase("num-disparities");  // reported with each data set

  std::vector<Evaluation> evaluations;
  for (const std::string& folder : request.folders) {
    for (Dataset& dataset : scorable_datasets(folder)) evaluations.push_back({std::move(dataset), {}, {}});
  }
  std::set<std::string> picture_folders;
  for (Evaluation& evaluation : evaluations) {
    const Dataset& dataset = evaluation.dataset;
    evaluation.matchers.push_back({"resstacsgm", {}});
    if (!request.without_peer) evaluation.matchers.push_back({Peer::name(), {}});
    const std::string picture_folder =
        request.pictures.empty() ? "" : make_picture_folder(request.pictures, dataset, picture_folders);
    std::optional<std::mt19937> random = request.drift;  // so that no data set depends on another
    cli::Progress progress(name_of(dataset.benchmark), dataset.scenes.size(), request.quiet);
    for (const Scene& scene : dataset.scenes) {
      progress.step(scene.name);
      Pair pair = read_pair(scene.left, scene.right);
      if (random) pair.right = Drift(*random).applied_to(pair.right);
      add_scene(request, scene, pair, picture_folder, evaluation);
    }
  }
  const std::string report = request.as_json ? evaluation_json(settings, evaluations)
                                             : evaluation_tables(settings, evaluations, request.each_scene);
  std::fputs(report.c_str(), stdout);
  return 0;
}

}  // namespace
}  // namespace resstac::measure

namespace resstac::cli {

Command evaluate_command() { return {"evaluate", measure::kSummary, measure::run}; }

}  // namespace resstac::cli
