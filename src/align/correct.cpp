#include "src/align/correct.hpp"

#include <algorithm>
#include <cstring>

namespace resstac::align {
namespace {

/// Calls visit(x, count, row) for each run of pixels whose positions lie between `row` and the next.
template <typename Visit>
void for_each_run(Ramp ramp, int width, Visit visit) {
  for (int x = 0; x < width;) {
    const int position = ramp.start + ramp.slope * x;
    const int fraction = position & (kWholeRow - 1);
    int count = width - x;
    if (ramp.slope > 0) count = std::min(count, (kWholeRow - 1 - fraction) / ramp.slope + 1);
    if (ramp.slope < 0) count = std::min(count, fraction / -ramp.slope + 1);
    visit(x, count, position >> kOffsetBits);
    x += count;
  }
}

const std::uint8_t* row_or_edge(const Plane<const std::uint8_t>& plane, int y) {
  return plane.row(bounded(y, 0, plane.height - 1));
}

}  // namespace

void shift_view(const Correction& correction, const Plane<const std::uint8_t>& view,
                const Plane<std::uint8_t>& shifted, const Kernels& kernels) {
  for (int y = 0; y < view.height; ++y) {
    const Ramp ramp = ramp_of(correction, y);
    for_each_run(ramp, view.width, [&](int x, int count, int row) {
      kernels.blend(row_or_edge(view, row) + x, row_or_edge(view, row + 1) + x,
                    {ramp.start + ramp.slope * x, ramp.slope}, count, shifted.row(y) + x);
    });
  }
}

void shift_mask(const Correction& correction, const Plane<const std::uint8_t>& mask,
                const Plane<std::uint8_t>& shifted) {
  for (int y = 0; y < mask.height; ++y) {
    Ramp ramp = ramp_of(correction, y);
    ramp.start += kWholeRow / 2;
    for_each_run(ramp, mask.width, [&](int x, int count, int row) {
      std::memcpy(shifted.row(y) + x, row_or_edge(mask, row) + x, count);
    });
  }
}

void drop_outside(const Correction& correction, int disparity_offset, const Results& results) {
  for (int i = 0; i < correction.edge_rows; ++i) {
    const int y = edge_row(correction, i);
    const Ramp ramp = ramp_of(correction, y);
    std::uint16_t* estimates = results.disparity.row(y);
    for (int x = 0; x < correction.width; ++x) {
      if (!rests_outside(correction, ramp, x, estimates[x], disparity_offset)) continue;
      estimates[x] = 0;
      if (results.confidence.data != nullptr) results.confidence.row(y)[x] = 0;
    }
  }
}

}  // namespace resstac::align
