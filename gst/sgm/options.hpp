// The properties of resstacsgm.
#pragma once

#include <gst/gst.h>

#include <cstdint>
#include <optional>

#include "gst/common/owned.hpp"
#include "resstac/resstac.hpp"
#include "src/views.hpp"

namespace resstac::gst::sgm {

/// Times are in nanoseconds.
struct Options : Settings {
  std::optional<Packing> layout;  // of sink_left's frames; unset, as the links and the caps say
  bool swap_views = false;
  int sensor_bits = 0;               // 0: found from the pixels
  std::int64_t sync_tolerance = -1;  // -1: half a frame period
  bool qos = true;
  std::int64_t stall_timeout = 2'000'000'000;  // 0: never
  std::int64_t stats_interval = 0;             // 0: no messages
  bool ignore_eos = false;
  bool fill_gaps = false;
};

/// What matching one pair has shown. Shares are of the view's pixels, from 0 to 1.
struct Measurements {
  double density = 0;  // the share with an estimate
  TooNear too_near{};
  Alignment alignment{};
  // The share with a confident one. Unlike the density, this stays low for bad input whatever the filters do.
  std::optional<double> reliable{};
};

/// The stats property: what the element has done since it started.
struct Statistics {
  std::uint64_t pairs = 0;
  BothSides<std::uint64_t> dropped{};  // frames that found no partner, by sink pad
  std::uint64_t dropped_late = 0;      // pairs
  std::int64_t skew = 0;
  std::uint64_t frame_time = 0;
  Measurements last_pair;
  Backend backend = Backend::automatic;
  int threads = 0;
  std::uint64_t working_bytes = 0;

  Owned<GstStructure> to_structure() const;
};

void install_properties(gpointer element_class);

}  // namespace resstac::gst::sgm
