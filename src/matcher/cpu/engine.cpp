// The stages of a vector back end, in order.
#include "src/matcher/cpu/engine.hpp"

#include <algorithm>

#include "src/matcher/cpu/aggregation.hpp"
#include "src/matcher/cpu/filtering.hpp"
#include "src/matcher/cpu/layout.hpp"
#include "src/matcher/cpu/preparation.hpp"

namespace resstac::cpu {
namespace {

int threads_for(const Settings& settings) {
  return settings.threads > 0 ? settings.threads : std::min(usable_cores(), kMaxThreads);
}

class VectorEngine final : public Engine, WinnerSink {
 public:
  VectorEngine(const Parameters& parameters, const Kernels& kernels)
      : kernels_(kernels), frame_(shape_frame(parameters)) {
    reserve_tables(frame_, kernels.lanes, memory_);
    memory_.reserve(scratch_, std::max(aggregation_.checkpoint_bytes(), filtering_.scratch_bytes()));
    if (settings_.lr_check == LrCheck::exact) {
      mirrored_keys_.pitch = parameters.width * key_bytes_;
      memory_.reserve(mirrored_keys_.origin, mirrored_keys_.pitch * parameters.height);
    }
    for (ThreadRows& rows : thread_rows_) {
      memory_.reserve_row(rows.keys, parameters.width * key_bytes_ + kWidestVector);
      memory_.reserve_row(rows.confidence, parameters.width);
    }
    memory_.allocate(parameters);
    fill_tables(frame_, kernels.lanes);
    preparation_.fill_tables();
  }

  void match(const Views& views, const Results& results) override {
    views_ = views;
    results_ = results;
    // In a mirror, the right view is the left one of a pair with the same disparities.
    if (settings_.lr_check == LrCheck::exact) find_winners(/*mirrored=*/true);
    find_winners(/*mirrored=*/false);
    filtering_.run(scratch_, views, results, pool_);
  }

  std::uint64_t working_bytes() const override { return memory_.bytes(); }
  int threads() const override { return pool_.size(); }

 private:
  struct ThreadRows {
    std::uint8_t* keys = nullptr;
    std::uint8_t* confidence = nullptr;
  };

  void find_winners(bool mirrored) {
    mirrored_ = mirrored;
    const bool needs_runners_up =
        settings_.uniqueness > 0 || settings_.min_confidence > 0 || results_.confidence.data != nullptr;
    preparation_.run(views_, mirrored, pool_);
    aggregation_.run(scratch_, needs_runners_up && !mirrored, *this, pool_);
  }

  void take(int thread, int y, const WinnerRows& winners) override {
    if (mirrored_) {
      std::copy_n(winners.left, mirrored_keys_.pitch, mirrored_keys_.row(y));
      return;
    }
    const auto row_of = [y](const auto& plane) { return plane.data == nullptr ? nullptr : plane.row(y); };
    const ThreadRows& rows = thread_rows_[thread];
    std::uint8_t* confidence = row_of(results_.confidence);
    kernels_.decide(frame_, {winners, settings_.lr_check == LrCheck::exact ? mirrored_keys_.row(y) : nullptr,
                             row_of(views_.left_mask), row_of(views_.right_mask), rows.keys,
                             filtering_.input().row(y), confidence == nullptr ? nullptr : rows.confidence});
    if (confidence != nullptr) std::copy_n(rows.confidence, frame_.parameters.width, confidence);
  }

  const Kernels& kernels_;
  Frame frame_;
  const Settings& settings_ = frame_.parameters.settings;
  const int key_bytes_ = 2 * sum_bytes(frame_);
  Memory memory_;
  ThreadPool pool_{threads_for(settings_)};
  Aggregation aggregation_{frame_, kernels_, pool_.size(), memory_};
  Preparation preparation_{frame_, kernels_, aggregation_.rows(), pool_.size(), memory_};
  Filtering filtering_{frame_.parameters, kernels_, pool_.size(), memory_};
  std::vector<ThreadRows> thread_rows_ = std::vector<ThreadRows>(aggregation_.threads());
  std::uint8_t* scratch_ = nullptr;  // for the aggregation, and then for the filters
  Padded<std::uint8_t> mirrored_keys_;
  Views views_;
  Results results_;
  bool mirrored_ = false;
};

}  // namespace

std::unique_ptr<Engine> make_engine(const Parameters& parameters, const Kernels& kernels) {
  return std::make_unique<VectorEngine>(parameters, kernels);
}

}  // namespace resstac::cpu
