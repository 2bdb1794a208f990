// The census costs, from the features that costs.cu stores.
#pragma once

#include "cuda/kernels/pairs.cuh"
#include "cuda/kernels/paths.hpp"
#include "src/matcher/node_formulas.hpp"

namespace resstac {
namespace cuda {

template <Cost kCost>
struct CostTraits {
  static constexpr int kSide = formulas::node_side_of(kCost);
  static constexpr bool kRowsOmitCost = formulas::rows_omit_cost(kCost);
};

// Each costs() compares one feature of the left view with two of the right, for the two halves of a pair.

struct Census5x5 : CostTraits<Cost::census_5x5> {
  using Feature = std::uint32_t;
  RESSTAC_DEVICE static Pair costs(Feature left, Feature low, Feature high) {
    return __popc(left ^ low) + __popc(left ^ high) * 0x10000U;
  }
};

struct Census9x7 : CostTraits<Cost::census_9x7> {
  using Feature = unsigned long long;
  RESSTAC_DEVICE static Pair costs(Feature left, Feature low, Feature high) {
    return __popcll(left ^ low) + __popcll(left ^ high) * 0x10000U;
  }
};

/// A census in the low half, and in each byte of the high half a gradient or nothing.
struct GradientFeatures {
  using Feature = std::uint32_t;
  RESSTAC_DEVICE static Pair census_costs(Feature left, Feature low, Feature high) {
    constexpr Feature kCensus = 0xffff;
    return __popc((left ^ low) & kCensus) + __popc((left ^ high) & kCensus) * 0x10000U;
  }
  RESSTAC_DEVICE static unsigned gradient_distances(Feature left, Feature low, Feature high) {
    return __vabsdiffu4(__byte_perm(left, left, 0x7632), __byte_perm(low, high, 0x7632));
  }
};

struct CensusGradient : CostTraits<Cost::census_gradient>, GradientFeatures {
  RESSTAC_DEVICE static Pair costs(Feature left, Feature low, Feature high) {
    return census_costs(left, low, high) +
           least(gradient_distances(left, low, high), both(formulas::kGradientCostLimit));
  }
};

struct CensusBlock : CostTraits<Cost::census_block>, GradientFeatures {
  RESSTAC_DEVICE static Pair costs(Feature left, Feature low, Feature high) {
    const unsigned distances = gradient_distances(left, low, high);
    const Pair limit = both(formulas::kSampleGradientLimit);
    return census_costs(left, low, high) + least(__byte_perm(distances, 0, 0x4240), limit) +
           least(__byte_perm(distances, 0, 0x4341), limit);
  }
};

/// NCC is too dear to compute once for every path.
struct StoredCost : CostTraits<Cost::ncc_5x5> {};

/// One row of the features of both views, by pixel. Outside the image they are zero, and no cost depends on
/// them.
template <typename Feature>
class FeatureRow {
 public:
  RESSTAC_DEVICE FeatureRow(const CostInputs& inputs, int y)
      : first_(y * (static_cast<int>(inputs.left_features.stride) / int{sizeof(Feature)})) {}

  RESSTAC_DEVICE Feature left(const CostInputs& inputs, int x) const {
    return is_within(x, inputs.width) ? at(inputs.left_features, x) : 0;
  }
  RESSTAC_DEVICE Feature right(const CostInputs& inputs, int x, bool wanted = true) const {
    return wanted && is_within(x, inputs.width) ? at(inputs.right_features, x) : 0;
  }

 private:
  RESSTAC_DEVICE Feature at(const Rows<const std::uint8_t>& features, int x) const {
    return __ldg(reinterpret_cast<const Feature*>(features.data) + (first_ + x));
  }

  int first_;  // the two views have one stride
};

}  // namespace cuda
}  // namespace resstac
