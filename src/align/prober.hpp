// Runs probes: the only part of measuring that reads the views.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "resstac/resstac.hpp"
#include "src/align/kernels.hpp"

namespace resstac::align {

/// What is asked of one frame: probes that follow the rows, and probes of a survey. Either may be empty.
using Work = std::array<Batch, 2>;

class Prober {
 public:
  virtual ~Prober() = default;

  /// May return before the work is done.
  virtual void start(const Views& views, const Work& work) = 0;
  /// A finding for each probe of the last start(), in order. Waits for them.
  virtual const Finding* findings() = 0;
};

/// For views in host memory.
class HostProber final : public Prober {
 public:
  /// No later work is larger than `most`.
  HostProber(const Work& most, const Kernels& kernels);

  void start(const Views& views, const Work& work) override;
  const Finding* findings() override { return findings_.data(); }

  std::uint64_t working_bytes() const;

 private:
  void probe(const Views& views, const Batch& batch, int index, Finding& finding);
  void search(const Plane<const std::uint8_t>& right, const Window& window, const Patch<ReadByte>& patch);

  const Kernels& kernels_;
  std::vector<Finding> findings_;
  std::vector<std::uint8_t> codes_;  // of a window's samples
  std::vector<std::uint8_t> costs_;  // of one of its rows
  std::vector<std::uint32_t> keys_;  // the least of each
};

inline int probes_in(const Work& work) { return work[0].count + work[1].count; }

/// The most rows that a window of this work has.
inline int window_rows_in(const Work& work) {
  return 2 * (work[0].reach > work[1].reach ? work[0].reach : work[1].reach) + 1;
}

}  // namespace resstac::align
