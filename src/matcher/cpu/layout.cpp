#include "src/matcher/cpu/layout.hpp"

#include <algorithm>
#include <cstring>

namespace resstac::cpu {
namespace {

Precision precision_of(const Parameters& parameters) {
  const Settings& settings = parameters.settings;
  const int largest = formulas::model_of(settings.cost).largest;
  if (largest + parameters.p1 + parameters.p2 > UINT8_MAX) return Precision::words;
  const bool fits_bytes = parameters.sum_ceiling == UINT8_MAX && settings.paths == 4 &&
                          settings.num_disparities <= kMaxByteDepth * kLaneBytes;
  return fits_bytes ? Precision::bytes : Precision::word_sums;
}

/// Where a cell of `size` bytes lies among the first lane's of a step, in bytes.
int cell_offset(const Frame& frame, int lanes, int index, int size) {
  const int k = index % frame.depth;
  const int byte = (kLaneBytes - 1 - index / frame.depth) * size;
  return (k * size + byte / kLaneBytes) * lanes * kLaneBytes + byte % kLaneBytes;
}

void fill_penalties(const Parameters& parameters, Tables& tables) {
  for (int level = 0; level < formulas::kContrastLevels; ++level) {
    const int p2 = parameters.settings.adaptive_p2
                       ? formulas::adapted_p2(parameters.settings.cost, parameters.p1, parameters.p2,
                                              level * formulas::kContrastStep)
                       : parameters.p2;
    tables.p2[0][level] = p2 % 256;
    tables.p2[1][level] = p2 / 256;
  }
}

void fill_indices(const Frame& frame, int lanes) {
  const Tables& tables = frame.tables;
  const int count = frame.parameters.settings.num_disparities;
  const int cells = frame.depth * kLaneBytes;
  for (int index = -1; index <= cells; ++index) {
    tables.offsets[index + 1] = cell_offset(frame, lanes, std::clamp(index, 0, count - 1), sum_bytes(frame));
    tables.cost_offsets[index + 1] = cell_offset(frame, lanes, std::clamp(index, 0, count - 1), 1);
  }
  for (int k = 0; k < frame.depth; ++k) {
    for (int cell = 0; cell < kLaneBytes; ++cell) {
      const auto index = static_cast<std::uint16_t>(index_at(frame.depth, k, cell));
      for (int lane = 0; lane < lanes; ++lane) {
        tables.padding[(k * lanes + lane) * kLaneBytes + cell] = index < count ? 0 : UINT8_MAX;
        std::memcpy(tables.indices + cell_offset(frame, lanes, index, sum_bytes(frame)) + lane * kLaneBytes,
                    &index, sum_bytes(frame));
      }
    }
  }
}

void fill_outside(const Frame& frame, int lanes) {
  const Parameters& parameters = frame.parameters;
  const int side = parameters.node_side;
  for (int x = -frame.depth; x < side * most_steps(frame, lanes); ++x) {
    for (int byte = 0; byte < lanes * kLaneBytes; ++byte) {
      const int right_x = x - byte / kLaneBytes * frame.skew * side - parameters.settings.min_disparity -
                          index_at(frame.depth, 0, byte % kLaneBytes);
      frame.tables.outside[x * lanes * kLaneBytes + byte] =
          right_x >= 0 && right_x < parameters.width ? 0 : UINT8_MAX;
    }
  }
}

}  // namespace

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "Keys are read as their low halves");

Frame shape_frame(const Parameters& parameters) {
  Frame frame{};
  frame.parameters = parameters;
  frame.precision = precision_of(parameters);
  frame.depth = divide_up(parameters.settings.num_disparities, kLaneBytes);
  // A node is two pixels wide, so its winners are found among pairs of vectors.
  frame.depth = round_up(frame.depth, parameters.node_side);
  if (frame.precision == Precision::bytes) frame.depth = byte_depth(frame.depth);
  // A diagonal's predecessor may be one column ahead, and must still be at least one step old.
  frame.skew = parameters.settings.paths == 8 ? 2 : 1;
  return frame;
}

void reserve_tables(Frame& frame, int lanes, Memory& memory) {
  const int vector_bytes = lanes * kLaneBytes;
  Tables& tables = frame.tables;
  memory.reserve_row(tables.inside, frame.parameters.columns);
  memory.reserve(tables.padding, frame.depth * vector_bytes);
  memory.reserve(tables.outside, frame.parameters.node_side * most_steps(frame, lanes) * vector_bytes,
                 frame.depth * vector_bytes);
  memory.reserve(tables.indices, frame.depth * vector_bytes * sum_bytes(frame));
  for (std::uint16_t** offsets : {&tables.offsets, &tables.cost_offsets})
    memory.reserve(*offsets, frame.depth * kLaneBytes + 2);
}

void fill_tables(Frame& frame, int lanes) {
  std::fill_n(frame.tables.inside, frame.parameters.columns, UINT8_MAX);
  fill_penalties(frame.parameters, frame.tables);
  fill_indices(frame, lanes);
  fill_outside(frame, lanes);
}

}  // namespace resstac::cpu
