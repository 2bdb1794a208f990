// The reference's stages, in order.
#include <new>

#include "src/matcher/reference/stages.hpp"

namespace resstac::reference {
namespace {

std::uint64_t bytes_needed(const Parameters& parameters) {
  const std::uint64_t count = parameters.settings.num_disparities;
  const std::uint64_t per_node = 3 * count + sizeof(formulas::Winner) + 2 * sizeof(int) + 7;
  const std::uint64_t per_column = 2 * sizeof(Descriptor) * parameters.rows + 2 * parameters.height;
  const std::uint64_t own = (per_node * parameters.rows + 2 * count * sizeof(int)) * parameters.columns +
                            per_column * parameters.width;
  if (!parameters.has_lookout) return own;
  const Parameters small = lookout_parameters(parameters);
  return own + bytes_needed(small) + std::uint64_t{6} * small.width * small.height;
}

Grey mirror(const Grey& image, Grid<std::uint8_t>& mirrored) {
  for (int y = 0; y < image.height; ++y)
    std::reverse_copy(image.row(y), image.row(y) + image.width, &mirrored(0, y));
  return mirrored.plane<const std::uint8_t>();
}

/// Everything but the lookout.
class Stages {
 public:
  explicit Stages(const Parameters& parameters) : parameters_(parameters) {
    island_.reserve(static_cast<std::size_t>(columns_) * rows_);
  }

  void match(const Views& views, const Results& results) {
    if (settings_.lr_check == LrCheck::exact) match_right_view(views);
    find_winners(views.left, views.right);
    side_ == 1 ? finish_pixels(views, results) : finish_nodes(views, results);
    if (results.confidence.data != nullptr) {
      for (int y = 0; y < height_; ++y) {
        for (int x = 0; x < width_; ++x) {
          if (results.disparity.row(y)[x] == 0) results.confidence.row(y)[x] = 0;
        }
      }
    }
    if (settings_.fill_holes) fill_holes(settings_.min_disparity, views, results.disparity);
  }

 private:
  template <typename Visit>
  void for_each_node(Visit visit) const {
    for (int y = 0; y < rows_; ++y) {
      for (int x = 0; x < columns_; ++x) visit(x, y);
    }
  }

  void find_winners(const Grey& left, const Grey& right) {
    describe(settings_.cost, left, left_descriptors_);
    describe(settings_.cost, right, right_descriptors_);
    compute_costs(parameters_, left, right, left_descriptors_, right_descriptors_, costs_);
    aggregate(parameters_, side_ == 1 ? left : shrink<formulas::kNodeSide>(left, node_greys_), costs_,
              path_rows_, sums_);
    for_each_node([&](int x, int y) { winners_(x, y) = find_winner(parameters_, sums_, x, y); });
  }

  /// In a mirror, the right view is the left one of a pair with the same disparities.
  void match_right_view(const Views& views) {
    find_winners(mirror(views.right, mirrored_right_), mirror(views.left, mirrored_left_));
    for_each_node([&](int x, int y) {
      const formulas::Winner& winner = winners_(x, y);
      mirrored_winners_(x, y) = winner.sum < parameters_.sum_ceiling ? winner.index : kNoWinner;
    });
  }

  bool is_consistent(int x, int y) const {
    if (settings_.lr_check == LrCheck::off) return true;
    const int index = winners_(x, y).index;
    const int right_x = side_ * x - settings_.min_disparity - index;
    if (right_x < 0 || right_x >= width_) return false;
    const int partner = settings_.lr_check == LrCheck::exact
                            ? mirrored_winners_((width_ - 1 - right_x) / side_, y)
                            : find_right_winner(parameters_, sums_, x - index / side_, y);
    return partner != kNoWinner && formulas::distance(partner, index) <= settings_.lr_threshold;
  }

  /// The stored value, or 0 if the winner fails a check.
  int estimate(int x, int y, int confidence) const {
    const formulas::Winner& winner = winners_(x, y);
    if (winner.sum == parameters_.sum_ceiling || !formulas::is_unique(winner, parameters_.uniqueness) ||
        confidence < settings_.min_confidence || !is_consistent(x, y)) {
      return 0;
    }
    int offset = 0;
    if (settings_.subpixel && winner.index > 0 && winner.index + 1 < settings_.num_disparities) {
      offset = side_ == 1 ? formulas::subpixel_offset(winner, settings_.cost == Cost::census_gradient)
                          : find_node_offset(parameters_, costs_, x, y, winner.index);
    }
    return formulas::stored_value(settings_.min_disparity, winner.index, offset);
  }

