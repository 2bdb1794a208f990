#include "cuda/stages.hpp"

#include "cuda/kernels/estimates.hpp"
#include "cuda/kernels/islands.hpp"

namespace resstac::cuda {
namespace {

bool has_blocks(const Parameters& parameters) { return parameters.node_side > 1; }

// Whether IslandStep::erase and IslandStep::start have anything to do.
bool runs_erase(const Parameters& parameters) {
  return parameters.largest_speckle > 0 || parameters.bridges_gaps;
}
bool runs_start(const Parameters& parameters) { return parameters.settings.median || runs_erase(parameters); }

template <typename Value>
Extent extent_if(bool is_needed, int width, int height) {
  return {width * sizeof(Value), is_needed ? height : 0};
}

template <typename Value>
Extent nodes_if(bool is_needed, const Parameters& parameters) {
  return extent_if<Value>(is_needed, parameters.columns, parameters.rows);
}

}  // namespace

Stages::Extents::Extents(const Parameters& parameters)
    : best(nodes_if<Key>(true, parameters)),
      runner_up(nodes_if<std::uint16_t>(true, parameters)),
      neighbours(
          nodes_if<std::uint32_t>(parameters.settings.subpixel && !has_blocks(parameters), parameters)),
      right_keys(extent_if<Key>(parameters.settings.lr_check == LrCheck::approximate,
                                Aggregation::right_key_columns(parameters), parameters.rows)),
      mirrored_view(extent_if<std::uint8_t>(parameters.settings.lr_check == LrCheck::exact, parameters.width,
                                            parameters.height)),
      mirrored_best(nodes_if<Key>(parameters.settings.lr_check == LrCheck::exact, parameters)),
      node_confidence(nodes_if<std::uint8_t>(has_blocks(parameters), parameters)),
      nodes(nodes_if<std::uint16_t>(has_blocks(parameters), parameters)),
      spare(nodes_if<std::uint16_t>(runs_start(parameters) || parameters.smoothing, parameters)),
      forest(nodes_if<int>(parameters.largest_speckle > 0, parameters)) {}

std::uint64_t Stages::bytes_needed(const Parameters& parameters) {
  const Extents each(parameters);
  return Aggregation::bytes_needed(parameters) +
         bytes_of({each.best, each.runner_up, each.neighbours, each.right_keys, each.mirrored_view,
                   each.mirrored_view, each.mirrored_best, each.node_confidence, each.nodes, each.spare,
                   each.forest, each.forest});
}

void Stages::match(const ViewPair& views, const Output& output, const Stream& stream) const {
  if (parameters_.settings.lr_check == LrCheck::exact) match_right_view(views, stream);
  Frames frames = frames_for(output);
  estimate(views, output, frames.current, stream);
  remove_islands(frames, stream);
  if (has_blocks(parameters_)) {
    smooth(Smoothing::nodes, frames, stream);
    smooth(Smoothing::doubtful_nodes, frames, stream);
    launch_over_pixels("enlarge the result", enlarging_kernel(), views.width, views.height,
                       {output, views.left, frames.current, aggregation_.node_greys(),
                        rows_of<std::uint8_t>(node_confidence_), parameters_.smoothing},
                       stream);
  } else {
    smooth(Smoothing::pixels, frames, stream);
    if (output.confidence.data != nullptr)
      run_on_nodes("finish the confidence", confidence_kernel(), output, stream);
  }
  if (parameters_.settings.fill_holes)
    launch_over_pixels("fill holes", fill_kernel(), kWarp, views.height, output, stream);
}

Stages::Frames Stages::frames_for(const Output& output) const {
  const auto frame_in = [this](const Buffer& buffer) {
    return Frame{rows_of<std::uint16_t>(buffer), parameters_.columns, parameters_.rows};
  };
  if (has_blocks(parameters_)) return {frame_in(nodes_), frame_in(spare_)};
  // Start in the frame that makes the last filter write the output.
  Frames frames{output.frame, frame_in(spare_)};
  for (const bool runs : {runs_start(parameters_), runs_erase(parameters_), parameters_.smoothing}) {
    if (runs) frames.swap();
  }
  return frames;
}

void Stages::match_right_view(const ViewPair& views, const Stream& stream) const {
  launch_over_pixels("mirror the views", mirror_kernel(), views.width, views.height,
                     {views, rows_of<std::uint8_t>(mirrored_left_), rows_of<std::uint8_t>(mirrored_right_)},
                     stream, 2);
  Winners winners{};
  winners.best = rows_of<Key>(mirrored_best_);
  aggregation_.run({rows_of<const std::uint8_t>(mirrored_left_), rows_of<const std::uint8_t>(mirrored_right_),
                    views.width, views.height},
                   winners, stream);
}

void Stages::estimate(const ViewPair& views, const Output& output, const Frame& frame,
                      const Stream& stream) const {
  const Settings& settings = parameters_.settings;
  EstimateArguments job{};
  job.frame = frame;
  job.confidence = has_blocks(parameters_) ? rows_of<std::uint8_t>(node_confidence_) : output.confidence;
  job.inputs = aggregation_.cost_inputs();
  job.winners.best = rows_of<Key>(best_);
  if (parameters_.uniqueness > 0 || settings.min_confidence > 0 || job.confidence.data != nullptr)
    job.winners.runner_up = rows_of<std::uint16_t>(runner_up_);
  job.winners.neighbours = rows_of<std::uint32_t>(neighbours_);
  job.winners.right = rows_of<Key>(right_keys_);
  job.mirrored_best = rows_of<Key>(mirrored_best_);
  job.masks = output.masks;
  job.sum_ceiling = parameters_.sum_ceiling;
  job.lr_threshold = settings.lr_threshold;
  job.uniqueness = parameters_.uniqueness;
  job.min_confidence = settings.min_confidence;
  job.subpixel = settings.subpixel;
  job.equiangular = settings.cost == Cost::census_gradient;
  aggregation_.run(views, job.winners, stream);
  run_on_nodes("check the winners", estimate_kernel(parameters_.node_side), job, stream);
}

void Stages::remove_islands(Frames& frames, const Stream& stream) const {
  const Islands islands{static_cast<int*>(island_parents_.data()), static_cast<int*>(island_sizes_.data()),
                        parameters_.largest_speckle, formulas::island_tolerance(parameters_.node_side)};
  const auto run = [&](IslandStep step) {
    run_on_nodes("remove outliers", island_kernel(step, parameters_.node_side),
                 {frames.current, frames.spare.disparity, rows_of<std::uint8_t>(node_confidence_), islands,
                  parameters_.settings.median, parameters_.bridges_gaps},
                 stream);
  };
  if (runs_start(parameters_)) {
    run(IslandStep::start);
    frames.swap();
  }
  if (parameters_.largest_speckle > 0) {
    run(IslandStep::join);
    run(IslandStep::count);
  }
  if (runs_erase(parameters_)) {
    run(IslandStep::erase);
    frames.swap();
  }
}

void Stages::smooth(Smoothing kind, Frames& frames, const Stream& stream) const {
  if (!parameters_.smoothing) return;
  run_on_nodes("smooth the result", smoothing_kernel(kind),
               {frames.current, frames.spare.disparity, rows_of<std::uint8_t>(node_confidence_)}, stream);
  frames.swap();
}

}  // namespace resstac::cuda
