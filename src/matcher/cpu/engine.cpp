// A vector back end: the match, and the lookout for things nearer than its range.
#include "src/matcher/cpu/engine.hpp"

#include <algorithm>

#include "src/matcher/cpu/stages.hpp"
#include "src/matcher/reference/stages.hpp"

namespace resstac::cpu {
namespace {

int threads_for(const Settings& settings) {
  return settings.threads > 0 ? settings.threads : std::min(usable_cores(), kMaxThreads);
}

class Lookout {
 public:
  Lookout(const Parameters& parameters, const Kernels& kernels, ThreadPool& pool, Memory& memory)
      : kernels_(kernels),
        pool_(pool),
        lookout_(lookout_of(parameters)),
        small_(lookout_parameters(parameters)),
        stages_(small_, kernels, pool, memory) {
    for (Padded<std::uint8_t>& view : views_) memory.reserve(view, small_.width, small_.height);
    for (Padded<std::uint16_t>* plane : {&spots_, &witnesses_})
      memory.reserve(*plane, small_.width, small_.height);
  }

  void fill_tables() { stages_.fill_tables(); }

  /// `frame` holds the full views.
  NearTally mark(const Frame& frame, const Views& views, const Results& results) {
    stripes_.run(pool_, [&](int /*stripe*/, int top, int bottom) {
      for (const int view : {kLeft, kRight})
        kernels_.shrink_to_spots(frame.grey[view], views_[view], small_.width, top, bottom);
    });
    const reference::Spots spots{plane_of<std::uint16_t>(spots_), plane_of<std::uint16_t>(witnesses_)};
    stages_.match({plane_of<const std::uint8_t>(views_[kLeft]), plane_of<const std::uint8_t>(views_[kRight])},
                  {spots.values});
    if (!has_too_near(0, small_.height)) return {};
    stripes_.run(pool_, [&](int /*stripe*/, int top, int bottom) {
      for (int y = top; y < bottom; ++y)
        reference::find_witnesses(lookout_, spots, y, views, results.disparity);
    });
    stripes_.run(pool_, [&](int stripe, int top, int bottom) {
      tallies_[stripe] = {};
      for (int y = top; y < bottom; ++y) {
        if (has_too_near(y - formulas::kSpotSpread, y + formulas::kSpotSpread + 1))
          tallies_[stripe].add(reference::mark_too_near(lookout_, spots, y, views, results));
      }
    });
    NearTally total;
    for (const NearTally& tally : tallies_) total.add(tally);
    return total;
  }

 private:
  template <typename Pixel, typename T>
  Plane<Pixel> plane_of(const Padded<T>& padded) const {
    return {padded.origin, small_.width, small_.height, padded.pitch * static_cast<int>(sizeof(T))};
  }

  bool has_too_near(int top, int bottom) const {
    std::uint16_t highest = 0;
    for (const std::uint16_t* spot = spots_.row(std::max(top, 0));
         spot != spots_.row(std::min(bottom, small_.height)); ++spot) {
      highest = std::max(highest, *spot);
    }
    return highest > lookout_.in_range;
  }

  const Kernels& kernels_;
  ThreadPool& pool_;
  formulas::Lookout lookout_;
  Parameters small_;
  Stages stages_;
  Stripes stripes_ = Stripes::to_share(small_.height, pool_.size());
  std::vector<NearTally> tallies_ = std::vector<NearTally>(stripes_.count());
  std::array<Padded<std::uint8_t>, 2> views_;
  Padded<std::uint16_t> spots_;
  Padded<std::uint16_t> witnesses_;
};

class VectorEngine final : public Engine {
 public:
  VectorEngine(const Parameters& parameters, const Kernels& kernels)
      : pool_(threads_for(parameters.settings)), stages_(parameters, kernels, pool_, memory_) {
    if (parameters.has_lookout) lookout_.emplace(parameters, kernels, pool_, memory_);
    memory_.allocate(parameters);
    stages_.fill_tables();
    if (lookout_) lookout_->fill_tables();
  }

  TooNear match(const Views& views, const Results& results) override {
    stages_.match(views, results);
    if (!lookout_) return {};
    return lookout_->mark(stages_.frame(), views, results).summary(stages_.frame().parameters);
  }

  std::uint64_t working_bytes() const override { return memory_.bytes(); }
  int threads() const override { return pool_.size(); }

 private:
  Memory memory_;
  ThreadPool pool_;
  Stages stages_;
  std::optional<Lookout> lookout_;
};

}  // namespace

std::unique_ptr<Engine> make_engine(const Parameters& parameters, const Kernels& kernels) {
  return std::make_unique<VectorEngine>(parameters, kernels);
}

}  // namespace resstac::cpu
