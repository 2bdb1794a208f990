#include "cuda/aggregation.hpp"

#include <array>
#include <cstdlib>

#include "cuda/kernels/costs.hpp"
#include "cuda/runtime.hpp"
#include "src/matcher/formulas.hpp"

namespace resstac::cuda {
namespace {

struct Direction {
  int dx;
  int dy;
};

// The path from left to right is the one that finds the winners.
constexpr std::array<Direction, 7> kStoredPaths{
    {{-1, 0}, {0, 1}, {0, -1}, {1, 1}, {-1, 1}, {1, -1}, {-1, -1}}};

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

std::size_t feature_row_bytes(const Parameters& parameters) {
  return static_cast<std::size_t>(parameters.width) * feature_bytes(parameters.settings.cost);
}

std::size_t volume_bytes(const Parameters& parameters) {
  const std::size_t pixels = static_cast<std::size_t>(parameters.width) * parameters.height;
  return Buffer::stride_for(pixels * CellLayout::of(parameters.settings.num_disparities).pixel_bytes);
}

bool has_high_bytes(const Parameters& parameters) { return parameters.p2 > UINT8_MAX; }

int volume_count(const Parameters& parameters) {
  return (parameters.settings.paths - 1) * (has_high_bytes(parameters) ? 2 : 1);
}

int cost_volume_count(const Parameters& parameters) { return is_ncc(parameters.settings.cost) ? 1 : 0; }

}  // namespace

std::uint64_t Aggregation::bytes_needed(const Parameters& parameters) {
  return 2 * Buffer::stride_for(feature_row_bytes(parameters)) * parameters.height +
         volume_bytes(parameters) * (volume_count(parameters) + cost_volume_count(parameters)) +
         sizeof(PenaltyTable);
}

Aggregation::Aggregation(const Parameters& parameters)
    : parameters_(parameters),
      layout_(CellLayout::of(parameters.settings.num_disparities)),
      left_features_(Buffer::on_device(feature_row_bytes(parameters), parameters.height)),
      right_features_(Buffer::on_device(feature_row_bytes(parameters), parameters.height)),
      stored_costs_(Buffer::on_device(volume_bytes(parameters), cost_volume_count(parameters))),
      volumes_(Buffer::on_device(volume_bytes(parameters), volume_count(parameters))),
      branches_(parameters.settings.paths - 2) {
  const PenaltyTable penalties = penalties_of(parameters);
  p2_by_contrast_ = upload(penalties.data(), sizeof penalties, branches_.front().stream);
}

void Aggregation::run(Rows<const std::uint8_t> left, Rows<const std::uint8_t> right, const Outputs& outputs,
                      const Stream& stream) const {
  WinnerArguments job{};
  job.inputs = prepare_costs(left, right, stream);
  store_paths(job.inputs, stream);

  job.volumes = static_cast<const std::uint8_t*>(volumes_.data());
  job.volume_bytes = volumes_.stride();
  job.volume_count = volume_count(parameters_);
  job.paths = parameters_.settings.paths;
  job.cost_weight = job.paths - (formulas::rows_omit_cost(parameters_.settings.cost) ? 2 : 0);
  job.wants_runner_up = outputs.wants_runner_up;
  job.wants_neighbours = outputs.wants_neighbours;
  job.winners = outputs.winners;
  job.mirrored_keys = outputs.mirrored_keys;
  job.right_keys = outputs.right_keys;
  launch("find the winners", winner_kernel(parameters_.settings.cost, layout_),
         divide_up(parameters_.height, layout_.lines_per_block()), kPathBlock, job, stream);
}

PathInputs Aggregation::prepare_costs(Rows<const std::uint8_t> left, Rows<const std::uint8_t> right,
                                      const Stream& stream) const {
  const Cost cost = parameters_.settings.cost;
  const int width = parameters_.width;
  const int height = parameters_.height;
  launch_over_pixels("describe the left view", feature_kernel(cost), width, height,
                     {left, rows_of<std::uint8_t>(left_features_), width, height}, stream);
  launch_over_pixels("describe the right view", feature_kernel(cost), width, height,
                     {right, rows_of<std::uint8_t>(right_features_), width, height}, stream);

  auto* stored_costs = static_cast<std::uint8_t*>(stored_costs_.data());
  PathInputs inputs{};
  inputs.left_grey = left;
  inputs.left_features = rows_of<const std::uint8_t>(left_features_);
  inputs.right_features = rows_of<const std::uint8_t>(right_features_);
  inputs.stored_costs = stored_costs;
  inputs.p2_by_contrast = static_cast<const std::uint32_t*>(p2_by_contrast_.data());
  inputs.layout = layout_;
  inputs.width = width;
  inputs.height = height;
  inputs.min_disparity = parameters_.settings.min_disparity;
  inputs.outside_cost = formulas::model_of(cost).outside;
  inputs.p1 = parameters_.p1;
  if (is_ncc(cost)) {
    launch("correlate the views", ncc_kernel(cost), dim3(divide_up(layout_.pixel_bytes, kPathBlock), height),
           kPathBlock, NccArguments{inputs, stored_costs}, stream);
  }
  return inputs;
}

void Aggregation::store_paths(const PathInputs& inputs, const Stream& stream) const {
  try {
    costs_ready_.record(stream);
    store_path(inputs, 0, stream);
    int path = 1;
    for (const Branch& branch : branches_) {
      branch.stream.wait(costs_ready_);
      store_path(inputs, path++, branch.stream);
      branch.done.record(branch.stream);
      stream.wait(branch.done);
    }
  } catch (...) {
    // The caller cannot wait for a branch that was never joined, and may be about to release the views.
    for (const Branch& branch : branches_) branch.stream.drain();
    throw;
  }
}

void Aggregation::store_path(const PathInputs& inputs, int path, const Stream& stream) const {
  const auto [dx, dy] = kStoredPaths[path];
  const auto volume = [this](int index) {
    return static_cast<std::uint8_t*>(volumes_.data()) + index * volumes_.stride();
  };
  std::uint8_t* high_bytes =
      has_high_bytes(parameters_) ? volume(parameters_.settings.paths - 1 + path) : nullptr;
  const Cost cost = parameters_.settings.cost;
  const int lines = dy == 0 ? inputs.height : inputs.width + std::abs(dx) * (inputs.height - 1);
  launch("aggregate along a path", dy == 0 ? leftward_kernel(cost, layout_) : vertical_kernel(cost, layout_),
         divide_up(lines, layout_.lines_per_block()), kPathBlock,
         PathArguments{inputs, volume(path), high_bytes, dx, dy}, stream);
}

}  // namespace resstac::cuda
