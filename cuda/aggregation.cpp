#include "cuda/aggregation.hpp"

#include <algorithm>
#include <array>

#include "src/matcher/formulas.hpp"

namespace resstac::cuda {
namespace {

// The winner kernel cuts the rows into pieces until it has enough warps to fill the largest Orin. Each piece
// ends with a range's worth of atomic operations, so none is very short.
constexpr int kWantedWarps = 768;
constexpr int kShortestPiece = 16;

using PenaltyTable = std::array<std::uint32_t, 256>;

PenaltyTable penalties_of(const Parameters& parameters) {
  PenaltyTable table{};
  for (int contrast = 0; contrast < static_cast<int>(table.size()); ++contrast) {
    const int p2 =
        parameters.settings.adaptive_p2
            ? formulas::adapted_p2(parameters.settings.cost, parameters.p1, parameters.p2, contrast)
            : parameters.p2;
    table[contrast] = p2 * 0x10001U;
  }
  return table;
}

std::size_t volume_bytes(const Parameters& parameters) {
  return static_cast<std::size_t>(parameters.columns) * parameters.rows *
         CellLayout::of(parameters.settings.num_disparities).node_bytes;
}

int volume_count(const Parameters& parameters) {
  const bool has_high_bytes =
      formulas::model_of(parameters.settings.cost).largest + parameters.p2 > UINT8_MAX;
  return parameters.settings.paths * (has_high_bytes ? 2 : 1);
}

}  // namespace

Aggregation::Extents::Extents(const Parameters& parameters)
    : features{static_cast<std::size_t>(parameters.width) * feature_bytes(parameters.settings.cost),
               parameters.rows},
      node_greys{static_cast<std::size_t>(parameters.columns),
                 parameters.node_side == 1 ? 0 : parameters.rows},
      stored_costs{volume_bytes(parameters), is_ncc(parameters.settings.cost) ? 1 : 0},
      volumes{volume_bytes(parameters), volume_count(parameters)} {}

std::uint64_t Aggregation::bytes_needed(const Parameters& parameters) {
  const Extents each(parameters);
  return bytes_of({each.features, each.features, each.node_greys, each.stored_costs, each.volumes}) +
         sizeof(PenaltyTable);
}

int Aggregation::right_key_columns(const Parameters& parameters) {
  return parameters.columns +
         right_margin(CellLayout::of(parameters.settings.num_disparities), parameters.node_side);
}

Aggregation::Aggregation(const Parameters& parameters, const Stream& stream) : parameters_(parameters) {
  const PenaltyTable penalties = penalties_of(parameters);
  p2_by_contrast_ = upload(penalties.data(), sizeof penalties, stream);
}

void Aggregation::run(const ViewPair& views, const Winners& winners, const Stream& stream) const {
  prepare_costs(views, winners.right, stream);
  walk_paths(parameters_.node_side == 1 ? views.left : node_greys(), stream);
  find_winners(winners, stream);
}

CostInputs Aggregation::cost_inputs() const {
  CostInputs inputs{};
  inputs.left_features = rows_of<const std::uint8_t>(left_features_);
  inputs.right_features = rows_of<const std::uint8_t>(right_features_);
  inputs.stored_costs = static_cast<const std::uint8_t*>(stored_costs_.data());
  inputs.layout = layout_;
  inputs.width = parameters_.width;
  inputs.columns = parameters_.columns;
  inputs.rows = parameters_.rows;
  inputs.min_disparity = parameters_.settings.min_disparity;
  inputs.outside_cost = formulas::model_of(parameters_.settings.cost).outside;
  return inputs;
}

Volumes Aggregation::volumes() const {
  return {static_cast<std::uint8_t*>(volumes_.data()), static_cast<std::size_t>(volumes_.stride()),
          parameters_.settings.paths, extents_.volumes.rows};
}

void Aggregation::prepare_costs(const ViewPair& views, Rows<Key> right_keys, const Stream& stream) const {
  const Cost cost = parameters_.settings.cost;
  const FeatureArguments job{
      {views, rows_of<std::uint8_t>(left_features_), rows_of<std::uint8_t>(right_features_)},
      rows_of<std::uint8_t>(node_greys_),
      right_keys,
      right_key_columns(parameters_)};
  launch_over_pixels("describe the views", feature_kernel(cost), parameters_.width, parameters_.rows, job,
                     stream, 2);
  if (!is_ncc(cost)) return;
  launch("correlate the views", ncc_kernel(cost),
         dim3(divide_up(layout_.node_bytes, kPathBlock), parameters_.rows), kPathBlock,
         NccArguments{cost_inputs(), static_cast<std::uint8_t*>(stored_costs_.data())}, stream);
}

void Aggregation::walk_paths(Rows<const std::uint8_t> greys, const Stream& stream) const {
  const int paths = parameters_.settings.paths;
  int lines = 0;
  for (int path = 0; path < paths; ++path)
    lines = std::max(lines, Direction::of(path).scanlines(parameters_.columns, parameters_.rows));
  const PathArguments job{cost_inputs(), greys, static_cast<const std::uint32_t*>(p2_by_contrast_.data()),
                          parameters_.p1, volumes()};
  launch("aggregate along the paths", path_kernel(parameters_.settings.cost, layout_),
         dim3(divide_up(lines, layout_.lines_per_block()), paths), kPathBlock, job, stream);
}

void Aggregation::find_winners(const Winners& winners, const Stream& stream) const {
  const int columns = parameters_.columns;
  const int rows = parameters_.rows;
  const int wanted_pieces = divide_up(kWantedWarps, divide_up(rows, layout_.lines_per_warp));
  const int piece_columns = std::max(kShortestPiece, columns / wanted_pieces);
  launch("find the winners", winner_kernel(parameters_.node_side, layout_),
         dim3(divide_up(rows, layout_.lines_per_block()), divide_up(columns, piece_columns)), kPathBlock,
         WinnerArguments{volumes(), layout_, columns, rows, piece_columns, winners}, stream);
}

}  // namespace resstac::cuda
