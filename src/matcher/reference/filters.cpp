#include <array>

#include "src/matcher/reference/stages.hpp"

namespace resstac::reference {
namespace {

std::uint16_t median_around(const Disparity& input, int x, int y) {
  std::array<std::uint16_t, 9> window{};
  int holes = 0;
  for (int i = 0; i < 9; ++i) {
    window[i] = zero_outside(input, x, y)(i % 3 - 1, i / 3 - 1);
    if (window[i] == 0) ++holes;
  }
  std::sort(window.begin(), window.end());
  const std::uint16_t median = window[holes + (8 - holes) / 2];
  const auto support = std::count_if(window.begin(), window.end(), [median](int value) {
    return formulas::is_near(value, median, formulas::kMedianTolerance);
  });
  return support >= formulas::kMedianSupport ? median : 0;
}

/// Lists the pixels of the island that holds (x, y), as y * width + x.
void collect_island(int tolerance, const Disparity& disparity, int x, int y, Grid<std::uint8_t>& visited,
                    std::vector<int>& island) {
  island.assign(1, y * disparity.width + x);
  visited(x, y) = 1;
  for (std::size_t next = 0; next < island.size(); ++next) {
    const int px = island[next] % disparity.width;
    const int py = island[next] / disparity.width;
    for (const auto& [qx, qy] : {std::pair{px - 1, py}, {px + 1, py}, {px, py - 1}, {px, py + 1}}) {
      if (contains(disparity, qx, qy) && visited(qx, qy) == 0 &&
          formulas::are_joined(disparity.row(py)[px], disparity.row(qy)[qx], tolerance)) {
        visited(qx, qy) = 1;
        island.push_back(qy * disparity.width + qx);
      }
    }
  }
}

void smooth_along(int dx, int dy, int tolerance, const Confidence& confidence, const Disparity& input,
                  const Disparity& output) {
  for (int y = 0; y < input.height; ++y) {
    for (int x = 0; x < input.width; ++x) {
      const auto value = [&](int i) { return zero_outside(input, x, y)(i * dx, i * dy); };
      const bool stays =
          confidence.data != nullptr && confidence.row(y)[x] > formulas::kWideSmoothingConfidence;
      output.row(y)[x] = stays ? value(0) : formulas::smoothed(tolerance, value);
    }
  }
}

}  // namespace

bool is_seen(const Views& views, int x, int y, int disparity) {
  if (views.left_mask.data != nullptr && views.left_mask.row(y)[x] == 0) return false;
  const int right_x = x - disparity;
  return views.right_mask.data == nullptr || right_x < 0 || right_x >= views.right_mask.width ||
         views.right_mask.row(y)[right_x] != 0;
}

void hide_unseen(int min_disparity, const Views& views, int y, int begin, int end, std::uint16_t* row) {
  for (int x = begin; x < end; ++x) {
    if (!is_seen(views, x, y, formulas::whole_disparity(min_disparity, row[x]))) row[x] = 0;
  }
}

void filter_median(const Disparity& input, const Disparity& output) {
  for (int y = 0; y < input.height; ++y) {
    for (int x = 0; x < input.width; ++x)
      output.row(y)[x] = input.row(y)[x] == 0 ? 0 : median_around(input, x, y);
  }
}

void remove_speckles(int largest, int tolerance, const Disparity& disparity, Grid<std::uint8_t>& visited,
                     std::vector<int>& island) {
  visited.fill(0);
  for (int y = 0; y < disparity.height; ++y) {
    for (int x = 0; x < disparity.width; ++x) {
      if (visited(x, y) != 0) continue;
      collect_island(tolerance, disparity, x, y, visited, island);
      if (island.size() > static_cast<std::size_t>(largest)) continue;
      for (const int pixel : island) disparity.row(pixel / disparity.width)[pixel % disparity.width] = 0;
    }
  }
}

void smooth(int spacing, int tolerance, const Disparity& disparity, const Disparity& scratch,
            const Confidence& confidence) {
  smooth_along(spacing, 0, tolerance, confidence, disparity, scratch);
  smooth_along(0, spacing, tolerance, confidence, scratch, disparity);
}

void fill_holes(int min_disparity, const Views& views, const Disparity& disparity) {
  for (int y = 0; y < disparity.height; ++y) {
    std::uint16_t* row = disparity.row(y);
    for (int begin = 0, end = 0; begin < disparity.width; begin = ++end) {
      while (end < disparity.width && row[end] == 0) ++end;
      const int before = begin > 0 ? row[begin - 1] : 0;
      const int after = end < disparity.width ? row[end] : 0;
      const int value = before != 0 && after != 0 ? std::min(before, after) : before + after;
      for (int x = begin; x < end; ++x) {
        if (is_seen(views, x, y, formulas::whole_disparity(min_disparity, value))) row[x] = value;
      }
    }
  }
}

}  // namespace resstac::reference
