// What every back end needs in order to run the lookout of lookout_formulas.hpp.
#pragma once

#include <cstdint>

#include "src/matcher/engine.hpp"
#include "src/matcher/lookout_formulas.hpp"

namespace resstac {

/// The job of matching the small views.
Parameters lookout_parameters(const Parameters& parameters);

formulas::Lookout lookout_of(const Parameters& parameters);

/// The too-near spots of some rows.
struct NearTally {
  std::int64_t pixels = 0;
  int disparity = formulas::kNotTooNear;  // the largest

  void add(const NearTally& other);
  TooNear summary(const Parameters& parameters) const;
};

}  // namespace resstac
