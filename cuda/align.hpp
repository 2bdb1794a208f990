// Measures and corrects the rows of frames that are on the device. Only the probes' findings come to the
// host.
#pragma once

#include "cuda/device.hpp"
#include "src/align/tracker.hpp"

namespace resstac::cuda {

class DeviceProber final : public align::Prober {
 public:
  /// No later work is larger than `most`. The stream outlives this.
  DeviceProber(const align::Work& most, const Stream& stream);
  ~DeviceProber() override { stream_.drain(); }  // a copy into its memory may be under way

  void start(const Views& views, const align::Work& work) override;
  const align::Finding* findings() override;

 private:
  const Stream& stream_;
  Buffer choices_;
  Buffer keys_;
  Buffer findings_;
  Buffer host_findings_;
  Event done_;
};

/// As align::Aligner, for planes in device memory. Each call queues its work; only a first frame waits for
/// it.
class DeviceAligner {
 public:
  /// The settings and the size have been checked. The stream outlives this.
  DeviceAligner(const Settings& settings, int width, int height, bool may_correct, const Stream& stream);

  Views prepare(const Views& views);
  void finish(const Results& results) const;

  align::Tracker& tracker() { return tracker_; }
  const align::Tracker& tracker() const { return tracker_; }

 private:
  int width_;
  int height_;
  int disparity_offset_;
  const Stream& stream_;
  align::Tracker tracker_;
  Buffer right_;
  Buffer right_mask_;
  DeviceProber prober_;
};

}  // namespace resstac::cuda
