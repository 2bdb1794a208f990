// Works outwards through each segment: redoes a band's inward paths from its checkpoint, adds all the others,
// and has the winners while the band is in the cache.
//
// Only a band's backward sweeps need the band before. So threads can share a segment without repeating any
// work: each takes the next band, sweeps it forward, and waits for its turn to sweep back.
#pragma once

#include <atomic>
#include <vector>

#include "src/matcher/cpu/bands.hpp"
#include "src/matcher/cpu/signal.hpp"

namespace resstac::cpu {

/// Takes each row's winners. Calls with the same `thread` never overlap.
class WinnerSink {
 public:
  virtual void take(int thread, int y, const WinnerRows& row) = 0;

 protected:
  ~WinnerSink() = default;
};

class SecondPass {
 public:
  SecondPass(const Frame& frame, const Kernels& kernels, const Bands& bands, Memory& memory);

  /// With scratch for each thread.
  void run(const std::vector<SweepScratch>& scratch, bool finds_runners_up, WinnerSink& sink,
           ThreadPool& pool);

 private:
  /// Its bands take turns, counted from the middle of the image.
  struct Segment {
    Direction inward = kDown;
    int first_band = 0;
    int turns = 0;
    std::atomic<int> taken{0};
    std::atomic<int> finished{0};
    std::atomic<int> threads{0};
    Signal turn_ended;
    PathBuffer buffer;
    PathRows outward = nullptr;  // for the thread whose turn it is

    int band_of(int turn) const { return inward == kDown ? first_band - turn : first_band + turn; }
  };

  struct Workspace {
    PathBuffer inward;
    WinnerRows winners{};  // for a band
  };

  void reserve(Workspace& workspace, Memory& memory) const;
  /// The one with the most bands left for each thread, or null if none has any.
  Segment* neediest_segment();
  Strip strip_of(const Segment& segment) const;
  void sweep_forward(const Segment& segment, int band, const SweepScratch& scratch,
                     const PathBuffer& buffer) const;
  void sweep_backward(Segment& segment, int band, const SweepScratch& scratch,
                      const WinnerRows& winners) const;
  void report(const Segment& segment, int band, const WinnerRows& winners, int thread,
              WinnerSink& sink) const;

  const Frame& frame_;
  const Kernels& kernels_;
  const Bands& bands_;
  std::vector<Segment> segments_;
  std::vector<Workspace> workspaces_;
};

}  // namespace resstac::cpu
