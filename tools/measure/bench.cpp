// `resstac bench`: the element's time for a frame, beside OpenCV's.
#include <algorithm>
#include <array>
#include <chrono>
#include <cstdio>
#include <map>
#include <memory>
#include <optional>
#include <tuple>
#include <utility>

#include "resstac/resstac.hpp"
#include "tools/cli/command.hpp"
#include "tools/cli/options.hpp"
#include "tools/cli/output.hpp"
#include "tools/cli/plugin.hpp"
#include "tools/measure/bench_frames.hpp"
#include "tools/measure/bench_report.hpp"
#include "tools/measure/drift.hpp"
#include "tools/measure/neighbours.hpp"
#include "tools/measure/peer.hpp"
#include "tools/measure/sgm_element.hpp"

namespace resstac::measure {
namespace {

constexpr int kWarmUpFrames = 2;
constexpr std::size_t kMaxCombinations = 256;  // all are in memory at once
constexpr const char* kSummary = "Time resstacsgm beside OpenCV";
constexpr const char* kDetails =
    R"(Each LIST is joined by commas, and every combination is timed. Each PROPERTY is set on resstacsgm.
The pairs come from FOLDER (KITTI, Middlebury or ETH3D), or else from python3-skimage and opencv-doc.

The whole element is timed, from frame in to frame out. All combinations and OpenCV take turns, on the
same frames and with as many threads, so ratios hold on a busy machine better than the times do.
MDE/s is width x height x range a second, in millions. MB is the matcher's working memory.

Examples:
  resstac bench --size 640x480,1280x720 --range 64,128 --threads 1,4 --preset default,paper-fast
  resstac bench cost=census-5x5,ncc-5x5 paths=4,8)";

struct Request {
  std::vector<Timing> combinations;  // with no times yet
  Properties properties;             // those that all combinations share
  std::string folder;
  int frames = 20;
  std::optional<std::mt19937> drift;
  bool with_neighbours = false;
  bool without_peer = false;
  bool as_json = false;
  bool quiet = false;
};

/// Makes one copy of each combination for each value in `list`, which `apply` puts into it.
template <typename Apply>
void multiply(std::vector<Timing>& combinations, const std::string& list, Apply apply) {
  const std::vector<std::string> values = cli::split(list, ',');
  if (combinations.size() * values.size() > kMaxCombinations) {
    throw cli::UsageError(cli::format("the lists make more than %zu combinations; time them in several runs",
                                      kMaxCombinations));
  }
  std::vector<Timing> product;
  for (const Timing& combination : combinations) {
    for (const std::string& value : values) apply(product.emplace_back(combination), value);
  }
  combinations = std::move(product);
}

Request parse(const cli::Arguments& arguments) {
  Request request;
  std::string sizes = "640x480";
  std::string ranges = "128";
  std::string threads = "1";
  std::string backends = "auto";
  std::string presets = "default";
  cli::Options options("bench [FOLDER] [PROPERTY=LIST...]", kSummary, kDetails);
  options.add({"size", 's', "LIST", "Frame sizes (640x480)"}, sizes);
  options.add({"range", 'r', "LIST", "Numbers of disparities (128)"}, ranges);
  options.add({"threads", 't', "LIST", "Numbers of threads; 0 is one for each core (1)"}, threads);
  options.add({"backend", 'b', "LIST", "Back ends: auto, cuda, neon, avx512, avx2, reference (auto)"},
              backends);
  options.add({"preset", 'p', "LIST", "Settings to start from: default, paper, paper-fast (default)"},
              presets);
  options.add({"frames", 'n', "N", "Frames to time in each combination (20)"}, request.frames, 1, 100000);
  options.add({"pipeline", 0, nullptr, "Also time rectifying both views and colouring"},
              request.with_neighbours);
  add_drift_option(options, request.drift);
  options.add({"no-opencv", 0, nullptr, "Leave OpenCV out"}, request.without_peer);
  options.add({"json", 0, nullptr, "Print JSON in place of a table"}, request.as_json);
  options.add({"quiet", 'q', nullptr, "Show no progress"}, request.quiet);
  cli::Arguments folders = options.parse(arguments);
  Properties lists = take_properties(folders);
  if (folders.size() > 1) throw cli::UsageError("name one folder at most; '" + folders[1] + "' is a second");
  if (!folders.empty()) request.folder = folders[0];

  // These three properties mean the same as their options, so that OpenCV follows them too.
  for (const auto& [name, list] :
       {std::pair{"num-disparities", &ranges}, {"threads", &threads}, {"backend", &backends}}) {
    if (const auto given = lists.extract(name)) *list = given.mapped();
  }

  std::vector<Timing>& all = request.combinations;
  all.emplace_back();
  multiply(all, sizes, [](Timing& one, const std::string& size) {
    std::tie(one.size.width, one.size.height) = cli::parse_size(size, "--size", 1, kMaxFrameSide);
  });
  multiply(all, ranges, [](Timing& one, const std::string& range) {
    one.range = cli::parse_integer(range, "--range", 1, kMaxDisparities);
  });
  multiply(all, presets, [](Timing& one, const std::string& preset) { one.preset = preset; });
  for (const auto& [name, list] : lists) {
    if (list.find(',') == std::string::npos) {
      request.properties[name] = list;
      continue;
    }
    multiply(all, list, [&name = name](Timing& one, const std::string& value) { one.varied[name] = value; });
  }
  multiply(all, backends, [](Timing& one, const std::string& backend) { one.backend = backend; });
  multiply(all, threads, [](Timing& one, const std::string& count) {
    const int wanted = cli::parse_integer(count, "--threads", 0, kMaxThreads);
    one.threads = wanted > 0 ? wanted : std::min(cv::getNumberOfCPUs(), kMaxThreads);
  });
  return request;
}

Properties properties_for(const Request& request, const Timing& setup) {
  Properties given = setup.varied;
  given.insert(request.properties.begin(), request.properties.end());
  Properties properties = with_preset(setup.preset, given);
  properties["num-disparities"] = std::to_string(setup.range);
  properties["threads"] = std::to_string(setup.threads);
  properties["backend"] = setup.backend;
  return properties;
}

/// By preset, the matching properties that no list varies. Throws UsageError if any value is wrong.
std::map<std::string, Properties> shared_settings(const Request& request) {
  std::map<std::string, Properties> by_preset;
  for (const Timing& setup : request.combinations) {
    Properties settings = matching_settings(all_settings(properties_for(request, setup)));
    settings.erase("num-disparities");
    for (const auto& varied : setup.varied) settings.erase(varied.first);
    by_preset[setup.preset] = settings;
  }
  return by_preset;
}

class Stopwatch {
 public:
  template <typename Work>
  void time(Work&& work) {
    const auto start = std::chrono::steady_clock::now();
    work();
    laps_.push_back(
        std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start).count());
  }

