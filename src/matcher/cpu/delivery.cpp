#include "src/matcher/cpu/delivery.hpp"

#include <algorithm>
#include <cstring>

#include "src/matcher/reference/stages.hpp"

namespace resstac::cpu {
namespace {

template <typename Pixel>
Plane<Pixel> one_row(const Plane<Pixel>& plane, int y) {
  if (plane.data == nullptr) return {};
  return {plane.row(y), plane.width, 1, plane.stride};
}

}  // namespace

void hide_unseen(const Parameters& parameters, const Views& views, int y, std::uint16_t* estimates) {
  const int width = parameters.width;
  if (views.left_mask.data != nullptr) {
    const std::uint8_t* seen = views.left_mask.row(y);
    for (int x = 0; x < width; ++x) estimates[x] &= seen[x] != 0 ? UINT16_MAX : 0;
  }
  if (views.right_mask.data == nullptr) return;

  // A camera's view is usually one stretch around the middle. Whatever matches within that is seen.
  const Settings& settings = parameters.settings;
  const std::uint8_t* seen = views.right_mask.row(y);
  const int middle = width / 2;
  const auto* before = static_cast<const std::uint8_t*>(memrchr(seen, 0, middle));
  const auto* after = static_cast<const std::uint8_t*>(std::memchr(seen + middle, 0, width - middle));
  const int last = settings.min_disparity + settings.num_disparities - 1;
  const int begin = before == nullptr ? 0 : std::clamp<int>(before - seen + 1 + last, 0, width);
  const int end =
      after == nullptr ? width : std::clamp<int>(after - seen + settings.min_disparity, begin, width);
  reference::hide_unseen(settings.min_disparity, views, y, 0, begin, estimates);
  reference::hide_unseen(settings.min_disparity, views, y, end, width, estimates);
}

void deliver(const Parameters& parameters, const std::uint16_t* estimates, int y, const Views& views,
             const Results& results) {
  const int width = parameters.width;
  std::copy_n(estimates, width, results.disparity.row(y));
  if (results.confidence.data != nullptr) {
    std::uint8_t* confidence = results.confidence.row(y);
    for (int x = 0; x < width; ++x) confidence[x] &= estimates[x] != 0 ? UINT8_MAX : 0;
  }
  if (parameters.settings.fill_holes) {
    reference::fill_holes(parameters.settings.min_disparity,
                          {{}, {}, one_row(views.left_mask, y), one_row(views.right_mask, y)},
                          one_row(results.disparity, y));
  }
}

}  // namespace resstac::cpu
