// Matches a rendered 640x480 pair on one thread, for profilers and for scripts/model-neon.py.
#include <iostream>
#include <string>

#include "tests/matcher/scene.hpp"

int main(int argc, char** argv) {
  using namespace resstac;
  const std::string preset = argc == 3 ? argv[1] : "";
  if (preset != "default" && preset != "paper-fast") {
    std::cerr << "Usage: match-frames default|paper-fast FRAMES\n";
    return 2;
  }
  test::Case job = test::render(640, 480, [](int x, int y) { return test::floor_and_box(640, 480, x, y); });
  Settings& settings = job.settings;
  settings.threads = 1;
  if (preset == "paper-fast") {
    settings.cost = Cost::census_5x5;
    settings.adaptive_p2 = settings.subpixel = false;
    settings.speckle_size = 0;
  }
  Matcher matcher(settings, job.left.width, job.left.height);
  test::Outcome outcome(job);
  for (int frames = std::stoi(argv[2]); frames > 0; --frames) matcher.match(job.views(), outcome.results());
  return 0;
}
