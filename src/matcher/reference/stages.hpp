// The scalar reference, which defines the result. docs/method.md gives the same steps as equations.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <memory>
#include <vector>

#include "src/matcher/lookout.hpp"

namespace resstac::reference {

using Grey = Plane<const std::uint8_t>;
using Disparity = Plane<std::uint16_t>;
using Confidence = Plane<std::uint8_t>;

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

template <typename Pixel>
bool contains(const Plane<Pixel>& plane, int x, int y) {
  return x >= 0 && x < plane.width && y >= 0 && y < plane.height;
}

/// The stored values around (x, y), with holes outside the image.
inline auto zero_outside(const Disparity& plane, int x, int y) {
  return [&plane, x, y](int dx, int dy) -> int {
    return contains(plane, x + dx, y + dy) ? plane.row(y + dy)[x + dx] : 0;
  };
}

/// The means of the image's squares.
template <int Side>
Grey shrink(const Grey& image, Grid<std::uint8_t>& small) {
  for (int y = 0; y < image.height; y += Side) {
    for (int x = 0; x < image.width; x += Side)
      small(x / Side, y / Side) = formulas::mean_of_square<Side>(around(image, x, y));
  }
  return small.plane<const std::uint8_t>();
}

/// What the costs need to know of a pixel; each cost fills its own part.
struct Descriptor {
  std::uint64_t census = 0;
  std::array<int, formulas::kNodeSamples> gradients{};
  formulas::Patch patch{};
};

/// At every column, in each row of nodes.
void describe(Cost cost, const Grey& image, Grid<Descriptor>& descriptors);

/// C(p, d).
void compute_costs(const Parameters& parameters, const Grey& left, const Grey& right,
                   const Grid<Descriptor>& left_descriptors, const Grid<Descriptor>& right_descriptors,
                   Grid<std::uint8_t>& costs);

/// S(p, d). `left` has a grey value for each node. `path_rows` is scratch for two rows of L(p, d).
void aggregate(const Parameters& parameters, const Grey& left, const Grid<std::uint8_t>& costs,
               Grid<int>& path_rows, Grid<std::uint16_t>& sums);

formulas::Winner find_winner(const Parameters& parameters, const Grid<std::uint16_t>& sums, int x, int y);

constexpr int kNoWinner = -1;

/// The index i that minimises S(x + i / node_side, i), or kNoWinner. Those cells share one node's width of
/// the right view: the one that index 0 pairs with column x.
int find_right_winner(const Parameters& parameters, const Grid<std::uint16_t>& sums, int x, int y);

/// Whether both cameras saw the left pixel (x, y) and its match, as far as the masks tell.
bool is_seen(const Views& views, int x, int y, int disparity);

/// Drops the estimates in columns [begin, end) of row y that a camera did not see.
void hide_unseen(int min_disparity, const Views& views, int y, int begin, int end, std::uint16_t* row);

/// The lower median of the estimates in each 3x3 window, if enough of them support it. A hole stays a hole.
void filter_median(const Disparity& input, const Disparity& output);

/// Removes 4-connected islands of at most `largest` nodes. The last two arguments are scratch.
void remove_speckles(int largest, int tolerance, const Disparity& disparity, Grid<std::uint8_t>& visited,
                     std::vector<int>& island);

/// formulas::smoothed() along the rows, then along the columns. Given `confidence`, only the doubtful change.
void smooth(int spacing, int tolerance, const Disparity& disparity, const Disparity& scratch,
            const Confidence& confidence = {});

/// Gives each hole the smaller of the nearest estimates in its row, unless a camera did not see it.
void fill_holes(int min_disparity, const Views& views, const Disparity& disparity);

/// formulas::node_offset() for an index inside the range. The row's first and last node repeat outwards.
int find_node_offset(const Parameters& parameters, const Grid<std::uint8_t>& costs, int x, int y, int index);

/// formulas::node_confidence().
int rate_node(const Parameters& parameters, const Grid<formulas::Winner>& winners, int x, int y);

/// Drops the estimates that too few in their 3x3 window are near to.
void require_support(const Disparity& input, const Disparity& output);

/// Interpolates across vertical gaps of up to `longest` nodes, and lowers the confidence there.
void bridge_gaps(int longest, const Disparity& input, const Disparity& output, const Confidence& confidence);

void smooth_nodes(const Disparity& disparity, const Confidence& confidence, const Disparity& scratch);

/// Gives each pixel the value and confidence of the node that it follows, or if `blends`,
/// formulas::enlarged().
void enlarge(bool blends, const Grey& left, const Grey& node_greys, const Results& nodes,
             const Results& results);

/// The small views' stored values, and for each what formulas::is_overruled() asks.
struct Spots {
  Disparity values;
  Disparity witnesses;
};

/// Fills one row of the witnesses.
void find_witnesses(const formulas::Lookout& lookout, const Spots& spots, int spot_y, const Views& views,
                    const Disparity& disparity);

/// Once all witnesses are found, overwrites the results under the too-near spots of one row.
NearTally mark_too_near(const formulas::Lookout& lookout, const Spots& spots, int spot_y, const Views& views,
                        const Results& results);

std::unique_ptr<Engine> make_engine(const Parameters& parameters);

}  // namespace resstac::reference
