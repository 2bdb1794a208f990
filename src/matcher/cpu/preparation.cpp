#include "src/matcher/cpu/preparation.hpp"

#include <algorithm>

namespace resstac::cpu {
namespace {

/// Rows [top, bottom) of a view, with its edges repeated as far as a cost's window reaches.
void pad(const Plane<const std::uint8_t>& view, bool mirrored, const Padded<std::uint8_t>& padded, int top,
         int bottom) {
  const int end = bottom == view.height ? bottom + kMaxRadius : bottom;
  for (int y = top == 0 ? -kMaxRadius : top; y < end; ++y) {
    const std::uint8_t* from = view.row(std::clamp(y, 0, view.height - 1));
    std::uint8_t* to = padded.row(y);
    mirrored ? std::reverse_copy(from, from + view.width, to) : std::copy_n(from, view.width, to);
    std::fill_n(to - kMaxRadius, kMaxRadius, to[0]);
    std::fill_n(to + view.width, kMaxRadius, to[view.width - 1]);
  }
}

/// Each stripe of NCC has scratch of its own, and starts by summing a whole window of rows.
Stripes stripes_for(const Parameters& parameters, int threads) {
  const bool is_ncc = descriptor_bytes(parameters.settings.cost) == 0;
  return is_ncc ? Stripes(parameters.rows, threads) : Stripes::to_share(parameters.rows, threads);
}

}  // namespace

Preparation::Preparation(Frame& frame, const Kernels& kernels, int rows, int threads, Memory& memory)
    : frame_(frame), kernels_(kernels), stripes_(stripes_for(frame.parameters, threads)) {
  const int width = frame.parameters.width;
  const int side = frame.parameters.node_side;
  const int planes = descriptor_bytes(frame.parameters.settings.cost);
  for (Padded<std::uint8_t>& grey : frame.grey)
    memory.reserve(grey, width, side * rows, kMaxRadius, kMaxRadius);
  if (side > 1) memory.reserve(frame.guide, frame.parameters.columns, rows, 1, 1);
  frame.descriptors.pitch = 2 * planes * padded_pitch(width);
  memory.reserve(frame.descriptors.origin, frame.descriptors.pitch * rows + kMargin, kMargin);
  if (planes == 0) reserve_ncc(rows, memory);
}

int Preparation::pile_size() const {
  return divide_up(ncc_columns(frame_.parameters.width, frame_.depth), frame_.depth);
}

void Preparation::reserve_ncc(int rows, Memory& memory) {
  const int width = frame_.parameters.width;
  const std::uint64_t cells = frame_.depth * kLaneBytes;
  constexpr int kSpareColumns = 2 * kMaxRadius;  // on each side of a row
  frame_.ncc_costs.pitch = (width + 2 * kSpareColumns) * cells;
  memory.reserve(frame_.ncc_costs.origin, frame_.ncc_costs.pitch * rows, kSpareColumns * cells);
  ncc_.resize(stripes_.count());
  for (NccScratch& scratch : ncc_) {
    memory.reserve(scratch.places, ncc_columns(width, frame_.depth));
    for (float*& piles : scratch.dealt) memory.reserve(piles, pile_size() * frame_.depth);
    for (float*& row : scratch.patches) memory.reserve_row(row, width);
    for (int*& row : scratch.moments) memory.reserve_row(row, width);
    memory.reserve(scratch.products, (width + 2 * (2 * kMaxRadius + 1)) * cells);
  }
}

void Preparation::fill_tables() {
  if (frame_.parameters.node_side == 1) frame_.guide = frame_.grey[kLeft];
  for (const NccScratch& scratch : ncc_) {
    for (int column = 0; column < ncc_columns(frame_.parameters.width, frame_.depth); ++column) {
      scratch.places[column] = column % frame_.depth * pile_size() + column / frame_.depth;
    }
  }
}

void Preparation::run(const Views& views, bool mirrored, ThreadPool& pool) const {
  stripes_.run(pool, [&](int /*stripe*/, int first_row, int end_row) {
    const int top = first_row * frame_.parameters.node_side;
    const int bottom = std::min(end_row * frame_.parameters.node_side, frame_.parameters.height);
    pad(mirrored ? views.right : views.left, mirrored, frame_.grey[kLeft], top, bottom);
    pad(mirrored ? views.left : views.right, mirrored, frame_.grey[kRight], top, bottom);
  });
  stripes_.run(pool, [&](int stripe, int top, int bottom) {
    ncc_.empty() ? kernels_.describe(frame_, top, bottom)
                 : kernels_.correlate(frame_, ncc_[stripe], top, bottom);
  });
}

}  // namespace resstac::cpu
