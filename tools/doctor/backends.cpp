#include "tools/doctor/backends.hpp"

#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <string>
#include <utility>
#include <vector>

#include "tools/cli/output.hpp"

namespace resstac::doctor {
namespace {

using cli::format;

struct Output {
  explicit Output(const Workload& workload)
      : width(workload.width),
        height(workload.height),
        disparity(static_cast<std::size_t>(width) * height),
        confidence(disparity.size()) {}

  Results planes() {
    return {{disparity.data(), width, height, 2 * width}, {confidence.data(), width, height, width}};
  }

  int width;
  int height;
  std::vector<std::uint16_t> disparity;
  std::vector<std::uint8_t> confidence;
};

Settings defaults_for(const Workload& workload) {
  Settings settings;
  settings.num_disparities = workload.range;
  return settings;
}

/// Each is named as resstacsgm's properties spell it. Between them they reach every cost and every filter.
std::vector<std::pair<std::string, Settings>> trials() {
  std::vector<std::pair<std::string, Settings>> all;
  const auto add = [&](std::string name) -> Settings& {
    return all.emplace_back(std::move(name), defaults_for(kSmall)).second;
  };
  add("the default settings");
  for (const Cost cost :
       {Cost::census_gradient, Cost::census_5x5, Cost::census_9x7, Cost::ncc_5x5, Cost::ncc_9x9}) {
    add(std::string("cost=") + name_of(cost)).cost = cost;
  }
  Settings& thorough = add("cost=census-gradient paths=8 lr-check=exact");
  thorough.cost = Cost::census_gradient;
  thorough.paths = 8;
  thorough.lr_check = LrCheck::exact;
  Settings& filtered = add("min-disparity=-8 uniqueness=10 min-confidence=32 fill-holes=true");
  filtered.min_disparity = -8;
  filtered.uniqueness = 10;
  filtered.min_confidence = 32;
  filtered.fill_holes = true;
  return all;
}

Match match_with(Backend backend) {
  return [backend](Settings settings, const Views& views, const Results& results) {
    settings.backend = backend;
    Matcher(settings, kSmall.width, kSmall.height).match(views, results);
  };
}

Finding compare_with_truth() {
  const Pair pair(kSmall, 0);
  Output output(kSmall);
  match_with(Backend::reference)(defaults_for(kSmall), pair.views(), output.planes());
  int right = 0;
  for (int y = 0; y < output.height; ++y) {
    for (int x = 0; x < output.width; ++x) {
      const int error = output.disparity[y * output.width + x] - pair.true_disparity(x, y) * kDisparityScale;
      right += std::abs(error) <= kDisparityScale;
    }
  }
  // The right camera does not see about a tenth of the left view.
  constexpr int kLeastPercent = 75;
  const int percent = 100 * right / (output.width * output.height);
  const std::string text = format("finds the true disparity of %d%% of the pair", percent);
  return percent >= kLeastPercent ? Finding::ok(text) : Finding::failed(text);
}

/// The median over about half a second.
double milliseconds_a_pair(Matcher& matcher, const Workload& workload) {
  const Pair pair(workload, 0);
  Output output(workload);
  const Results disparity_only{output.planes().disparity};
  std::vector<double> times;
  double total = 0;
  while (total < 500 && times.size() < 200) {
    const auto start = std::chrono::steady_clock::now();
    matcher.match(pair.views(), disparity_only);
    times.push_back(
        std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start).count());
    total += times.back();
  }
  std::sort(times.begin(), times.end());
  return times[times.size() / 2];
}

std::string speed_of(Backend backend, const Workload& workload) {
  Settings settings = defaults_for(workload);
  settings.backend = backend;
  Matcher matcher(settings, workload.width, workload.height);
  std::string text = format("%.1f ms a pair", milliseconds_a_pair(matcher, workload));
  if (backend != Backend::cuda && matcher.threads() > 1) {
    text += format(" on %d threads", matcher.threads());
    settings.threads = 1;
    matcher = Matcher(settings, workload.width, workload.height);
    text += format(", %.1f ms on one", milliseconds_a_pair(matcher, workload));
  }
  return text;
}

}  // namespace

Finding compare_with_reference(const Match& match) {
  int count = 0;
  for (const auto& [name, settings] : trials()) {
    const Pair pair(kSmall, count++);
    Output expected(kSmall);
    Output actual(kSmall);
    match_with(Backend::reference)(settings, pair.views(), expected.planes());
    match(settings, pair.views(), actual.planes());
    std::vector<int> wrong;
    for (std::size_t i = 0; i < expected.disparity.size(); ++i) {
      if (actual.disparity[i] != expected.disparity[i] || actual.confidence[i] != expected.confidence[i]) {
        wrong.push_back(static_cast<int>(i));
      }
    }
    if (wrong.empty()) continue;
    const int first = wrong.front();
    return Finding::failed(
        format("with %s, %zu of %zu pixels differ from the reference. At (%d, %d), disparity and confidence "
               "are %d and "
               "%d instead of %d and %d",
               name.c_str(), wrong.size(), expected.disparity.size(), first % kSmall.width,
               first / kSmall.width, actual.disparity[first], actual.confidence[first],
               expected.disparity[first], expected.confidence[first]));
  }
  return Finding::ok(format("equals the reference with %d settings", count));
}

Finding check_backend(Backend backend, const Workload& timed) {
  if (const auto reason = why_unavailable(backend)) return Finding::absent(*reason);
  Finding finding =
      backend == Backend::reference ? compare_with_truth() : compare_with_reference(match_with(backend));
  if (finding.verdict == Finding::Verdict::ok) finding.text += "; " + speed_of(backend, timed);
  return finding;
}

}  // namespace resstac::doctor
