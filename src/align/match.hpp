// From what a probe found to a place that both views show, to a fraction of a pixel.
#pragma once

#include <optional>

#include "src/align/formulas.hpp"

namespace resstac::align {

/// In pixels.
struct Match {
  double x = 0;  // in the right view
  double y = 0;  // in the left view
  double disparity = 0;
  double offset = 0;  // how much lower the right view shows it
  double weight = 0;  // up to 1, for an offset as precise as any

  bool operator==(const Match& other) const {
    return x == other.x && y == other.y && offset == other.offset && weight == other.weight;
  }
};

/// Nothing unless the two patches are alike, up to brightness and contrast, and pin the offset down.
std::optional<Match> refine(const Finding& finding);

}  // namespace resstac::align
