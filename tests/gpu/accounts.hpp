// Checks on what a pipeline asks of the doubles.
#pragma once

#include <functional>
#include <string>

#include "tests/gpu/doubles/board.hpp"
#include "tests/gpu/scene.hpp"

namespace resstac::test {

/// As a fixture, fails a test that leaves behind memory, a stream, a context, a surface or a mapping of one.
class NothingLeft {
 public:
  NothingLeft() = default;
  ~NothingLeft();
  NothingLeft(const NothingLeft&) = delete;
  NothingLeft& operator=(const NothingLeft&) = delete;
};

/// Makes the frame of an index for the appsrc.
using Source = std::function<Owned<GstBuffer>(int index)>;

/// Starts the pipeline, and pushes and pulls the frames one at a time.
Film play(const Pipeline& pipeline, const Source& source);

/// What a frame costs once the stream runs.
struct FrameCost {
  std::uint64_t bytes_to_device = 0;
  std::uint64_t bytes_to_host = 0;
  int registrations = 0;
};

/// All that resstacsgm fetches of views too small to align: the count of estimates, the count of pixels that
/// are too near, and their largest disparity.
constexpr std::uint64_t kStatisticsBytes = 12;

/// Also checks that such a frame allocates and creates nothing, stalls no other stream, and copies no
/// pageable memory. `consume` is given the output.
FrameCost steady_cost(const Pipeline& pipeline, const Source& source,
                      const std::function<void(const Frame&)>& consume = nullptr);

/// Fails each call to the GPU or a vendor library in turn, in a pipeline of its own. Each time there must be
/// an error on the bus or the right result, and nothing left behind.
void fail_every_call(const std::string& description, const Source& source,
                     const std::function<Picture(const Frame&)>& read);

}  // namespace resstac::test
