#include "tests/gpu/accounts.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <array>

namespace resstac::test {
namespace {

/// Until then, the streaming threads may still hold the frame's buffers.
void wait_until_idle(const Pipeline& pipeline) {
  const Owned<GstPad> pad(gst_element_get_static_pad(pipeline.element("out"), "sink"));
  GST_PAD_STREAM_LOCK(pad.get());
  GST_PAD_STREAM_UNLOCK(pad.get());
}

}  // namespace

NothingLeft::~NothingLeft() {
  CHECK(cuda_host::counters().allocations_live == 0);
  CHECK(cuda_host::counters().handles_live == 0);
  CHECK(board::contexts_live() == 0);
  CHECK(board::tally().surfaces_live == 0);
  CHECK(board::tally().images_live == 0);
  CHECK(board::tally().registrations_live == 0);
}

Film play(const Pipeline& pipeline, const Source& source) {
  pipeline.play();
  Film film;
  for (int i = 0; i < kFrames; ++i) {
    pipeline.push("in", source(i));
    film.push_back(picture_of(pipeline.pull("out")));
  }
  return film;
}

FrameCost steady_cost(const Pipeline& pipeline, const Source& source,
                      const std::function<void(const Frame&)>& consume) {
  pipeline.play();
  cuda_host::Counters before;
  board::Tally board_before;
  for (int i = 0; i < 3; ++i) {
    const Owned<GstBuffer> input = source(i);
    before = cuda_host::counters();
    board_before = board::tally();
    pipeline.push("in", input);
    const Frame frame = pipeline.pull("out");
    if (consume) consume(frame);
    // An appsink keeps its newest buffer until the next, so the pools are complete after two frames.
    wait_until_idle(pipeline);
  }
  const cuda_host::Counters after = cuda_host::counters();
  CHECK(after.launches > before.launches);
  CHECK(after.allocations_made == before.allocations_made);
  CHECK(after.handles_made == before.handles_made);
  CHECK(after.device_synchronizations == before.device_synchronizations);
  CHECK(after.pageable_copies == before.pageable_copies);
  CHECK(board::tally().surfaces_made == board_before.surfaces_made);
  return {after.bytes_to_device - before.bytes_to_device, after.bytes_to_host - before.bytes_to_host,
          board::tally().registrations_made - board_before.registrations_made};
}

void fail_every_call(const std::string& description, const Source& source,
                     const std::function<Picture(const Frame&)>& read) {
  struct Outcome {
    std::optional<Picture> picture;
    std::vector<std::string> errors;
    std::uint64_t calls = 0;
  };
  const auto attempt = [&](std::uint64_t failing_call) {
    const NothingLeft audit;
    const Owned<GstBuffer> input = source(0);
    const Pipeline pipeline(description);
    const std::uint64_t first = cuda_host::counters().calls;
    cuda_host::fail_call(failing_call);
    pipeline.play();
    pipeline.push("in", input);
    pipeline.end("in");
    pipeline.wait_for(static_cast<GstMessageType>(GST_MESSAGE_EOS | GST_MESSAGE_ERROR));
    cuda_host::fail_call(0);
    Outcome outcome{std::nullopt, pipeline.errors(), cuda_host::counters().calls - first};
    if (outcome.errors.empty()) outcome.picture = read(pipeline.pull("out"));
    return outcome;
  };

  attempt(0);  // the first pipeline of a process also probes the machine
  const Outcome sound = attempt(0);
  REQUIRE(sound.picture.has_value());
  std::uint64_t reported = 0;
  for (std::uint64_t call = 1; call <= sound.calls; ++call) {
    CAPTURE(call);
    const Outcome outcome = attempt(call);
    if (outcome.errors.empty()) {
      CHECK((outcome.picture == sound.picture));
      continue;
    }
    const std::string& error = outcome.errors.front();
    CAPTURE(error);
    const std::array causes{"GPU", "NVMM", "pinned memory", "working memory", "backend=cuda cannot run"};
    CHECK(
        std::any_of(causes.begin(), causes.end(), [&](const char* cause) { return contains(error, cause); }));
    ++reported;
  }
  // The few others are the queries of whether there is a GPU, which are asked again.
  CHECK(reported + 4 >= sound.calls);
}

}  // namespace resstac::test
