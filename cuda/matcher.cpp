// The matcher's stages, in order.
#include "cuda/matcher.hpp"

#include "cuda/aggregation.hpp"
#include "cuda/kernels/costs.hpp"
#include "cuda/kernels/filters.hpp"
#include "cuda/runtime.hpp"

namespace resstac::cuda {
namespace {

/// The bytes that each pixel takes in the images between the stages; 0 where the settings need none.
struct PixelBytes {
  explicit PixelBytes(const Parameters& parameters)
      : right_key(parameters.settings.lr_check != LrCheck::off ? sizeof(Key) : 0),
        mirrored(parameters.settings.lr_check == LrCheck::exact ? 1 : 0),
        unfiltered(parameters.settings.median || parameters.smoothing ? sizeof(std::uint16_t) : 0),
        island(parameters.settings.speckle_size > 0 ? sizeof(int) : 0) {}

  std::size_t winner = sizeof(WinnerRecord);
  std::size_t right_key;
  std::size_t mirrored;
  std::size_t unfiltered;
  std::size_t island;
};

std::uint64_t bytes_needed(const Parameters& parameters) {
  const PixelBytes each(parameters);
  std::uint64_t total = Aggregation::bytes_needed(parameters);
  for (const std::size_t bytes : {each.winner, each.right_key, each.mirrored, each.mirrored, each.unfiltered,
                                  each.island, each.island}) {
    total += Buffer::stride_for(bytes * parameters.width) * parameters.height;
  }
  return total;
}

}  // namespace

class DeviceMatcher::State {
 public:
  explicit State(const Parameters& parameters) : parameters_(parameters) {}

  void match(const Views& views, const Results& results, const Stream& stream) const {
    check_planes(views, results);
    const bool wants_confidence = results.confidence.data != nullptr;
    const Frame frame{rows_of(results.disparity), width_, height_};

    if (settings_.lr_check == LrCheck::exact) match_right_view(views, stream);
    match_left_view(views, wants_confidence, stream);
    if (settings_.median) {
      estimate(views, rows_of<std::uint16_t>(unfiltered_), results, stream);
      run("take the median", median_kernel(), {frame, rows_of<const std::uint16_t>(unfiltered_)}, stream);
    } else {
      estimate(views, frame.disparity, results, stream);
    }
    if (settings_.speckle_size > 0) remove_speckles(frame, stream);
    if (parameters_.smoothing) smooth(frame, stream);
    if (wants_confidence)
      run("finish the confidence", confidence_kernel(), {frame, rows_of(results.confidence)}, stream);
    if (settings_.fill_holes) {
      launch_over_pixels("fill holes", fill_kernel(), kWarp, height_,
                         {frame, masks_of(views), settings_.min_disparity}, stream);
    }
  }

  std::uint64_t working_bytes() const { return bytes_needed(parameters_); }

 private:
  static Masks masks_of(const Views& views) { return {rows_of(views.left_mask), rows_of(views.right_mask)}; }

  Buffer image(std::size_t pixel_bytes) const { return Buffer::on_device(pixel_bytes * width_, height_); }

  template <typename Arguments>
  void run(const char* action, Kernel<Arguments> kernel, const Arguments& arguments,
           const Stream& stream) const {
    launch_over_pixels(action, kernel, width_, height_, arguments, stream);
  }

  void check_planes(const Views& views, const Results& results) const {
    require_plane("left view", views.left, width_, height_);
    require_plane("right view", views.right, width_, height_);
    require_plane("disparity plane", results.disparity, width_, height_);
    if (views.left_mask.data != nullptr) require_plane("left mask", views.left_mask, width_, height_);
    if (views.right_mask.data != nullptr) require_plane("right mask", views.right_mask, width_, height_);
    if (results.confidence.data != nullptr)
      require_plane("confidence plane", results.confidence, width_, height_);
  }

  /// In a mirror, the right view is the left one of a pair with the same disparities.
  void match_right_view(const Views& views, const Stream& stream) const {
    const auto mirror = [&](const Plane<const std::uint8_t>& view, const Buffer& mirrored) {
      run("mirror a view", mirror_kernel(), {rows_of(view), rows_of<std::uint8_t>(mirrored), width_, height_},
          stream);
      return rows_of<const std::uint8_t>(mirrored);
    };
    Aggregation::Outputs outputs;
    outputs.mirrored_keys = rows_of<Key>(right_keys_);
    aggregation_.run(mirror(views.right, mirrored_right_), mirror(views.left, mirrored_left_), outputs,
                     stream);
  }