  void finish_pixels(const Views& views, const Results& results) {
    const Disparity estimates = settings_.median ? spare_.plane() : results.disparity;
    for_each_node([&](int x, int y) {
      const int confidence = formulas::confidence(winners_(x, y), settings_.num_disparities);
      const bool seen = is_seen(views, x, y, settings_.min_disparity + winners_(x, y).index);
      estimates.row(y)[x] = seen ? estimate(x, y, confidence) : 0;
      if (results.confidence.data != nullptr) results.confidence.row(y)[x] = confidence;
    });
    if (settings_.median) filter_median(estimates, results.disparity);
    remove_islands(results.disparity);
    if (parameters_.smoothing)
      smooth(formulas::kSmoothingSpacing, formulas::kSmoothingTolerance, results.disparity, spare_.plane());
  }

  void finish_nodes(const Views& views, const Results& results) {
    Disparity current = estimates_.plane();
    Disparity spare = spare_.plane();
    const Confidence confidence = confidence_.plane();
    for_each_node([&](int x, int y) {
      confidence_(x, y) = rate_node(parameters_, winners_, x, y);
      estimates_(x, y) = estimate(x, y, confidence_(x, y));
    });
    if (settings_.median) {
      require_support(current, spare);
      std::swap(current, spare);
    }
    const auto bridge = [&](int longest) {
      if (!parameters_.bridges_gaps) return;
      bridge_gaps(longest, current, spare, confidence);
      std::swap(current, spare);
    };
    bridge(formulas::kShortBridge);
    remove_islands(current);
    bridge(formulas::kLongBridge);
    if (parameters_.smoothing) smooth_nodes(current, confidence, spare);
    enlarge(parameters_.smoothing, views.left, node_greys_.plane<const std::uint8_t>(), {current, confidence},
            results);
    for (int y = 0; y < height_; ++y)
      hide_unseen(settings_.min_disparity, views, y, 0, width_, results.disparity.row(y));
  }

  void remove_islands(const Disparity& disparity) {
    if (parameters_.largest_speckle == 0) return;
    remove_speckles(parameters_.largest_speckle, formulas::island_tolerance(side_), disparity, visited_,
                    island_);
  }

  Parameters parameters_;
  const Settings& settings_ = parameters_.settings;
  int width_ = parameters_.width;
  int height_ = parameters_.height;
  int side_ = parameters_.node_side;
  int columns_ = parameters_.columns;
  int rows_ = parameters_.rows;
  Grid<Descriptor> left_descriptors_{width_, rows_};
  Grid<Descriptor> right_descriptors_{width_, rows_};
  Grid<std::uint8_t> mirrored_left_{width_, height_};
  Grid<std::uint8_t> mirrored_right_{width_, height_};
  Grid<std::uint8_t> node_greys_{columns_, rows_};
  Grid<std::uint8_t> costs_{columns_, rows_, settings_.num_disparities};
  Grid<int> path_rows_{columns_, 2, settings_.num_disparities};
  Grid<std::uint16_t> sums_{columns_, rows_, settings_.num_disparities};
  Grid<formulas::Winner> winners_{columns_, rows_};
  Grid<int> mirrored_winners_{columns_, rows_};
  Grid<std::uint8_t> confidence_{columns_, rows_};
  Grid<std::uint16_t> estimates_{columns_, rows_};
  Grid<std::uint16_t> spare_{columns_, rows_};
  Grid<std::uint8_t> visited_{columns_, rows_};
  std::vector<int> island_;
};

class Lookout {
 public:
  explicit Lookout(const Parameters& parameters)
      : lookout_(lookout_of(parameters)), small_(lookout_parameters(parameters)) {}

  NearTally mark(const Views& views, const Results& results) {
    stages_.match(
        {shrink<formulas::kSpotSide>(views.left, left_), shrink<formulas::kSpotSide>(views.right, right_)},
        {spots_.plane()});
    const Spots spots{spots_.plane(), witnesses_.plane()};
    for (int y = 0; y < small_.height; ++y) find_witnesses(lookout_, spots, y, views, results.disparity);
    NearTally tally;
    for (int y = 0; y < small_.height; ++y) tally.add(mark_too_near(lookout_, spots, y, views, results));
    return tally;
  }

 private:
  formulas::Lookout lookout_;
  Parameters small_;
  Stages stages_{small_};
  Grid<std::uint8_t> left_{small_.width, small_.height};
  Grid<std::uint8_t> right_{small_.width, small_.height};
  Grid<std::uint16_t> spots_{small_.width, small_.height};
  Grid<std::uint16_t> witnesses_{small_.width, small_.height};
};

class ReferenceEngine final : public Engine {
 public:
  explicit ReferenceEngine(const Parameters& parameters) : parameters_(parameters) {
    if (parameters.has_lookout) lookout_.emplace(parameters);
  }

  TooNear match(const Views& views, const Results& results) override {
    stages_.match(views, results);
    return lookout_ ? lookout_->mark(views, results).summary(parameters_) : TooNear{};
  }

  std::uint64_t working_bytes() const override { return bytes_needed(parameters_); }

 private:
  Parameters parameters_;
  Stages stages_{parameters_};
  std::optional<Lookout> lookout_;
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
