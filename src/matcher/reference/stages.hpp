// The scalar reference, which defines the result. docs/method.md gives the same steps as equations.
#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <vector>

#include "src/matcher/engine.hpp"
#include "src/matcher/formulas.hpp"

namespace resstac::reference {

using Grey = Plane<const std::uint8_t>;
using Disparity = Plane<std::uint16_t>;

/// `depth` values for each pixel.
template <typename T>
class Grid {
 public:
  Grid(int width, int height, int depth = 1)
      : width_(width), height_(height), depth_(depth), values_(index(0, height)) {}

  T& operator()(int x, int y, int i = 0) { return values_[index(x, y) + i]; }
  const T& operator()(int x, int y, int i = 0) const { return values_[index(x, y) + i]; }
  void fill(T value) { std::fill(values_.begin(), values_.end(), value); }

  template <typename Pixel = T>
  Plane<Pixel> plane() {
    return {values_.data(), width_, height_, static_cast<std::ptrdiff_t>(width_ * sizeof(T))};
  }

 private:
  std::size_t index(int x, int y) const { return (static_cast<std::size_t>(y) * width_ + x) * depth_; }

  int width_;
  int height_;
  int depth_;
  std::vector<T> values_;
};

/// The pixels around (x, y), with the image's edge repeated outwards.
inline auto around(const Grey& image, int x, int y) {
  return [&image, x, y](int dx, int dy) -> int {
    return image.row(std::clamp(y + dy, 0, image.height - 1))[std::clamp(x + dx, 0, image.width - 1)];
  };
}

/// What the costs need to know of a pixel; each cost fills its own part.
struct Descriptor {
  std::uint64_t census = 0;
  int gradient = 0;
  formulas::Patch patch{};
};

void describe(Cost cost, const Grey& image, Grid<Descriptor>& descriptors);

/// C(p, d).
void compute_costs(const Parameters& parameters, const Grey& left, const Grey& right,
                   const Grid<Descriptor>& left_descriptors, const Grid<Descriptor>& right_descriptors,
                   Grid<std::uint8_t>& costs);

/// S(p, d). `path_rows` is scratch for two rows of L(p, d).
void aggregate(const Parameters& parameters, const Grey& left, const Grid<std::uint8_t>& costs,
               Grid<int>& path_rows, Grid<std::uint16_t>& sums);

formulas::Winner find_winner(const Parameters& parameters, const Grid<std::uint16_t>& sums, int x, int y);

constexpr int kNoWinner = -1;

/// The index that minimises S(x + d, d) for pixel x of the right view, or kNoWinner.
int find_right_winner(const Parameters& parameters, const Grid<std::uint16_t>& sums, int x, int y);

/// Whether both cameras saw the left pixel (x, y) and its match, as far as the masks tell.
bool is_seen(const Views& views, int x, int y, int disparity);

/// The lower median of the estimates in each 3x3 window, if enough of them support it. A hole stays a hole.
void filter_median(const Disparity& input, const Disparity& output);

/// Removes 4-connected islands of at most `largest` pixels. The last two arguments are scratch.
void remove_speckles(int largest, const Disparity& disparity, Grid<std::uint8_t>& visited,
                     std::vector<int>& island);

/// formulas::smoothed() along the rows, then along the columns.
void smooth(const Disparity& disparity, const Disparity& scratch);

/// Gives each hole the smaller of the nearest estimates in its row, unless a camera did not see it.
void fill_holes(int min_disparity, const Views& views, const Disparity& disparity);

std::unique_ptr<Engine> make_engine(const Parameters& parameters);

}  // namespace resstac::reference
