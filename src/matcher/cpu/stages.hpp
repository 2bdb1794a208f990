// One match, from two views to the results, in order. An engine has a second one for its lookout.
#pragma once

#include <optional>
#include <vector>

#include "src/matcher/cpu/aggregation.hpp"
#include "src/matcher/cpu/filtering.hpp"
#include "src/matcher/cpu/node_filtering.hpp"
#include "src/matcher/cpu/preparation.hpp"

namespace resstac::cpu {

class Stages final : WinnerSink {
 public:
  Stages(const Parameters& parameters, const Kernels& kernels, ThreadPool& pool, Memory& memory);

  /// After Memory::allocate().
  void fill_tables();

  void match(const Views& views, const Results& results);

  /// Its grey planes hold the views of the last match.
  const Frame& frame() const { return frame_; }

 private:
  struct ThreadRows {
    std::uint8_t* keys = nullptr;
    std::uint8_t* confidence = nullptr;
  };

  void find_winners(bool mirrored);
  void take(int thread, int y, const WinnerRows& winners) override;

  const Kernels& kernels_;
  ThreadPool& pool_;
  Frame frame_;
  const Settings& settings_ = frame_.parameters.settings;
  Aggregation aggregation_;
  Preparation preparation_;
  std::optional<Filtering> pixel_filtering_;  // one of these two
  std::optional<NodeFiltering> node_filtering_;
  std::vector<ThreadRows> thread_rows_;
  std::uint8_t* scratch_ = nullptr;  // for the aggregation, and then for the filters
  Padded<std::uint8_t> mirrored_keys_;
  Views views_;
  Results results_;
  bool mirrored_ = false;
};

}  // namespace resstac::cpu
