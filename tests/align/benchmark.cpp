// Times what measuring and correcting rows add to each frame of a 640x480 stream with 128 disparities.
#include <algorithm>
#include <chrono>
#include <cstdio>
#include <limits>
#include <utility>

#include "tests/align/scene.hpp"

namespace {

using namespace resstac;
using namespace resstac::test;

constexpr int kFrames = 64;
constexpr int kRuns = 9;  // a stream gives the same work each time, so a frame's least time is its own

template <typename Work>
void keep_least(double& least, Work work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  least = std::min(
      least, std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start).count());
}

double median_after_first(std::vector<double> times) {
  std::nth_element(times.begin() + 1, times.begin() + kFrames / 2, times.end());
  return times[kFrames / 2];
}

/// The stream shows `before` for a quarter of its frames, and then `after`.
void time_stream(const char* name, const Case& before, const Case& after) {
  Settings settings;
  settings.threads = 1;
  std::vector<double> whole(kFrames, std::numeric_limits<double>::infinity());
  std::vector<double> aligning = whole;
  Outcome outcome(before);
  for (int run = 0; run < kRuns; ++run) {
    Matcher matcher(settings, before.left.width, before.left.height);
    align::Aligner aligner(settings, before.left.width, before.left.height, true);
    for (int frame = 0; frame < kFrames; ++frame) {
      const Views views = (frame < kFrames / 4 ? before : after).views();
      keep_least(whole[frame], [&] { matcher.match(views, outcome.results()); });
      keep_least(aligning[frame], [&] {
        aligner.prepare(views);
        aligner.finish(outcome.results());
      });
    }
  }
  const double frame = median_after_first(whole);
  const double added = median_after_first(aligning);
  std::printf("%-22s %8.2f %11.2f %8.1f %8.2f %8.2f\n", name, frame, added, 100 * added / (frame - added),
              whole[0] / frame, *std::max_element(whole.begin() + 1, whole.end()) / frame);
}

Case pair_with(double offset) {
  Shot shot;
  shot.width = 640;
  shot.height = 480;
  shot.offset = [offset](double x, double /*y*/) { return offset * (0.5 + x / 640); };
  return shot.render();
}

}  // namespace

int main() {
  const Case level = pair_with(0);
  const Case drifted = pair_with(2);
  Case swapped = level;
  std::swap(swapped.left, swapped.right);
  std::puts("The last two columns are the first frame and the slowest later one, over the median.");
  std::printf("%-22s %8s %11s %8s %8s %8s\n", "stream", "frame ms", "aligning ms", "% added", "first",
              "slowest");
  time_stream("aligned", level, level);
  time_stream("drifted", drifted, drifted);
  time_stream("knocked", level, drifted);
  time_stream("swapped on the way", level, swapped);
}
