#include "src/matcher/cpu/node_filtering.hpp"

#include <algorithm>

#include "src/matcher/cpu/delivery.hpp"

namespace resstac::cpu {
namespace {

constexpr int kBorder = formulas::kSmoothingTaps * formulas::kWideSmoothingSpacing;
static_assert(kBorder >= formulas::kLongBridge && kBorder >= formulas::kRoughnessReach && kBorder <= kMargin);

}  // namespace

NodeFiltering::NodeFiltering(const Frame& frame, const Kernels& kernels, int threads, Memory& memory)
    : frame_(frame),
      kernels_(kernels),
      stripes_(Stripes::to_share(parameters_.rows, threads)),
      speckles_(parameters_, kernels, memory),
      pixel_rows_(stripes_.count()) {
  for (Estimates* plane :
       {&first_, &second_, &evidence_.indices, &evidence_.confidence, &evidence_.close, &evidence_.wide}) {
    memory.reserve(*plane, parameters_.columns, parameters_.rows, kBorder, kBorder);
  }
  for (PixelRows& rows : pixel_rows_) {
    memory.reserve_row(rows.values, parameters_.width);
    memory.reserve_row(rows.confidence, parameters_.width);
  }
}

template <typename Task>
void NodeFiltering::for_each_row(ThreadPool& pool, const Task& task) const {
  stripes_.run(pool, [&](int /*stripe*/, int top, int bottom) {
    for (int y = top; y < bottom; ++y) task(y);
  });
}

void NodeFiltering::run(std::uint8_t* scratch, const Views& views, const Results& results, ThreadPool& pool) {
  Estimates current = first_;
  Estimates spare = second_;
  for_each_row(pool, [&](int y) { kernels_.sum_evidence(frame_, evidence_, spare.row(y), y); });
  for_each_row(pool, [&](int y) { kernels_.rate_nodes(frame_, evidence_, current.row(y), y); });
  if (parameters_.settings.median) {
    for_each_row(pool, [&](int y) {
      kernels_.require_support(current.row(y), current.pitch, spare.row(y), parameters_.columns);
    });
    std::swap(current, spare);
  }

  if (parameters_.bridges_gaps) std::swap(current, spare);
  speckles_.place(current, scratch);
  stripes_.run(pool, [&](int /*stripe*/, int top, int bottom) {
    if (parameters_.bridges_gaps) {
      for (int y = top; y < bottom; ++y) bridge(formulas::kShortBridge, spare, current, y);
    }
    speckles_.find(top, bottom);
  });
  speckles_.join(stripes_);
  for_each_row(pool, [&](int y) { speckles_.erase(y); });

  if (parameters_.smoothing) smooth(current, spare, pool);
  enlarge(parameters_.smoothing ? spare : current, views, results, pool);
}

void NodeFiltering::bridge(int longest, const Estimates& input, const Estimates& output, int y) const {
  kernels_.bridge_gaps(longest, input.row(y), input.pitch, output.row(y), evidence_.confidence.row(y),
                       parameters_.columns);
}

void NodeFiltering::smooth(const Estimates& current, const Estimates& spare, ThreadPool& pool) const {
  const auto finely = [this](const Estimates& from, std::ptrdiff_t step, const Estimates& to, int y) {
    kernels_.smooth({from.row(y), step, formulas::kNodeSmoothingTolerance, nullptr}, to.row(y),
                    parameters_.columns);
  };
  const auto widely = [this](const Estimates& from, std::ptrdiff_t step, const Estimates& to, int y) {
    kernels_.smooth({from.row(y), step * formulas::kWideSmoothingSpacing, formulas::kSmoothingTolerance,
                     evidence_.confidence.row(y)},
                    to.row(y), parameters_.columns);
  };
  const Estimates& third = evidence_.indices;  // which have served their turn
  for_each_row(pool, [&](int y) {
    if (parameters_.bridges_gaps) bridge(formulas::kLongBridge, current, spare, y);
    finely(parameters_.bridges_gaps ? spare : current, 1, third, y);
  });
  for_each_row(pool, [&](int y) {
    finely(third, third.pitch, spare, y);
    widely(spare, 1, current, y);
  });
  for_each_row(pool, [&](int y) { widely(current, current.pitch, spare, y); });
}

void NodeFiltering::enlarge(const Estimates& nodes, const Views& views, const Results& results,
                            ThreadPool& pool) const {
  const bool rates = results.confidence.data != nullptr;
  stripes_.run(pool, [&](int stripe, int top, int bottom) {
    const PixelRows& rows = pixel_rows_[stripe];
    const Enlargement job{nodes, evidence_.confidence, rows.values, rates ? rows.confidence : nullptr};
    const int end = std::min(bottom * formulas::kNodeSide, parameters_.height);
    for (int y = top * formulas::kNodeSide; y < end; ++y) {
      kernels_.enlarge(frame_, job, y);
      hide_unseen(parameters_, views, y, rows.values);
      if (rates) std::copy_n(rows.confidence, parameters_.width, results.confidence.row(y));
      deliver(parameters_, rows.values, y, views, results);
    }
  });
}

}  // namespace resstac::cpu
