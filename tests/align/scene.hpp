// Rendered pairs whose row error is known exactly.
#pragma once

#include <functional>

#include "src/align/aligner.hpp"
#include "tests/matcher/cases.hpp"

namespace resstac::test {

using Surface = std::function<double(double x, double y)>;

/// Grey values with detail at several scales.
double blotches(double x, double y);

Surface constant(double value);

struct Shot {
  int width = 320;
  int height = 240;
  Surface texture = blotches;
  // These two are functions of the column in the right view and the row in the left one.
  Surface disparity = [](double /*x*/, double y) { return 6.3 + y / 12; };
  Surface offset = constant(0);
  double noise = 2;  // the largest, in grey values
  int frame = 0;     // pans the camera, and seeds the noise

  /// With a range of 48 disparities.
  Case render() const;
};

/// An aligner that corrects, and has seen this pair.
align::Aligner aligner_after(const Case& job);

/// The root mean square of what is left of the offset after the tracker's correction, if any.
double remaining_error(const align::Tracker& tracker, const Shot& shot);

}  // namespace resstac::test
