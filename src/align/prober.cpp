#include "src/align/prober.hpp"

#include <algorithm>
#include <cstring>

namespace resstac::align {

HostProber::HostProber(const Work& most, const Kernels& kernels)
    : kernels_(kernels),
      findings_(probes_in(most)),
      codes_(static_cast<std::size_t>(most[0].width) * (window_rows_in(most) + kSampleSpan)),
      costs_(most[0].width),
      keys_(window_rows_in(most)) {}

std::uint64_t HostProber::working_bytes() const {
  return findings_.size() * sizeof(Finding) + codes_.size() + costs_.size() + keys_.size() * sizeof keys_[0];
}

void HostProber::start(const Views& views, const Work& work) {
  Finding* finding = findings_.data();
  for (const Batch& batch : work) {
    for (int i = 0; i < batch.count; ++i) probe(views, batch, batch.first + i, *finding++);
  }
}

void HostProber::probe(const Views& views, const Batch& batch, int index, Finding& finding) {
  int rank = 0;
  for (int candidate = 0; candidate < kCandidates; ++candidate)
    rank = std::max(rank, rank_of(ReadByte{}, views.left, views.left_mask, batch, index, candidate));
  const Point left = candidate_of(batch, index, rank % kCandidates);
  const Window window = window_of(batch, left);
  Location& location = finding.location;
  location = {};
  if (!is_worth_searching(rank) || window.columns == 0) return;

  const Patch<ReadByte> patch = patch_at(ReadByte{}, views.left, left, orientation_of(batch, index));
  search(views.right, window, patch);
  location = locate(
      ReadByte{}, left, window, [this](int row) { return keys_[row]; }, views.right_mask);
  if (!location.is_distinct) return;

  for (int y = 0; y < kPatchSide; ++y) {
    for (int x = 0; x < kPatchSide; ++x) finding.left[y][x] = patch(x, y);
  }
  for (int y = 0; y < kSurroundHeight; ++y) {
    for (int x = 0; x < kSurroundWidth; ++x) {
      const Point source = surround_source(batch, location.right, x, y);
      finding.right[y][x] = views.right.row(source.y)[source.x];
    }
  }
}

void HostProber::search(const Plane<const std::uint8_t>& right, const Window& window,
                        const Patch<ReadByte>& patch) {
  std::uint32_t signature[kSamplesPerSide];
  for (int row = 0; row < kSamplesPerSide; ++row) signature[row] = signature_row(patch, row);

  const int stride = window.columns + kSampleSpan;
  for (int row = 0; row < window.rows + kSampleSpan; ++row) {
    kernels_.describe(right.row(window.first.y + 1 + row) + window.first.x + 1, right.stride, stride,
                      &codes_[row * stride]);
  }
  for (int row = 0; row < window.rows; ++row) {
    const int least =
        kernels_.compare(signature, &codes_[row * stride], stride, window.columns, costs_.data());
    const auto* place = static_cast<const std::uint8_t*>(std::memchr(costs_.data(), least, window.columns));
    keys_[row] = key_of(least, static_cast<int>(place - costs_.data()));
  }
}

}  // namespace resstac::align
