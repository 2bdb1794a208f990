// `resstac bench`: the element's time for a frame, beside OpenCV's.
#include <algorithm>
#include <chrono>
#include <cstdio>
#include <memory>
#include <optional>

#include "resstac/resstac.hpp"
#include "tools/cli/command.hpp"
#include "tools/cli/options.hpp"
#include "tools/cli/output.hpp"
#include "tools/cli/plugin.hpp"
#include "tools/measure/bench_frames.hpp"
#include "tools/measure/bench_report.hpp"
#include "tools/measure/neighbours.hpp"
#include "tools/measure/peer.hpp"
#include "tools/measure/sgm_element.hpp"

namespace resstac::measure {
namespace {

constexpr int kWarmUpFrames = 2;
constexpr const char* kSummary = "Time resstacsgm beside OpenCV";
constexpr const char* kDetails =
    R"(Each LIST is joined by commas, and every combination is timed. Each PROPERTY=VALUE is set on resstacsgm.
The pairs come from FOLDER (KITTI, Middlebury or ETH3D), or else from python3-skimage and opencv-doc.

The whole element is timed, from frame in to frame out. It takes turns with OpenCV, on the same frames
and with as many threads, so "x OpenCV" holds on a busy machine better than the times do.
MDE/s is width x height x range a second, in millions. MB is the matcher's working memory.

Example:
  resstac bench --size 640x480,1280x720 --range 64,128 --threads 1,4 --preset default,paper-fast)";

struct Request {
  std::vector<cv::Size> sizes;
  std::vector<int> ranges;
  std::vector<int> threads;
  std::vector<std::string> backends;
  std::vector<std::string> presets;
  Properties properties;
  std::string folder;
  int frames = 20;
  bool with_neighbours = false;
  bool without_peer = false;
  bool as_json = false;
  bool quiet = false;
};

Request parse(const cli::Arguments& arguments) {
  Request request;
  std::string sizes = "640x480";
  std::string ranges = "128";
  std::string threads = "1";
  std::string backends = "auto";
  std::string presets = "default";
  cli::Options options("bench [FOLDER] [PROPERTY=VALUE...]", kSummary, kDetails);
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
  options.add({"no-opencv", 0, nullptr, "Leave OpenCV out"}, request.without_peer);
  options.add({"json", 0, nullptr, "Print JSON in place of a table"}, request.as_json);
  options.add({"quiet", 'q', nullptr, "Show no progress"}, request.quiet);
  cli::Arguments folders = options.parse(arguments);
  request.properties = take_properties(folders);
  if (folders.size() > 1) throw cli::UsageError("name one folder at most; '" + folders[1] + "' is a second");
  if (!folders.empty()) request.folder = folders[0];

  // These three properties mean the same as their options, so that OpenCV follows them too.
  for (const auto& [name, list] :
       {std::pair{"num-disparities", &ranges}, {"threads", &threads}, {"backend", &backends}}) {
    if (const auto given = request.properties.extract(name)) *list = given.mapped();
  }
  for (const std::string& size : cli::split(sizes, ',')) {
    const auto [width, height] = cli::parse_size(size, "--size", 1, kMaxFrameSide);
    request.sizes.emplace_back(width, height);
  }
  for (const std::string& range : cli::split(ranges, ',')) {
    request.ranges.push_back(cli::parse_integer(range, "--range", 1, kMaxDisparities));
  }
  for (const std::string& count : cli::split(threads, ',')) {
    const int wanted = cli::parse_integer(count, "--threads", 0, kMaxThreads);
    request.threads.push_back(wanted > 0 ? wanted : std::min(cv::getNumberOfCPUs(), kMaxThreads));
  }
  request.backends = cli::split(backends, ',');
  request.presets = cli::split(presets, ',');
  return request;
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
  static Properties properties_for(const Request& request, const Timing& setup) {
    Properties properties = with_preset(setup.preset, request.properties);
    properties["num-disparities"] = std::to_string(setup.range);
    properties["threads"] = std::to_string(setup.threads);
    properties["backend"] = setup.backend;
    return properties;
  }

  Timing setup_;
  bool with_neighbours_;
  SgmElement element_;
  std::optional<Neighbours> neighbours_;
  Stopwatch rectify_;
  Stopwatch match_;
  Stopwatch colour_;
};

/// Times every preset, back end and thread count at one size and range. They take turns frame by frame,
/// so that a change in the machine's speed falls on all alike.
std::vector<Timing> race(const Request& request, const std::vector<Pair>& frames, int range) {
  std::vector<std::unique_ptr<Contender>> contenders;
  for (const std::string& preset : request.presets) {
    for (const std::string& backend : request.backends) {
      for (const int threads : request.threads) {
        contenders.push_back(std::make_unique<Contender>(
            request, Timing{frames[0].left.size(), range, preset, backend, threads}));
      }
    }
  }
  Peer peer(std::stoi(all_settings(request.properties).at("min-disparity")), range);
  std::map<int, Stopwatch> peer_by_threads;
  for (const int threads : request.threads) peer_by_threads[threads] = {};

  for (int frame = 0; frame < kWarmUpFrames + request.frames; ++frame) {
    const Pair& pair = frames[frame % frames.size()];
    for (const auto& contender : contenders) contender->run(pair);
    if (request.without_peer || !peer.can_match(pair.left.size())) continue;
    for (auto& [threads, stopwatch] : peer_by_threads) {
      if (cv::getNumThreads() != threads) cv::setNumThreads(threads);
      stopwatch.time([&] { peer.match(pair); });
    }
  }

  std::vector<Timing> timings;
  for (const auto& contender : contenders) {
    Timing& timing = timings.emplace_back(contender->result());
    timing.peer = peer_by_threads[timing.threads].median();
  }
  return timings;
}

int run(const cli::Arguments& arguments) {
  const Request request = parse(arguments);
  cli::load_plugin();
  BenchReport report;
  for (const std::string& preset : request.presets) {
    report.settings[preset] = matching_settings(all_settings(with_preset(preset, request.properties)));
    report.settings[preset].erase("num-disparities");  // reported in each row
  }
  const Footage footage =
      request.folder.empty() ? packaged_footage() : footage_from(request.folder, request.frames);
  report.footage = footage.description;
  report.frames = request.frames;
  {
    cli::Progress progress("Timing", request.sizes.size() * request.ranges.size(), request.quiet);
    for (const cv::Size& size : request.sizes) {
      const std::vector<Pair> frames = frames_of(footage, size);
      for (const int range : request.ranges) {
        progress.step(cli::format("%dx%d with %d disparities", size.width, size.height, range));
        for (Timing& timing : race(request, frames, range)) report.timings.push_back(std::move(timing));
      }
    }
  }
  std::fputs((request.as_json ? bench_json(report) : bench_table(report)).c_str(), stdout);
  return 0;
}

}  // namespace
}  // namespace resstac::measure

namespace resstac::cli {

Command bench_command() { return {"bench", measure::kSummary, measure::run}; }

}  // namespace resstac::cli
