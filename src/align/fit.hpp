// Finds the field that the matches agree on, and judges whether to believe it.
#pragma once

#include <optional>
#include <vector>

#include "src/align/field.hpp"
#include "src/align/match.hpp"

namespace resstac::align {

class Fitter {
 public:
  /// fit() allocates nothing for up to so many matches.
  explicit Fitter(int most_matches) { samples_.reserve(most_matches); }

  /// `held` is what was believed so far. It gives way only when next to nothing supports it any more.
  /// Nothing if the matches are few, crowded into one part of the view, or at odds with each other.
  std::optional<Field> fit(const std::vector<std::optional<Match>>& matches, const Field& held);

 private:
  struct Sample {
    Terms basis;
    double offset;
    double weight;

    double miss(const Terms& terms) const { return offset - weighted_sum(terms, basis); }
  };

  Terms best_plane() const;
  Terms polish(Terms terms) const;
  double share_within(double distance, const Terms& terms) const;
  bool is_well_founded(const Terms& terms) const;

  std::vector<Sample> samples_;
  double tolerance_ = 0;  // a match that misses a field by this much has no say in it
};

}  // namespace resstac::align
