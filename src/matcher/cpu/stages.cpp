#include "src/matcher/cpu/stages.hpp"

#include <algorithm>

#include "src/matcher/cpu/layout.hpp"

namespace resstac::cpu {

Stages::Stages(const Parameters& parameters, const Kernels& kernels, ThreadPool& pool, Memory& memory)
    : kernels_(kernels),
      pool_(pool),
      frame_(shape_frame(parameters)),
      aggregation_(frame_, kernels, pool.size(), memory),
      preparation_(frame_, kernels, aggregation_.rows(), pool.size(), memory),
      thread_rows_(aggregation_.threads()) {
  const std::uint64_t filter_bytes =
      parameters.node_side == 1
          ? pixel_filtering_.emplace(frame_.parameters, kernels, pool.size(), memory).scratch_bytes()
          : node_filtering_.emplace(frame_, kernels, pool.size(), memory).scratch_bytes();
  reserve_tables(frame_, kernels.lanes, memory);
  memory.reserve(scratch_, std::max(aggregation_.checkpoint_bytes(), filter_bytes));
  const int row_bytes = parameters.columns * 2 * sum_bytes(frame_);
  if (settings_.lr_check == LrCheck::exact) {
    mirrored_keys_.pitch = row_bytes;
    memory.reserve(mirrored_keys_.origin, mirrored_keys_.pitch * parameters.rows);
  }
  for (ThreadRows& rows : thread_rows_) {
    memory.reserve_row(rows.keys, row_bytes + kWidestVector);
    memory.reserve_row(rows.confidence, parameters.columns);
  }
}

void Stages::fill_tables() {
  cpu::fill_tables(frame_, kernels_.lanes);
  preparation_.fill_tables();
}

void Stages::match(const Views& views, const Results& results) {
  views_ = views;
  results_ = results;
  // In a mirror, the right view is the left one of a pair with the same disparities.
  if (settings_.lr_check == LrCheck::exact) find_winners(/*mirrored=*/true);
  find_winners(/*mirrored=*/false);
  node_filtering_ ? node_filtering_->run(scratch_, views, results, pool_)
                  : pixel_filtering_->run(scratch_, views, results, pool_);
}

void Stages::find_winners(bool mirrored) {
  mirrored_ = mirrored;
  const bool needs_runners_up =
      frame_.parameters.uniqueness > 0 || settings_.min_confidence > 0 || results_.confidence.data != nullptr;
  preparation_.run(views_, mirrored, pool_);
  aggregation_.run(scratch_, needs_runners_up && !mirrored, *this, pool_);
}

void Stages::take(int thread, int y, const WinnerRows& winners) {
  if (mirrored_) {
    std::copy_n(winners.left, mirrored_keys_.pitch, mirrored_keys_.row(y));
    return;
  }
  const ThreadRows& rows = thread_rows_[thread];
  RowDecision row{};
  row.winners = winners;
  row.scratch = rows.keys;
  if (settings_.lr_check == LrCheck::exact) row.mirrored_keys = mirrored_keys_.row(y);
  if (node_filtering_) {
    row.estimates = node_filtering_->input().row(y);
    row.indices = node_filtering_->evidence().indices.row(y);
    row.leads = node_filtering_->evidence().confidence.row(y);
    kernels_.decide(frame_, row);
    return;
  }
  const auto row_of = [y](const auto& plane) { return plane.data == nullptr ? nullptr : plane.row(y); };
  std::uint8_t* confidence = row_of(results_.confidence);
  row.estimates = pixel_filtering_->input().row(y);
  row.left_mask = row_of(views_.left_mask);
  row.right_mask = row_of(views_.right_mask);
  if (confidence != nullptr) row.confidence = rows.confidence;
  kernels_.decide(frame_, row);
  if (confidence != nullptr) std::copy_n(rows.confidence, frame_.parameters.width, confidence);
}

}  // namespace resstac::cpu