  /// Of the laps after the warm-up; NaN if there were none.
  double median() const {
    if (laps_.size() <= kWarmUpFrames) return NAN;
    std::vector<double> sorted(laps_.begin() + kWarmUpFrames, laps_.end());
    std::sort(sorted.begin(), sorted.end());
    return (sorted[(sorted.size() - 1) / 2] + sorted[sorted.size() / 2]) / 2;
  }

 private:
  std::vector<double> laps_;
};

/// OpenCV at one size, range and number of threads, and its times so far.
class TimedPeer {
 public:
  TimedPeer(int min_disparity, int range, int threads) : peer_(min_disparity, range), threads_(threads) {}

  /// Once for each frame, however many contenders share this peer.
  void run(int frame, const Pair& pair) {
    if (std::exchange(last_frame_, frame) == frame || !peer_.can_match(pair.left.size())) return;
    if (cv::getNumThreads() != threads_) cv::setNumThreads(threads_);
    stopwatch_.time([&] { peer_.match(pair); });
  }

  double median() const { return stopwatch_.median(); }

 private:
  Peer peer_;
  int threads_;
  int last_frame_ = -1;
  Stopwatch stopwatch_;
};

/// One combination of settings, and its times so far.
class Contender {
 public:
  Contender(const Request& request, Timing setup)
      : setup_(std::move(setup)),
        with_neighbours_(request.with_neighbours),
        element_(properties_for(request, setup_), setup_.size, /*with_confidence=*/false) {}

