#include "src/matcher/cpu/filtering.hpp"

#include <algorithm>

#include "src/matcher/reference/stages.hpp"

namespace resstac::cpu {
namespace {

constexpr int kBorder = formulas::kSmoothingReach;

template <typename Pixel>
Plane<Pixel> one_row(const Plane<Pixel>& plane, int y) {
  if (plane.data == nullptr) return {};
  return {plane.row(y), plane.width, 1, plane.stride};
}

}  // namespace

Filtering::Filtering(const Parameters& parameters, const Kernels& kernels, int threads, Memory& memory)
    : parameters_(parameters), kernels_(kernels), stripes_(Stripes::to_share(parameters.height, threads)) {
  memory.reserve(first_, parameters.width, parameters.height, kBorder, kBorder);
  islands_.width = parameters.width;
  islands_.starts.pitch = divide_up(parameters.width, 64);
  memory.reserve(islands_.starts.origin, islands_.starts.pitch * parameters.height);
  memory.reserve(islands_.rows, parameters.height);
}

std::uint64_t Filtering::scratch_bytes() const {
  return plane_bytes() +
         (parameters_.settings.speckle_size > 0 ? sizeof(Run) * parameters_.width * parameters_.height : 0);
}

std::uint64_t Filtering::plane_bytes() const {
  return sizeof(std::uint16_t) * (first_.pitch * (parameters_.height + 2 * kBorder) + kMargin);
}

/// A plane like the first, with only its border cleared.
Estimates Filtering::place_plane(std::uint8_t* scratch) const {
  auto* begin = reinterpret_cast<std::uint16_t*>(scratch);
  const Estimates plane{begin + kBorder * first_.pitch + kMargin, first_.pitch};
  std::fill(begin, plane.row(0), 0);
  for (int y = 0; y < parameters_.height; ++y)
    std::fill(plane.row(y) + parameters_.width, plane.row(y + 1), 0);
  std::fill(plane.row(parameters_.height), plane.row(parameters_.height + kBorder), 0);
  return plane;
}

void Filtering::run(std::uint8_t* scratch, const Views& views, const Results& results, ThreadPool& pool) {
  const Settings& settings = parameters_.settings;
  const int width = parameters_.width;
  const bool removes_speckles = settings.speckle_size > 0;
  const Estimates second = place_plane(scratch);
  const Estimates& current = settings.median ? second : first_;
  const Estimates& spare = settings.median ? first_ : second;
  islands_.estimates = current;
  islands_.runs = reinterpret_cast<Run*>(scratch + plane_bytes());

  const auto start = [&](int top, int bottom) {
    if (settings.median) kernels_.median(first_, second, width, top, bottom);
    if (removes_speckles) kernels_.find_islands(islands_, top, bottom);
  };
  // Threads meet only before a stage that reads the rows of another's stripe.
  const bool starts_apart = removes_speckles || parameters_.smoothing;
  if (starts_apart) stripes_.run(pool, [&](int /*stripe*/, int top, int bottom) { start(top, bottom); });
  if (removes_speckles) {
    for (int stripe = 1; stripe < stripes_.count(); ++stripe)
      kernels_.join_islands(islands_, stripes_.top(stripe));
  }

  stripes_.run(pool, [&](int /*stripe*/, int top, int bottom) {
    if (!starts_apart) start(top, bottom);
    for (int y = top; y < bottom; ++y) {
      if (removes_speckles) kernels_.erase_islands(islands_, settings.speckle_size, y, y + 1);
      parameters_.smoothing ? kernels_.smooth(current.row(y), 1, spare.row(y), width)
                            : deliver(current.row(y), y, views, results);
    }
  });
  if (!parameters_.smoothing) return;

  stripes_.run(pool, [&](int /*stripe*/, int top, int bottom) {
    for (int y = top; y < bottom; ++y) {
      // One row serves the whole stripe, and stays in the cache.
      kernels_.smooth(spare.row(y), spare.pitch, current.row(top), width);
      deliver(current.row(top), y, views, results);
    }
  });
}

void Filtering::deliver(const std::uint16_t* estimates, int y, const Views& views,
                        const Results& results) const {
  const int width = parameters_.width;
  std::copy_n(estimates, width, results.disparity.row(y));
  if (results.confidence.data != nullptr) {
    std::uint8_t* confidence = results.confidence.row(y);
    for (int x = 0; x < width; ++x) confidence[x] &= estimates[x] != 0 ? UINT8_MAX : 0;
  }
  if (parameters_.settings.fill_holes) {
    reference::fill_holes(parameters_.settings.min_disparity,
                          {{}, {}, one_row(views.left_mask, y), one_row(views.right_mask, y)},
                          one_row(results.disparity, y));
  }
}

}  // namespace resstac::cpu
