#include "src/matcher/cpu/filtering.hpp"

#include <algorithm>

#include "src/matcher/cpu/delivery.hpp"

namespace resstac::cpu {
namespace {

constexpr int kBorder = formulas::kSmoothingReach;

}  // namespace

Filtering::Filtering(const Parameters& parameters, const Kernels& kernels, int threads, Memory& memory)
    : parameters_(parameters),
      kernels_(kernels),
      stripes_(Stripes::to_share(parameters.height, threads)),
      speckles_(parameters, kernels, memory) {
  memory.reserve(first_, parameters.width, parameters.height, kBorder, kBorder);
}

std::uint64_t Filtering::scratch_bytes() const { return plane_bytes() + speckles_.scratch_bytes(); }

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
  const Estimates second = place_plane(scratch);
  const Estimates& current = settings.median ? second : first_;
  const Estimates& spare = settings.median ? first_ : second;
  speckles_.place(current, scratch + plane_bytes());

  const auto start = [&](int top, int bottom) {
    if (settings.median) kernels_.median(first_, second, width, top, bottom);
    speckles_.find(top, bottom);
  };
  // Threads meet only before a stage that reads the rows of another's stripe.
  const bool starts_apart = speckles_.are_removed() || parameters_.smoothing;
  if (starts_apart) stripes_.run(pool, [&](int /*stripe*/, int top, int bottom) { start(top, bottom); });
  speckles_.join(stripes_);

  stripes_.run(pool, [&](int /*stripe*/, int top, int bottom) {
    if (!starts_apart) start(top, bottom);
    for (int y = top; y < bottom; ++y) {
      speckles_.erase(y);
      parameters_.smoothing ? smooth(current.row(y), 1, spare.row(y))
                            : deliver(parameters_, current.row(y), y, views, results);
    }
  });
  if (!parameters_.smoothing) return;

  stripes_.run(pool, [&](int /*stripe*/, int top, int bottom) {
    for (int y = top; y < bottom; ++y) {
      // One row serves the whole stripe, and stays in the cache.
      smooth(spare.row(y), spare.pitch, current.row(top));
      deliver(parameters_, current.row(top), y, views, results);
    }
  });
}

void Filtering::smooth(const std::uint16_t* row, std::ptrdiff_t step, std::uint16_t* output) const {
  kernels_.smooth({row, step * formulas::kSmoothingSpacing, formulas::kSmoothingTolerance, nullptr}, output,
                  parameters_.width);
}

}  // namespace resstac::cpu
