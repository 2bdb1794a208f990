#include "src/matcher/cpu/first_pass.hpp"

#include <algorithm>

namespace resstac::cpu {
namespace {

// Each of a strip's sweeps spends about one block's time on getting started.
constexpr int kNarrowestShare = 2 * kBlockSteps;
constexpr int kFewestBandsToShare = 2;

}  // namespace

FirstPass::FirstPass(const Frame& frame, const Kernels& kernels, const Bands& bands, Memory& memory)
    : frame_(frame), kernels_(kernels), bands_(bands) {
  for (const Direction direction : {kDown, kUp}) {
    if (bands.reach(direction) > 0) bands.reserve(buffers_[direction], memory);
  }
  cut_strips();
  jobs_.reserve(strips_.size() + bands.segments().count());
}

void FirstPass::cut_strips() {
  const int threads = bands_.segments().count();
  const int width = frame_.parameters.columns;
  const int paths = bands_.paths_each_way();
  const int directions = std::min(threads, 2);
  for (const Direction direction : {kDown, kUp}) {
    if (bands_.reach(direction) == 0) continue;
    if (paths > 1) {
      // Diagonals tie the columns together. Paths on separate threads each compute the costs again.
      const int together = threads >= directions * paths ? 1 : paths;
      for (int path = 0; path < paths; path += together)
        strips_.push_back({direction, 0, width, path, together});
      continue;
    }
    // Columns are independent, so each thread gets an equal part of both directions laid side by side.
    // Strips meet between blocks, so that each block of costs is kept by one of them.
    const auto edge = [&](int i) {
      const int column = std::max(directions * width * i / threads - direction * width, 0);
      return std::min(round_up(column, kBlockSteps), width);
    };
    for (int i = 0; i < threads; ++i) {
      if (edge(i) < edge(i + 1)) strips_.push_back({direction, edge(i), edge(i + 1), 0, 1});
    }
  }
}

void FirstPass::run(const std::vector<SweepScratch>& scratch, ThreadPool& pool) {
  for (const Strip& strip : strips_) post({strip});
  pool.run(static_cast<int>(scratch.size()), [&](int thread) {
    while (std::optional<Job> job = take()) {
      while (job->bands_crossed < bands_.reach(job->strip.direction)) {
        share_if_wanted(*job);
        cross_band(scratch[thread], *job);
      }
      if (--unfinished_ == 0) changed_.notify();
    }
  });
}

void FirstPass::post(const Job& job) {
  {
    const std::lock_guard lock(mutex_);
    jobs_.push_back(job);
    ++unfinished_;
    ++posted_;
  }
  changed_.notify();
}

std::optional<FirstPass::Job> FirstPass::take() {
  std::optional<Job> job;
  ++idle_threads_;
  while (!job && unfinished_ > 0) {
    changed_.wait([this] { return posted_ > 0 || unfinished_ == 0; });
    const std::lock_guard lock(mutex_);
    if (jobs_.empty()) continue;
    job = jobs_.back();
    jobs_.pop_back();
    --posted_;
  }
  --idle_threads_;
  return job;
}

void FirstPass::share_if_wanted(Job& job) {
  Strip& strip = job.strip;
  const int half = (strip.end - strip.begin) / 2 / kBlockSteps * kBlockSteps;
  if (idle_threads_ <= posted_ || bands_.paths_each_way() > 1 || half < kNarrowestShare ||
      bands_.reach(strip.direction) - job.bands_crossed < kFewestBandsToShare) {
    return;
  }
  Job other = job;
  other.strip.begin = strip.end = strip.begin + half;
  post(other);
}

void FirstPass::cross_band(const SweepScratch& scratch, Job& job) const {
  const Direction direction = job.strip.direction;
  const int band = direction == kDown ? job.bands_crossed : bands_.count() - 1 - job.bands_crossed;
  PathRows kept = bands_.checkpoint(direction, direction == kDown ? band + 1 : band);
  for (int index = 0; index < bands_.sweeps_in_each(); ++index) {
    const bool is_last = index + 1 == bands_.sweeps_in_each();
    PathRows out = is_last && kept != nullptr ? kept : buffers_[direction].after(job.rows);
    Sweep sweep = bands_.sweep(scratch, job.strip, band, index, job.rows, out);
    if (!bands_.keeps_costs()) sweep.costs = nullptr;
    kernels_.advance(frame_, sweep);
    job.rows = out;
  }
  ++job.bands_crossed;
}

}  // namespace resstac::cpu
