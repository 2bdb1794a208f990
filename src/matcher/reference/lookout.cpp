#include "src/matcher/reference/stages.hpp"

namespace resstac::reference {

void find_witnesses(const formulas::Lookout& lookout, const Spots& spots, int spot_y, const Views& views,
                    const Disparity& disparity) {
  const int y = formulas::spot_centre(spot_y, disparity.height);
  const std::uint16_t* values = spots.values.row(spot_y);
  std::uint16_t* witnesses = spots.witnesses.row(spot_y);
  std::fill_n(witnesses, spots.values.width, 0);
  for (int spot_x = 0; spot_x < spots.values.width; ++spot_x) {
    if (values[spot_x] <= lookout.in_range) continue;
    const int x = formulas::spot_centre(spot_x, disparity.width);
    const int estimate = disparity.row(y)[x];
    witnesses[spot_x] =
        estimate != 0 && formulas::explains_texture(views.left.row(y), views.right.row(y), disparity.width, x,
                                                    formulas::whole_disparity(lookout.offset, estimate));
  }
}

NearTally mark_too_near(const formulas::Lookout& lookout, const Spots& spots, int spot_y, const Views& views,
                        const Results& results) {
  using formulas::kSpotSide;
  const int width = results.disparity.width;
  const int height = results.disparity.height;
  const int top = spot_y * kSpotSide;
  const int bottom = std::min(top + kSpotSide, height);
  const bool has_masks = views.left_mask.data != nullptr || views.right_mask.data != nullptr;
  NearTally tally;
  for (int spot_x = 0; spot_x < spots.values.width; ++spot_x) {
    const int disparity = formulas::near_disparity(lookout, zero_outside(spots.values, spot_x, spot_y));
    const auto seen = [&](int x, int y) { return !has_masks || is_seen(views, x, y, disparity); };
    if (disparity == formulas::kNotTooNear ||
        formulas::is_overruled(zero_outside(spots.witnesses, spot_x, spot_y)) ||
        !formulas::is_clear_of_unseen(spot_x, spot_y, width, height, seen)) {
      continue;
    }
    const int left = spot_x * kSpotSide;
    const int right = std::min(left + kSpotSide, width);
    tally.add({(right - left) * (bottom - top), disparity});
    for (int y = top; y < bottom; ++y) {
      for (int x = left; x < right; ++x) {
        const bool is_measured = seen(x, y);
        results.disparity.row(y)[x] = is_measured ? formulas::near_value(lookout, disparity) : 0;
        if (results.confidence.data != nullptr)
          results.confidence.row(y)[x] = is_measured ? lookout.confidence : 0;
      }
    }
  }
  return tally;
}

}  // namespace resstac::reference
