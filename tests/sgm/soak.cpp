// Three instances at once, through a long run and many restarts. Fails if the process keeps growing.
#include <dirent.h>
#include <unistd.h>

#include <cstdio>
#include <fstream>
#include <future>

#include "tests/sgm/scene.hpp"

namespace resstac::test {
namespace {

constexpr int kFrames = 100'000;  // for each instance, as are the restarts
constexpr int kRestarts = 500;
constexpr int kRounds = 5;  // the first warms up, and the others are held against it
constexpr int kBatch = 20;
constexpr long kAllowedGrowthKib = 1024;  // 5 bytes a frame, or 900 a restart

struct Usage {
  long resident_kib = 0;
  int descriptors = 0;
  int threads = 0;
};

int count_entries(const char* folder) {
  DIR* listing = opendir(folder);
  if (listing == nullptr) throw std::runtime_error(std::string("cannot list ") + folder);
  int entries = 0;
  while (const dirent* entry = readdir(listing)) entries += entry->d_name[0] != '.' ? 1 : 0;
  closedir(listing);
  return entries;
}

Usage measure() {
  long pages = 0;
  std::ifstream("/proc/self/statm") >> pages >> pages;
  return {pages * (getpagesize() / 1024), count_entries("/proc/self/fd"), count_entries("/proc/self/task")};
}

/// One pipeline, and a check of every frame that it delivers.
class Instance {
 public:
  Instance(const std::string& properties, const std::string& sources, const std::string& more)
      : cameras_(properties, sources, more) {}

  void stream(int frames) {
    for (const int end = next_ + frames; next_ < end; next_ += kBatch) {
      for (int i = next_; i < next_ + kBatch; ++i) cameras_.push_pair(Scene(i % 64), at(i));
      for (int i = next_; i < next_ + kBatch; ++i) {
        const Frame frame = cameras_.pull("out");
        if (frame.pts() != at(i) || !shows_wall(frame)) throw std::runtime_error("a wrong frame came out");
      }
    }
  }

  void restart(int times) {
    for (int i = 0; i < times; ++i) {
      cameras_.push_left(Scene(0), at(next_));  // still waiting for its partner at the stop
      cameras_.stop();
      cameras_.play();
      next_ = 0;
      stream(kBatch);
    }
  }

 private:
  TwoCameras cameras_;
  int next_ = 0;
};

template <typename Work>
bool stays_flat(const char* unit, int total, std::vector<std::unique_ptr<Instance>>& instances, Work work) {
  Usage first;
  Usage last;
  for (int round = 1; round <= kRounds; ++round) {
    std::vector<std::future<void>> running;
    running.reserve(instances.size());
    for (const auto& instance : instances) {
      running.push_back(std::async(std::launch::async, work, instance.get(), total / kRounds));
    }
    for (std::future<void>& each : running) each.get();
    last = measure();
    if (round == 1) first = last;
    std::printf("%7d %-8s %8ld KiB resident %4d descriptors %4d threads\n", round * total / kRounds, unit,
                last.resident_kib, last.descriptors, last.threads);
    std::fflush(stdout);
  }
  return last.resident_kib - first.resident_kib <= kAllowedGrowthKib && last.descriptors == first.descriptors;
}

bool soak() {
  std::vector<std::unique_ptr<Instance>> instances;
  instances.push_back(std::make_unique<Instance>("", "", ""));
  instances.push_back(std::make_unique<Instance>("threads=2", "", "s.src_confidence ! fakesink async=false"));
  instances.push_back(std::make_unique<Instance>("qos=false", "is-live=true", ""));
  const bool streaming = stays_flat("frames", kFrames, instances, &Instance::stream);
  return stays_flat("restarts", kRestarts, instances, &Instance::restart) && streaming;
}

}  // namespace
}  // namespace resstac::test

int main() {
  try {
    const bool flat = resstac::test::soak();
    std::puts(flat ? "Memory and descriptors stayed flat." : "Memory or descriptors grew.");
    return flat ? 0 : 1;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
  }
}
