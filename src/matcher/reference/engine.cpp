// The reference's stages, in order.
#include <new>

#include "src/matcher/reference/stages.hpp"

namespace resstac::reference {
namespace {

std::uint64_t bytes_needed(const Parameters& parameters) {
  const std::uint64_t count = parameters.settings.num_disparities;
  const std::uint64_t per_pixel = 3 * count + 2 * sizeof(Descriptor) + 2 * sizeof(int) + 5;
  return (per_pixel * parameters.height + 2 * count * sizeof(int)) * parameters.width;
}

Grey mirror(const Grey& image, Grid<std::uint8_t>& mirrored) {
  for (int y = 0; y < image.height; ++y)
    std::reverse_copy(image.row(y), image.row(y) + image.width, &mirrored(0, y));
  return mirrored.plane<const std::uint8_t>();
}

class ReferenceEngine final : public Engine {
 public:
  explicit ReferenceEngine(const Parameters& parameters) : parameters_(parameters) {
    island_.reserve(static_cast<std::size_t>(width_) * height_);
  }

  void match(const Views& views, const Results& results) override {
    if (settings_.lr_check == LrCheck::exact) match_right_view(views);
    compute_sums(views.left, views.right);
    if (settings_.lr_check == LrCheck::approximate) {
      for_each_pixel(
          [&](int x, int y) { right_winners_(x, y) = find_right_winner(parameters_, sums_, x, y); });
    }

    const Disparity estimates = settings_.median ? unfiltered_.plane() : results.disparity;
    for_each_pixel([&](int x, int y) {
      const formulas::Winner winner = find_winner(parameters_, sums_, x, y);
      const int confidence = formulas::confidence(winner, settings_.num_disparities);
      const bool kept = passes_checks(views, winner, x, y) && confidence >= settings_.min_confidence;
      estimates.row(y)[x] = kept ? value_of(winner) : 0;
      if (results.confidence.data != nullptr) results.confidence.row(y)[x] = confidence;
    });

    if (settings_.median) filter_median(estimates, results.disparity);
    if (settings_.speckle_size > 0)
      remove_speckles(settings_.speckle_size, results.disparity, visited_, island_);
    if (parameters_.smoothing) smooth(results.disparity, unfiltered_.plane());
    if (results.confidence.data != nullptr) {
      for_each_pixel([&](int x, int y) {
        if (results.disparity.row(y)[x] == 0) results.confidence.row(y)[x] = 0;
      });
    }
    if (settings_.fill_holes) fill_holes(settings_.min_disparity, views, results.disparity);
  }

  std::uint64_t working_bytes() const override { return bytes_needed(parameters_); }

 private:
  template <typename Visit>
  void for_each_pixel(Visit visit) const {
    for (int y = 0; y < height_; ++y) {
      for (int x = 0; x < width_; ++x) visit(x, y);
    }
  }

  void compute_sums(const Grey& left, const Grey& right) {
    describe(settings_.cost, left, left_descriptors_);
    describe(settings_.cost, right, right_descriptors_);
    compute_costs(parameters_, left, right, left_descriptors_, right_descriptors_, costs_);
    aggregate(parameters_, left, costs_, path_rows_, sums_);
  }

  /// In a mirror, the right view is the left one of a pair with the same disparities.
  void match_right_view(const Views& views) {
    compute_sums(mirror(views.right, mirrored_right_), mirror(views.left, mirrored_left_));
    for_each_pixel([&](int x, int y) {
      const formulas::Winner winner = find_winner(parameters_, sums_, width_ - 1 - x, y);
      right_winners_(x, y) = winner.sum < parameters_.sum_ceiling ? winner.index : kNoWinner;
    });
  }

  bool passes_checks(const Views& views, const formulas::Winner& winner, int x, int y) const {
    const int disparity = settings_.min_disparity + winner.index;
    if (winner.sum == parameters_.sum_ceiling || !formulas::is_unique(winner, settings_.uniqueness) ||
        !is_seen(views, x, y, disparity)) {
      return false;
    }
    if (settings_.lr_check == LrCheck::off) return true;
    const int right_x = x - disparity;
    return right_x >= 0 && right_x < width_ && right_winners_(right_x, y) != kNoWinner &&
           formulas::distance(right_winners_(right_x, y), winner.index) <= settings_.lr_threshold;
  }

  int value_of(const formulas::Winner& winner) const {
    const bool refine =
        settings_.subpixel && winner.index > 0 && winner.index + 1 < settings_.num_disparities;
    const int offset =
        refine ? formulas::subpixel_offset(winner, settings_.cost == Cost::census_gradient) : 0;
    return formulas::stored_value(settings_.min_disparity, winner.index, offset);
  }

  Parameters parameters_;
  const Settings& settings_ = parameters_.settings;
  int width_ = parameters_.width;
  int height_ = parameters_.height;
  Grid<Descriptor> left_descriptors_{width_, height_};
  Grid<Descriptor> right_descriptors_{width_, height_};
  Grid<std::uint8_t> mirrored_left_{width_, height_};
  Grid<std::uint8_t> mirrored_right_{width_, height_};
  Grid<std::uint8_t> costs_{width_, height_, settings_.num_disparities};
  Grid<int> path_rows_{width_, 2, settings_.num_disparities};
  Grid<std::uint16_t> sums_{width_, height_, settings_.num_disparities};
  Grid<int> right_winners_{width_, height_};
  Grid<std::uint16_t> unfiltered_{width_, height_};
  Grid<std::uint8_t> visited_{width_, height_};
  std::vector<int> island_;
};

}  // namespace

std::unique_ptr<Engine> make_engine(const Parameters& parameters) {
  const std::uint64_t bytes = bytes_needed(parameters);
  check_working_bytes(parameters, bytes);
  try {
    return std::make_unique<ReferenceEngine>(parameters);
  } catch (const std::bad_alloc&) {
    throw out_of_memory(parameters, bytes);
  }
}

}  // namespace resstac::reference
