// NCC costs, which are dear enough to compute once and store. Sums of products run down the columns and along
// the rows, so a cell costs the same whatever the window's size. They stay below 2^24, exact in a float.
#pragma once

namespace resstac::cpu::RESSTAC_ISA {

class Correlator {
 public:
  RESSTAC_INLINE Correlator(const Frame& frame, const NccScratch& scratch)
      : frame_(frame),
        scratch_(scratch),
        width_(frame.parameters.width),
        depth_(frame.depth),
        radius_(frame.parameters.settings.cost == Cost::ncc_5x5 ? 2 : kMaxRadius),
        side_(2 * radius_ + 1),
        first_column_(1 - 2 * radius_ - frame.parameters.settings.min_disparity - kLaneBytes * depth_) {}

  RESSTAC_INLINE void run(int top, int bottom) const {
    __builtin_memset(scratch_.products, 0, sizeof(float) * (width_ + 2 * side_) * depth_ * kLaneBytes);
    // The rows above `top` only fill the window; what they write is overwritten.
    for (int y = top - 2 * radius_; y < bottom; ++y) {
      const int row = formulas::greater(y, top);
      const int leaving = formulas::greater(y - radius_ - 1, top - radius_);
      deal(frame_.grey[kRight].row(y + radius_), scratch_.dealt[0]);
      deal(frame_.grey[kRight].row(leaving), scratch_.dealt[1]);
      if (y >= top) {
        measure_patches(kRight, y, 1.0F);
        deal(scratch_.patches[0], scratch_.dealt[2]);
        deal(scratch_.patches[1], scratch_.dealt[3]);
        measure_patches(kLeft, y, static_cast<float>(-side_ * side_));
      }
      correlate_row(frame_.grey[kLeft].row(y + radius_), frame_.grey[kLeft].row(leaving), y > top,
                    frame_.ncc_costs.row(row));
    }
  }

 private:
  static constexpr int kParts = kFloatVectorsPerLane;

  template <typename T>
  RESSTAC_INLINE void deal(const T* row, float* piles) const {
    const int* places = scratch_.places - first_column_;
    const int end = formulas::lesser(width_ + radius_, first_column_ + ncc_columns(width_, depth_));
    for (int x = formulas::greater(-radius_, first_column_); x < end; ++x) piles[places[x]] = row[x];
  }

  /// formulas::patch_of() along a row. Stores each patch's sum divided by `divisor`, and its weight.
  RESSTAC_INLINE void measure_patches(int view, int y, float divisor) const {
    for (int x = -radius_; x < width_ + radius_; x += kIntsPerVector) {
      Ints sum{};
      Ints squares{};
      for (int dy = -radius_; dy <= radius_; ++dy) {
        const Ints pixel = load_ints(frame_.grey[view].row(y + dy) + x);
        sum += pixel;
        squares += pixel * pixel;
      }
      store(scratch_.moments[0] + x, sum);
      store(scratch_.moments[1] + x, squares);
    }
    const int pixels = side_ * side_;
    for (int x = 0; x < width_; x += kIntsPerVector) {
      Ints sum{};
      Ints squares{};
      for (int dx = -radius_; dx <= radius_; ++dx) {
        sum += load<Ints>(scratch_.moments[0] + x + dx);
        squares += load<Ints>(scratch_.moments[1] + x + dx);
      }
      const auto spread = as<Ints>(as<Longs>(squares) * pixels - as<Longs>(sum) * as<Longs>(sum));
      const Floats weight =
          square_root(static_cast<float>(formulas::kNccScale * pixels) / to_floats(at_least(spread, 1)));
      store(scratch_.patches[0] + x, to_floats(sum) / divisor);
      store(scratch_.patches[1] + x, as<Ints>(weight) & (spread > 0));
    }
  }

  RESSTAC_INLINE void correlate_row(const std::uint8_t* entering, const std::uint8_t* leaving,
                                    bool has_leaving, std::uint8_t* costs) const {
    Floats windows[kMaxDepth][kParts];
    for (int k = 0; k < depth_; ++k) unrolled<kParts>([&](int p) { windows[k][p] = Floats{}; });
    const std::ptrdiff_t window_span = side_ * depth_ * kParts;
    Floats* column = reinterpret_cast<Floats*>(scratch_.products) + window_span;
    costs -= 2 * radius_ * depth_ * kLaneBytes;
    // The window of pixel x is complete with column x + radius. Pixels left of the image land in the margin.
    for (int x = -2 * radius_; x < width_; ++x) {
      const Floats left_entering = splat<float>(entering[x + radius_]);
      const Floats left_leaving = splat<float>(has_leaving ? -leaving[x + radius_] : 0);
      const Floats minus_mean = splat(scratch_.patches[0][x]);
      const Floats weight = splat(scratch_.patches[1][x]);
      const int* places = scratch_.places + x + 2 * radius_ + depth_ - 1;
      for (int k = 0; k < depth_; ++k, costs += kLaneBytes) {
        const int ahead = places[radius_ - k];
        const int centre = places[-k];
        Ints scaled[kParts];
        unrolled<kParts>([&](int p) {
          const auto right = [&](int pile, int place) {
            return load<Floats>(scratch_.dealt[pile] + place + p * kIntsPerVector);
          };
          const Floats products = multiply_add(left_entering, right(0, ahead),
                                               multiply_add(left_leaving, right(1, ahead), *column));
          const Floats window = windows[k][p] + (products - column[-window_span]);
          *column++ = products;
          windows[k][p] = window;
          const Floats covariance = multiply_add(minus_mean, right(2, centre), window);
          scaled[p] = to_ints(covariance * weight * right(3, centre));
        });
        static_assert(formulas::kNccScale == UINT8_MAX);
        store(costs, ~clamp_to_bytes(scaled));
      }
    }
  }

  const Frame& frame_;
  const NccScratch scratch_;
  const int width_;
  const int depth_;
  const int radius_;
  const int side_;
  const int first_column_;  // of the right view, at place 0
};

RESSTAC_STAGE void correlate(const Frame& frame, const NccScratch& scratch, int top, int bottom) {
  Correlator(frame, scratch).run(top, bottom);
}

}  // namespace resstac::cpu::RESSTAC_ISA
