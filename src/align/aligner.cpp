#include "src/align/aligner.hpp"

#include "src/align/correct.hpp"

namespace resstac::align {

Aligner::Aligner(const Settings& settings, int width, int height, bool may_correct, const Kernels& kernels)
    : disparity_offset_(disparity_offset(settings)),
      kernels_(kernels),
      tracker_(settings, width, height, may_correct),
      prober_(tracker_.most_work(), kernels),
      right_(may_correct ? static_cast<std::size_t>(width) * height : 0),
      right_mask_(right_.size()) {}

Views Aligner::prepare(const Views& views) {
  tracker_.observe(views, prober_);
  const std::optional<Correction> correction = tracker_.correction();
  if (!correction) return views;
  const int width = correction->width;
  const int height = correction->height;
  Views aligned = views;
  shift_view(*correction, views.right, {right_.data(), width, height, width}, kernels_);
  aligned.right = {right_.data(), width, height, width};
  if (views.right_mask.data != nullptr) {
    shift_mask(*correction, views.right_mask, {right_mask_.data(), width, height, width});
    aligned.right_mask = {right_mask_.data(), width, height, width};
  }
  return aligned;
}

void Aligner::finish(const Results& results) const {
  if (const std::optional<Correction> correction = tracker_.correction())
    drop_outside(*correction, disparity_offset_, results);
}

}  // namespace resstac::align
