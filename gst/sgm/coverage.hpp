// How much of a frame has matched.
#pragma once

#include <optional>

namespace resstac::gst::sgm {

/// Shares of the pixels, from 0 to 1.
struct Coverage {
  double density = 0;  // with an estimate
  // With a confident one. Unlike the density, this stays low for bad input whatever the filters do.
  std::optional<double> reliable{};
};

}  // namespace resstac::gst::sgm
