#include "cuda/align.hpp"

#include "cuda/kernels/align.hpp"
#include "cuda/runtime.hpp"

namespace resstac::cuda {

using align::Finding;

DeviceProber::DeviceProber(const align::Work& most, const Stream& stream)
    : stream_(stream),
      choices_(Buffer::on_device(probes_in(most) * sizeof(Choice))),
      keys_(Buffer::on_device(window_rows_in(most) * sizeof(std::uint32_t), probes_in(most))),
      findings_(Buffer::on_device(probes_in(most) * sizeof(Finding))),
      host_findings_(Buffer::pinned(probes_in(most) * sizeof(Finding))) {}

void DeviceProber::start(const Views& views, const align::Work& work) {
  auto* findings = static_cast<Finding*>(findings_.data());
  for (const align::Batch& batch : work) {
    if (batch.count == 0) continue;
    const ProbeArguments job{batch,
                             views.left,
                             views.right,
                             views.left_mask,
                             views.right_mask,
                             static_cast<Choice*>(choices_.data()),
                             rows_of<std::uint32_t>(keys_),
                             findings};
    launch("choose patches", choose_kernel(), dim3(batch.count), dim3(kWarp), job, stream_);
    launch("search for patches", search_kernel(),
           dim3(batch.count, divide_up(2 * batch.reach + 1, kSearchedRows)), dim3(kTileWidth, kTileHeight),
           job, stream_);
    launch("gather patches", gather_kernel(), dim3(batch.count), dim3(kWarp), job, stream_);
    findings += batch.count;
  }
  copy_rows(Transfer::device_to_host, findings_.data(), findings_.stride(), host_findings_.data(),
            host_findings_.stride(), probes_in(work) * sizeof(Finding), 1, stream_);
  done_.record(stream_);
}

const Finding* DeviceProber::findings() {
  done_.synchronize();
  return static_cast<const Finding*>(host_findings_.data());
}

DeviceAligner::DeviceAligner(const Settings& settings, int width, int height, bool may_correct,
                             const Stream& stream)
    : width_(width),
      height_(height),
      disparity_offset_(disparity_offset(settings)),
      stream_(stream),
      tracker_(settings, width, height, may_correct),
      right_(Buffer::on_device(may_correct ? width : 0, height)),
      right_mask_(Buffer::on_device(may_correct ? width : 0, height)),
      prober_(tracker_.most_work(), stream) {}

Views DeviceAligner::prepare(const Views& views) {
  require_plane("left view", views.left, width_, height_);
  require_plane("right view", views.right, width_, height_);
  if (views.left_mask.data != nullptr) require_plane("left mask", views.left_mask, width_, height_);
  if (views.right_mask.data != nullptr) require_plane("right mask", views.right_mask, width_, height_);
  tracker_.observe(views, prober_);
  const std::optional<align::Correction> correction = tracker_.correction();
  if (!correction) return views;
  launch_over_pixels("align the rows", shift_kernel(), width_, height_,
                     {*correction, rows_of(views.right), rows_of(views.right_mask),
                      rows_of<std::uint8_t>(right_), rows_of<std::uint8_t>(right_mask_)},
                     stream_);
  Views aligned = views;
  aligned.right = right_.plane<const std::uint8_t>();
  if (views.right_mask.data != nullptr) aligned.right_mask = right_mask_.plane<const std::uint8_t>();
  return aligned;
}

void DeviceAligner::finish(const Results& results) const {
  const std::optional<align::Correction> correction = tracker_.correction();
  if (!correction) return;
  launch_over_pixels(
      "drop the estimates from outside the view", drop_kernel(), width_, correction->edge_rows,
      {*correction, rows_of(results.disparity), rows_of(results.confidence), disparity_offset_}, stream_);
}

}  // namespace resstac::cuda
