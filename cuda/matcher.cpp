#include "cuda/matcher.hpp"

#include <optional>

#include "cuda/stages.hpp"
#include "src/matcher/lookout.hpp"

namespace resstac::cuda {
namespace {

/// Matches the small views on a stream of its own, since they cannot fill a GPU.
class Lookout {
 public:
  static std::uint64_t bytes_needed(const Parameters& parameters) {
    const Parameters small = lookout_parameters(parameters);
    const Extent bytes = extent_of<std::uint8_t>(small);
    return Stages::bytes_needed(small) + bytes_of({bytes, bytes, bytes, extent_of<std::uint16_t>(small)}) +
           ResultCounts::bytes_needed(kTallies);
  }

  explicit Lookout(const Parameters& parameters)
      : lookout_(lookout_of(parameters)), small_(lookout_parameters(parameters)) {}

  /// Starts once `stream` has got this far.
  void look(const ViewPair& views, const Stream& stream) const {
    views_ready_.record(stream);
    own_stream_.wait(views_ready_);
    launch_over_pixels("shrink the views", shrink_kernel(), small_.width, small_.height,
                       {views, rows_of<std::uint8_t>(left_), rows_of<std::uint8_t>(right_)}, own_stream_, 2);
    stages_.match({rows_of<const std::uint8_t>(left_), rows_of<const std::uint8_t>(right_), small_.width,
                   small_.height},
                  {spots(), {}, {}, small_.settings.min_disparity}, own_stream_);
    spots_ready_.record(own_stream_);
  }

  void mark(const ViewPair& views, const Output& output, const Stream& stream) const {
    std::uint32_t* tallies = tallies_.clear(stream);
    stream.wait(spots_ready_);
    const TooNearArguments job{output,
                               views,
                               spots(),
                               rows_of<std::uint8_t>(witnesses_),
                               lookout_,
                               tallies + kPixels,
                               tallies + kNearest};
    for (const auto kernel : {witness_kernel(), too_near_kernel()})
      launch_over_pixels("mark what is too near", kernel, small_.width, small_.height, job, stream);
    tallies_.fetch(stream);
  }

  /// Once the stream has got past mark().
  NearTally tally() const {
    return {tallies_.values()[kPixels], static_cast<int>(tallies_.values()[kNearest]) + lookout_.origin};
  }

  void drain() const noexcept { own_stream_.drain(); }

 private:
  enum Tally { kPixels, kNearest, kTallies };

  template <typename Value>
  static Extent extent_of(const Parameters& small) {
    return {small.width * sizeof(Value), small.height};
  }

  Frame spots() const { return {rows_of<std::uint16_t>(spots_), small_.width, small_.height}; }

  formulas::Lookout lookout_;
  Parameters small_;
  Stream own_stream_;
  Event views_ready_;
  Event spots_ready_;
  Stages stages_{small_, own_stream_};
  Buffer left_ = extent_of<std::uint8_t>(small_).allocate();
  Buffer right_ = extent_of<std::uint8_t>(small_).allocate();
  Buffer witnesses_ = extent_of<std::uint8_t>(small_).allocate();
  Buffer spots_ = extent_of<std::uint16_t>(small_).allocate();
  ResultCounts tallies_{kTallies};
};

std::uint64_t bytes_needed(const Parameters& parameters) {
  return Stages::bytes_needed(parameters) + (parameters.has_lookout ? Lookout::bytes_needed(parameters) : 0);
}

void check_planes(const Views& views, const Results& results, int width, int height) {
  require_plane("left view", views.left, width, height);
  require_plane("right view", views.right, width, height);
  require_plane("disparity plane", results.disparity, width, height);
  if (views.left_mask.data != nullptr) require_plane("left mask", views.left_mask, width, height);
  if (views.right_mask.data != nullptr) require_plane("right mask", views.right_mask, width, height);
  if (results.confidence.data != nullptr)
    require_plane("confidence plane", results.confidence, width, height);
}

}  // namespace

class DeviceMatcher::State {
 public:
  explicit State(const Parameters& parameters) : parameters_(parameters), stages_(parameters, Stream()) {
    if (parameters.has_lookout) lookout_.emplace(parameters);
  }

  void match(const Views& views, const Results& results, const Stream& stream) {
    const int width = parameters_.width;
    const int height = parameters_.height;
    check_planes(views, results, width, height);
    const ViewPair pair{rows_of(views.left), rows_of(views.right), width, height};
    const Output output{{rows_of(results.disparity), width, height},
                        rows_of(results.confidence),
                        {rows_of(views.left_mask), rows_of(views.right_mask)},
                        parameters_.settings.min_disparity};
    has_tally_ = false;
    try {
      if (lookout_) lookout_->look(pair, stream);
      stages_.match(pair, output, stream);
      if (lookout_) lookout_->mark(pair, output, stream);
    } catch (...) {
      // The caller cannot wait for a stream that was never joined, and may be about to release the views.
      if (lookout_) lookout_->drain();
      throw;
    }
    has_tally_ = true;
  }

  TooNear too_near() const {
    return lookout_ && has_tally_ ? lookout_->tally().summary(parameters_) : TooNear{};
  }

  std::uint64_t working_bytes() const { return bytes_needed(parameters_); }

 private:
  Parameters parameters_;
  Stages stages_;
  std::optional<Lookout> lookout_;
  bool has_tally_ = false;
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

TooNear DeviceMatcher::too_near() const { return state_->too_near(); }

std::uint64_t DeviceMatcher::working_bytes() const { return state_->working_bytes(); }

}  // namespace resstac::cuda
