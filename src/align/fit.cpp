#include "src/align/fit.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace resstac::align {
namespace {

constexpr double kTolerance = 0.4;  // pixels, up to 640x480
constexpr int kPlanesTried = 48;
constexpr int kMostIterations = 16;
constexpr double kSettled = 0.005;  // pixels
// Each term is drawn to zero by this share of the matches' weight. That keeps it small where they cannot
// tell.
constexpr Terms kRestraint = {0, 0.001, 0.001, 0.004, 0.004};

constexpr int kFewestMatches = 20;
// Shares of the matches.
constexpr double kLooseMajority = 0.7;  // these two, to bring in a new field
constexpr double kTightMajority = 0.58;
constexpr double kVeto = 0.12;       // to keep the held one against it
constexpr double kUndisputed = 0.9;  // to save looking for another

// Multiples of the tolerance.
constexpr double kTight = 0.4;
constexpr double kLoose = 1.5;
constexpr double kHarmlessChange = 0.6;
constexpr double kGreatChange = 3;

constexpr double kLeastArea = 0.4;      // of the view, that the matches spread over
constexpr double kLeastBandArea = 0.2;  // if they span kBandWidth of its width, as the land under a sky does
constexpr double kBandWidth = 0.8;

/// Tukey's biweight is the square of this.
double closeness(double miss, double tolerance) {
  return std::max(0.0, 1 - miss * miss * (1 / (tolerance * tolerance)));
}

template <std::size_t N>
struct Equations {
  Square<N> matrix{};
  Column<N> values{};

  void add(const Terms& basis, double offset, double weight) {
    for (std::size_t i = 0; i < N; ++i) {
      const double weighted = weight * basis[i];
      for (std::size_t j = i; j < N; ++j) matrix[i][j] += weighted * basis[j];
      values[i] += weighted * offset;
    }
  }
};

}  // namespace

std::optional<Field> Fitter::fit(const std::vector<std::optional<Match>>& matches, const Field& held) {
  samples_.clear();
  for (const std::optional<Match>& match : matches) {
    if (match) samples_.push_back({held.basis(match->x, match->y), match->offset, match->weight});
  }
  if (samples_.size() < kFewestMatches) return std::nullopt;
  tolerance_ = kTolerance * std::max(1.0, std::sqrt(held.width / 640.0 * held.height / 480));

  Field field = held;
  field.terms = polish(held.terms);
  bool is_vetoed = false;
  if (share_within(tolerance_, field.terms) < kUndisputed) {
    const Terms rival = polish(best_plane());
    const auto vetoes = std::count_if(samples_.begin(), samples_.end(), [&](const Sample& sample) {
      return std::abs(sample.miss(held.terms)) < kTight * tolerance_ &&
             std::abs(sample.miss(rival)) > tolerance_;
    });
    is_vetoed = static_cast<double>(vetoes) >= kVeto * static_cast<double>(samples_.size());
    if (!is_vetoed) field.terms = rival;
  }
  const double change = (field - held).typical() / tolerance_;
  const bool is_kept = is_vetoed && change < kHarmlessChange;
  if (!is_kept && share_within(kLoose * tolerance_, field.terms) < kLooseMajority) return std::nullopt;
  // A slope can pass near both an object that moved by a pixel and its background, but fits neither tightly.
  // Nor does any field fit a poorly calibrated lens, so this is asked only of a change that such a slope
  // makes.
  if (change >= kHarmlessChange && change < kGreatChange &&
      share_within(kTight * tolerance_, field.terms) < kTightMajority) {
    return std::nullopt;
  }
  if (!is_well_founded(field.terms) || field.bound() > 4 * correctable_offset(held.width, held.height))
    return std::nullopt;
  return field;
}

/// Of some planes through three matches each, the one that most matches are close to.
Terms Fitter::best_plane() const {
  std::uint32_t random = 1;
  Terms best{};
  double best_score = 0;
  for (int attempt = 0; attempt < kPlanesTried; ++attempt) {
    Equations<3> equations;
    for (int i = 0; i < 3; ++i) {
      random = random * 1664525U + 1013904223U;
      const Sample& sample = samples_[(random >> 16U) * samples_.size() >> 16U];
      equations.add(sample.basis, sample.offset, 1);
    }
    const std::optional<Column<3>> plane = solve(equations.matrix, equations.values);
    if (!plane) continue;
    const Terms terms = {(*plane)[0], (*plane)[1], (*plane)[2], 0, 0};
    double score = 0;
    for (const Sample& sample : samples_) score += closeness(sample.miss(terms), tolerance_ / 2);
    if (score > best_score) {
      best_score = score;
      best = terms;
    }
  }
  return best;
}

/// Least squares, again and again, over the matches that are close.
Terms Fitter::polish(Terms terms) const {
  for (int iteration = 0; iteration < kMostIterations; ++iteration) {
    Equations<kTerms> equations;
    for (const Sample& sample : samples_) {
      const double close = closeness(sample.miss(terms), tolerance_);
      if (close > 0) equations.add(sample.basis, sample.offset, sample.weight * close * close);
    }
    for (int i = 1; i < kTerms; ++i) equations.matrix[i][i] += kRestraint[i] * equations.matrix[0][0];
    const std::optional<Terms> next = solve(equations.matrix, equations.values);
    if (!next) break;
    double change = 0;
    for (int i = 0; i < kTerms; ++i) change = std::max(change, std::abs((*next)[i] - terms[i]));
    terms = *next;
    if (change < kSettled) break;
  }
  return terms;
}

double Fitter::share_within(double distance, const Terms& terms) const {
  const auto count = std::count_if(samples_.begin(), samples_.end(), [&](const Sample& sample) {
    return std::abs(sample.miss(terms)) < distance;
  });
  return static_cast<double>(count) / static_cast<double>(samples_.size());
}

bool Fitter::is_well_founded(const Terms& terms) const {
  Equations<3> places;
  for (const Sample& sample : samples_) {
    if (std::abs(sample.miss(terms)) < tolerance_) places.add(sample.basis, 0, 1);
  }
  const Square<3>& sums = places.matrix;
  const double count = sums[0][0];
  if (count < kFewestMatches) return false;
  // Over the whole view, u and v have a variance of 1/3. So these are squared shares of its width and area.
  const auto covariance = [&](int i, int j) {
    return 3 * (sums[i][j] - sums[0][i] * sums[0][j] / count) / count;
  };
  const double width = covariance(1, 1);
  const double area = width * covariance(2, 2) - covariance(1, 2) * covariance(1, 2);
  const double least_area = width > kBandWidth * kBandWidth ? kLeastBandArea : kLeastArea;
  return area > least_area * least_area;
}

}  // namespace resstac::align
