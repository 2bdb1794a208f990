#include "src/matcher/cpu/second_pass.hpp"

#include "src/matcher/cpu/layout.hpp"

namespace resstac::cpu {
namespace {

WinnerRows from_row(WinnerRows rows, int first) {
  for (std::uint8_t** row : {&rows.left, &rows.right, &rows.sides, &rows.runner_up}) {
    if (*row != nullptr) *row += first * rows.stride;
  }
  return rows;
}

}  // namespace

SecondPass::SecondPass(const Frame& frame, const Kernels& kernels, const Bands& bands, Memory& memory)
    : frame_(frame),
      kernels_(kernels),
      bands_(bands),
      segments_(bands.segments().count()),
      workspaces_(segments_.size()) {
  for (int i = 0; i < bands.segments().count(); ++i) {
    const int top = bands.segments().top(i);
    const int bottom = bands.segments().top(i + 1);
    Segment& segment = segments_[i];
    segment.inward = bands.inward(i);
    segment.first_band = segment.inward == kDown ? bottom - 1 : top;
    segment.turns = bottom - top;
    bands.reserve(segment.buffer, memory);
  }
  for (Workspace& workspace : workspaces_) reserve(workspace, memory);
}

void SecondPass::reserve(Workspace& workspace, Memory& memory) const {
  bands_.reserve(workspace.inward, memory);
  // The right view's winners reach a whole range further left.
  WinnerRows& winners = workspace.winners;
  const int key_bytes = 2 * sum_bytes(frame_);
  const int reach = frame_.depth * kLaneBytes;
  winners.stride = (padded_pitch(frame_.parameters.columns) + reach) * key_bytes;
  for (std::uint8_t** rows : {&winners.left, &winners.right, &winners.sides, &winners.runner_up}) {
    memory.reserve(*rows, bands_.rows_in_each() * winners.stride, (kMargin + reach) * key_bytes);
  }
}

void SecondPass::run(const std::vector<SweepScratch>& scratch, bool finds_runners_up, WinnerSink& sink,
                     ThreadPool& pool) {
  for (Segment& segment : segments_) {
    segment.taken = segment.finished = segment.threads = 0;
    segment.outward = segment.inward == kDown ? bands_.checkpoint(kUp, segment.first_band + 1)
                                              : bands_.checkpoint(kDown, segment.first_band);
  }
  pool.run(static_cast<int>(workspaces_.size()), [&](int thread) {
    WinnerRows winners = workspaces_[thread].winners;
    if (!finds_runners_up) winners.runner_up = nullptr;
    for (Segment* segment = &segments_[thread]; segment != nullptr; segment = neediest_segment()) {
      ++segment->threads;
      for (int turn = segment->taken++; turn < segment->turns; turn = segment->taken++) {
        const int band = segment->band_of(turn);
        sweep_forward(*segment, band, scratch[thread], workspaces_[thread].inward);
        segment->turn_ended.wait([&] { return segment->finished == turn; });
        sweep_backward(*segment, band, scratch[thread], winners);
        ++segment->finished;
        segment->turn_ended.notify();
        report(*segment, band, winners, thread, sink);
      }
    }
  });
}

SecondPass::Segment* SecondPass::neediest_segment() {
  Segment* neediest = nullptr;
  double most = 0;
  for (Segment& segment : segments_) {
    const double share = static_cast<double>(segment.turns - segment.taken) / (segment.threads + 1);
    if (share <= most) continue;
    most = share;
    neediest = &segment;
  }
  return neediest;
}

Strip SecondPass::strip_of(const Segment& segment) const {
  return {segment.inward, 0, frame_.parameters.columns, 0, bands_.paths_each_way()};
}

void SecondPass::sweep_forward(const Segment& segment, int band, const SweepScratch& scratch,
                               const PathBuffer& buffer) const {
  PathRows in = bands_.checkpoint(segment.inward, segment.inward == kDown ? band : band + 1);
  for (int index = 0; index < bands_.sweeps_in_each(); ++index) {
    PathRows out = buffer.after(in);
    kernels_.sum_forward(frame_, bands_.sweep(scratch, strip_of(segment), band, index, in, out));
    in = out;
  }
}

void SecondPass::sweep_backward(Segment& segment, int band, const SweepScratch& scratch,
                                const WinnerRows& winners) const {
  for (int index = bands_.sweeps_in_each() - 1; index >= 0; --index) {
    PathRows out = segment.buffer.after(segment.outward);
    kernels_.sum_backward(frame_, bands_.sweep(scratch, strip_of(segment), band, index, segment.outward, out),
                          from_row(winners, index * kernels_.lanes));
    segment.outward = out;
  }
}

void SecondPass::report(const Segment& segment, int band, const WinnerRows& winners, int thread,
                        WinnerSink& sink) const {
  const int rows = bands_.rows_in_each();
  for (int row = 0; row < rows; ++row) {
    const int y = band * rows + (segment.inward == kDown ? row : rows - 1 - row);
    if (y < frame_.parameters.rows) sink.take(thread, y, from_row(winners, row));
  }
}

}  // namespace resstac::cpu
