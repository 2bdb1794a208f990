#include "src/matcher/reference/stages.hpp"

namespace resstac::reference {

NearTally mark_too_near(const formulas::Lookout& lookout, const Disparity& cells, int cell_y,
                        const Views& views, const Results& results) {
  using formulas::kCellSide;
  const int width = results.disparity.width;
  const int height = results.disparity.height;
  const int top = cell_y * kCellSide;
  const int bottom = std::min(top + kCellSide, height);
  NearTally tally;
  for (int cell_x = 0; cell_x < cells.width; ++cell_x) {
    const int disparity = formulas::near_disparity(lookout, zero_outside(cells, cell_x, cell_y));
    const auto seen = [&](int x, int y) { return is_seen(views, x, y, disparity); };
    if (disparity == formulas::kNotTooNear ||
        !formulas::is_clear_of_unseen(cell_x, cell_y, width, height, seen)) {
      continue;
    }
    const int left = cell_x * kCellSide;
    const int right = std::min(left + kCellSide, width);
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
