#include "src/align/field.hpp"

#include <algorithm>
#include <cmath>

namespace resstac::align {

Terms Field::basis(double x, double y) const {
  const int middle_x = width / 2;
  const int middle_y = height / 2;
  const double u = (x - middle_x) * 2 / width;
  const double v = (y - middle_y) * 2 / height;
  return {1, u, v, u * v, v * v - 1.0 / 3};
}

double Field::at(double x, double y) const { return weighted_sum(terms, basis(x, y)); }

double Field::typical() const {
  // The basis is orthogonal, and these are its mean squares.
  constexpr Terms kMeanSquares = {1, 1.0 / 3, 1.0 / 3, 1.0 / 9, 4.0 / 45};
  double sum = 0;
  for (int i = 0; i < kTerms; ++i) sum += terms[i] * terms[i] * kMeanSquares[i];
  return std::sqrt(sum);
}

double Field::bound() const {
  double sum = 0;
  for (const double term : terms) sum += std::abs(term);
  return sum;
}

Correction Field::in_fixed_point() const {
  const auto fixed = [](double value) { return std::llround(value * (std::int64_t{1} << kTermBits)); };
  const double per_x = 2.0 / width;
  const double per_y = 2.0 / height;
  return {width,
          height,
          std::min(2 * (static_cast<int>(bound()) + 2), height),
          fixed(terms[0] - terms[4] / 3),
          fixed(terms[1] * per_x),
          fixed(terms[2] * per_y),
          fixed(terms[3] * per_x * per_y),
          fixed(terms[4] * per_y * per_y)};
}

Field Field::operator-(const Field& other) const {
  Field difference = *this;
  for (int i = 0; i < kTerms; ++i) difference.terms[i] -= other.terms[i];
  return difference;
}

int correctable_offset(int width, int height) { return std::max({8, (width + 79) / 80, (height + 59) / 60}); }

}  // namespace resstac::align
