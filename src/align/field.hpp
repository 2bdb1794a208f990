// The vertical offset between the views, as a smooth function of the place.
#pragma once

#include "src/align/formulas.hpp"
#include "src/align/solve.hpp"

namespace resstac::align {

/// Pitch gives the terms 1 and v v, roll gives u, a change of focal length v, and yaw a trace of u v.
constexpr int kTerms = 5;
using Terms = Column<kTerms>;

/// What the left view shows in row y, the right one shows in column x at row y + at(x, y).
struct Field {
  int width = 0;
  int height = 0;
  Terms terms{};  // pixels, as factors of basis()

  /// 1, u, v, u v and v v - 1/3, where u and v run from -1 to 1 over the view.
  Terms basis(double x, double y) const;
  double at(double x, double y) const;
  /// The root mean square over the view.
  double typical() const;
  /// No offset is larger than this.
  double bound() const;
  Correction in_fixed_point() const;

  Field operator-(const Field& other) const;
};

inline double weighted_sum(const Terms& a, const Terms& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3] + a[4] * b[4];
}

/// From this row error on, in pixels, matching suffers enough to tell the user.
constexpr double kHarmfulRowError = 0.5;

/// The largest offset that is sure to be measured and corrected in views of this size, in pixels.
int correctable_offset(int width, int height);

}  // namespace resstac::align