  void match_left_view(const Views& views, bool wants_confidence, const Stream& stream) const {
    Aggregation::Outputs outputs;
    outputs.winners = rows_of<WinnerRecord>(winners_);
    if (settings_.lr_check == LrCheck::approximate) outputs.right_keys = rows_of<Key>(right_keys_);
    outputs.wants_runner_up = settings_.uniqueness > 0 || settings_.min_confidence > 0 || wants_confidence;
    outputs.wants_neighbours = settings_.subpixel;
    aggregation_.run(rows_of(views.left), rows_of(views.right), outputs, stream);
  }

  void estimate(const Views& views, Rows<std::uint16_t> estimates, const Results& results,
                const Stream& stream) const {
    EstimateArguments job{};
    job.frame = {estimates, width_, height_};
    job.confidence = rows_of(results.confidence);
    job.winners = rows_of<const WinnerRecord>(winners_);
    job.right_keys = rows_of<const Key>(right_keys_);
    job.masks = masks_of(views);
    job.min_disparity = settings_.min_disparity;
    job.num_disparities = settings_.num_disparities;
    job.sum_ceiling = parameters_.sum_ceiling;
    job.lr_threshold = settings_.lr_threshold;
    job.uniqueness = settings_.uniqueness;
    job.min_confidence = settings_.min_confidence;
    job.subpixel = settings_.subpixel;
    job.equiangular = settings_.cost == Cost::census_gradient;
    run("check the winners", estimate_kernel(), job, stream);
  }

  void remove_speckles(const Frame& frame, const Stream& stream) const {
    const SpeckleArguments job{frame, static_cast<int*>(island_parents_.data()),
                               static_cast<int*>(island_sizes_.data()), settings_.speckle_size};
    for (const auto step : {SpeckleStep::start, SpeckleStep::join, SpeckleStep::count, SpeckleStep::erase}) {
      run("remove speckles", speckle_kernel(step), job, stream);
    }
  }

  void smooth(const Frame& frame, const Stream& stream) const {
    const Frame halfway{rows_of<std::uint16_t>(unfiltered_), width_, height_};
    const auto as_input = [](const Frame& source) {
      return Rows<const std::uint16_t>{source.disparity.data, source.disparity.stride};
    };
    run("smooth the rows", smoothing_kernel(), {halfway, as_input(frame), 1, 0}, stream);
    run("smooth the columns", smoothing_kernel(), {frame, as_input(halfway), 0, 1}, stream);
  }

  Parameters parameters_;
  const Settings& settings_ = parameters_.settings;
  int width_ = parameters_.width;
  int height_ = parameters_.height;
  Aggregation aggregation_{parameters_};
  PixelBytes pixel_bytes_{parameters_};
  Buffer winners_ = image(pixel_bytes_.winner);
  Buffer right_keys_ = image(pixel_bytes_.right_key);
  Buffer mirrored_left_ = image(pixel_bytes_.mirrored);
  Buffer mirrored_right_ = image(pixel_bytes_.mirrored);
  Buffer unfiltered_ = image(pixel_bytes_.unfiltered);
  Buffer island_parents_ = image(pixel_bytes_.island);
  Buffer island_sizes_ = image(pixel_bytes_.island);
};

DeviceMatcher::DeviceMatcher(const Parameters& parameters) {
  const std::uint64_t bytes = bytes_needed(parameters);
  check_working_bytes(parameters, bytes);
  try {
    state_ = std::make_unique<State>(parameters);
  } catch (const Error& error) {
    if (error.kind() == Error::Kind::memory) throw out_of_memory(parameters, bytes);
    throw;
  }
}

DeviceMatcher::~DeviceMatcher() = default;

void DeviceMatcher::match(const Views& views, const Results& results, const Stream& stream) {
  state_->match(views, results, stream);
}

std::uint64_t DeviceMatcher::working_bytes() const { return state_->working_bytes(); }

}  // namespace resstac::cuda