  void run(const Pair& pair) {
    if (with_neighbours_ && !neighbours_) {
      element_.match(pair);
      neighbours_.emplace(setup_.size, element_);
    }
    if (neighbours_) rectify_.time([&] { neighbours_->rectify(pair); });
    match_.time([&] { element_.match(pair); });
    if (neighbours_) colour_.time([&] { neighbours_->colour(); });
  }

  Timing result() const {
    Timing timing = setup_;
    timing.backend = element_.backend();
    timing.working_bytes = element_.working_bytes();
    timing.element = match_.median();
    timing.rectify = rectify_.median();
    timing.colour = colour_.median();
    return timing;
  }

 private:
  Timing setup_;
  bool with_neighbours_;
  SgmElement element_;
  std::optional<Neighbours> neighbours_;
  Stopwatch rectify_;
  Stopwatch match_;
  Stopwatch colour_;
};

/// One drift for all, as in a stream from one rig.
std::vector<Pair> drifted(std::vector<Pair> frames, std::optional<std::mt19937> random) {
  if (!random) return frames;
  const Drift drift(*random);
  for (Pair& frame : frames) frame.right = drift.applied_to(frame.right);
  return frames;
}

/// The combinations take turns frame by frame, so that a change in the machine's speed falls on all alike.
std::vector<Timing> race(const Request& request, const Footage& footage) {
  struct Lane {
    const std::vector<Pair>& frames;
    TimedPeer& peer;
    std::unique_ptr<Contender> contender;
  };
  std::map<std::array<int, 2>, std::vector<Pair>> frames_by_size;
  std::map<std::array<int, 5>, TimedPeer> peers;
  std::vector<Lane> lanes;
  for (const Timing& setup : request.combinations) {
    const int width = setup.size.width;
    const int height = setup.size.height;
    std::vector<Pair>& frames = frames_by_size[{width, height}];
    if (frames.empty()) frames = drifted(frames_of(footage, setup.size), request.drift);
    const int least = std::stoi(all_settings(properties_for(request, setup)).at("min-disparity"));
    const auto peer = peers.try_emplace({width, height, least, setup.range, setup.threads}, least,
                                        setup.range, setup.threads);
    lanes.push_back({frames, peer.first->second, std::make_unique<Contender>(request, setup)});
  }

  cli::Progress progress("Frame", kWarmUpFrames + request.frames, request.quiet);
  for (int frame = 0; frame < kWarmUpFrames + request.frames; ++frame) {
    progress.step(frame < kWarmUpFrames ? "(warm-up)" : "");
    for (const Lane& lane : lanes) {
      const Pair& pair = lane.frames[frame % lane.frames.size()];
      lane.contender->run(pair);
      if (!request.without_peer) lane.peer.run(frame, pair);
    }
  }

  std::vector<Timing> timings;
  timings.reserve(lanes.size());
  for (const Lane& lane : lanes) timings.emplace_back(lane.contender->result()).peer = lane.peer.median();
  return timings;
}

int run(const cli::Arguments& arguments) {
  const Request request = parse(arguments);
  cli::load_plugin();
  BenchReport report;
  report.settings = shared_settings(request);
  const Footage footage =
      request.folder.empty() ? packaged_footage() : footage_from(request.folder, request.frames);
  report.footage = footage.description;
  report.frames = request.frames;
  report.timings = race(request, footage);
  std::fputs((request.as_json ? bench_json(report) : bench_table(report)).c_str(), stdout);
  return 0;
}

}  // namespace
}  // namespace resstac::measure

namespace resstac::cli {

Command bench_command() { return {"bench", measure::kSummary, measure::run}; }

}  // namespace resstac::cli
