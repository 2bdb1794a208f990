// Small symmetric systems of equations.
#pragma once

#include <array>
#include <cstddef>
#include <optional>

namespace resstac::align {

template <std::size_t N>
using Column = std::array<double, N>;
template <std::size_t N>
using Square = std::array<Column<N>, N>;

/// Reads only the upper triangle. Nothing unless the matrix is positive definite.
template <std::size_t N>
std::optional<Column<N>> solve(Square<N> matrix, Column<N> values) {
  for (std::size_t i = 0; i < N; ++i) {
    if (!(matrix[i][i] > 1e-9)) return std::nullopt;
    for (std::size_t j = i + 1; j < N; ++j) {
      const double factor = matrix[i][j] / matrix[i][i];
      for (std::size_t k = j; k < N; ++k) matrix[j][k] -= factor * matrix[i][k];
      values[j] -= factor * values[i];
    }
  }
  for (std::size_t i = N; i-- > 0;) {
    for (std::size_t j = i + 1; j < N; ++j) values[i] -= matrix[i][j] * values[j];
    values[i] /= matrix[i][i];
  }
  return values;
}

}  // namespace resstac::align
