#include "src/matcher/reference/stages.hpp"

namespace resstac::reference {

void find_witnesses(const formulas::Lookout& lookout, const Cells& cells, int cell_y, const Views& views,
                    const Disparity& disparity) {
  const int y = formulas::cell_centre(cell_y, disparity.height);
  const std::uint16_t* values = cells.values.row(cell_y);
  std::uint16_t* witnesses = cells.witnesses.row(cell_y);
  std::fill_n(witnesses, cells.values.width, 0);
  for (int cell_x = 0; cell_x < cells.values.width; ++cell_x) {
    if (values[cell_x] <= lookout.in_range) continue;
    const int x = formulas::cell_centre(cell_x, disparity.width);
    const int estimate = disparity.row(y)[x];
    witnesses[cell_x] =
        estimate != 0 && formulas::explains_texture(views.left.row(y), views.right.row(y), disparity.width, x,
                                                    formulas::whole_disparity(lookout.offset, estimate));
  }
}

NearTally mark_too_near(const formulas::Lookout& lookout, const Cells& cells, int cell_y, const Views& views,
                        const Results& results) {
  using formulas::kCellSide;
  const int width = results.disparity.width;
  const int height = results.disparity.height;
  const int top = cell_y * kCellSide;
  const int bottom = std::min(top + kCellSide, height);
  const bool has_masks = views.left_mask.data != nullptr || views.right_mask.data != nullptr;
  NearTally tally;
  for (int cell_x = 0; cell_x < cells.values.width; ++cell_x) {
    const int disparity = formulas::near_disparity(lookout, zero_outside(cells.values, cell_x, cell_y));
    const auto seen = [&](int x, int y) { return !has_masks || is_seen(views, x, y, disparity); };
    if (disparity == formulas::kNotTooNear ||
        formulas::is_overruled(zero_outside(cells.witnesses, cell_x, cell_y)) ||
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
