// The CUDA matcher against the reference. These run on the host layer and on a GPU.
#include "cuda/matcher.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <cstdlib>

#include "cuda/device.hpp"
#include "src/matcher/node_formulas.hpp"
#include "tests/cuda/support.hpp"

namespace resstac::test {
namespace {

void require_same_as_reference(const Case& job) {
  INFO(job.describe());
  REQUIRE(first_difference(reference_outcome(job), cuda_outcome(job)) == "");
}

int case_count() {
  const char* text = std::getenv("RESSTAC_CUDA_CASES");
  const long count = text != nullptr ? std::strtol(text, nullptr, 10) : 200;
  REQUIRE_MESSAGE((count > 0 && count <= INT32_MAX), "RESSTAC_CUDA_CASES must be a positive number");
  return static_cast<int>(count);
}

TEST_CASE("random cases equal the reference") {
  const int count = case_count();
  for (int seed = 1; seed <= count; ++seed) {
    CAPTURE(seed);
    require_same_as_reference(random_case(seed));
  }
}

TEST_CASE("things nearer than the range equal the reference") {
  const int count = std::max(4, case_count() / 16);
  int found = 0;
  for (int seed = 1; seed <= count; ++seed) {
    const Case job = too_near_case(seed);
    INFO(job.describe());
    const Outcome expected = reference_outcome(job);
    REQUIRE(first_difference(expected, cuda_outcome(job)) == "");
    if (expected.too_near.share > 0) ++found;
  }
  CHECK(2 * found > count);
}

void require_same_for_ranges(Cost cost, std::initializer_list<int> counts) {
  for (const int count : counts) {
    // Wide enough for the last disparity to win somewhere.
    Case job = stepped_scene(count + 40, (count > 100 ? 2 : 9) * formulas::node_side_of(cost), count);
    job.settings.cost = cost;
    job.settings.speckle_size = 0;
    job.wants_confidence = true;
    require_same_as_reference(job);
  }
}

TEST_CASE("every cost equals the reference in groups of up to eight lanes") {
  for (const Cost cost : {Cost::census_block, Cost::census_gradient, Cost::census_5x5, Cost::census_9x7,
                          Cost::ncc_5x5, Cost::ncc_9x9}) {
    require_same_for_ranges(cost, {16, 17, 64, 65});
  }
}

TEST_CASE("wide ranges equal the reference where their groups leave lanes of a warp over") {
  for (const int count : {48, 96, 112, 144, 176, 272}) {
    for (const Cost cost : {Cost::census_block, Cost::census_gradient}) {
      // Enough rows to fill a warp with groups and begin the next.
      Case job = stepped_scene(count + 9, (512 / count + 1) * formulas::node_side_of(cost), count);
      job.settings.cost = cost;
      job.settings.speckle_size = 0;
      require_same_as_reference(job);
    }
  }
}

TEST_CASE("wide ranges equal the reference") {
  require_same_for_ranges(Cost::census_block, {256, 512, 513, kMaxDisparities});
  require_same_for_ranges(Cost::census_gradient, {256, 512, 513, kMaxDisparities});
  require_same_for_ranges(Cost::census_5x5, {129, 513});
  require_same_for_ranges(Cost::census_9x7, {512, kMaxDisparities});
  require_same_for_ranges(Cost::ncc_5x5, {257, 513});
}

// Races need a full GPU to show, and the host layer would take a minute over one such frame.
TEST_CASE("whole camera frames equal the reference, time after time" * doctest::test_suite("device")) {
  const int frames = std::max(1, case_count() / 4);
  for (const int paths : {4, 8}) {
    Case job = stepped_scene(640, 480, 128);
    job.settings.paths = paths;
    job.wants_confidence = true;
    const Outcome expected = reference_outcome(job);
    const auto engine = cuda::make_engine(parameters_of(job));
    for (int frame = 0; frame < frames; ++frame) {
      Outcome outcome(job);
      outcome.too_near = engine->match(job.views(), outcome.results());
      REQUIRE(first_difference(expected, outcome) == "");
    }
  }
}

TEST_CASE("the largest penalties equal the reference on eight paths") {
  // Every disparity but the first stays bad for long enough that its sum nears the largest possible.
  Case job = stepped_scene(48, 48, 1);
  job.settings.num_disparities = 19;
  job.settings.cost = Cost::ncc_5x5;
  job.settings.paths = 8;
  job.settings.p1 = job.settings.p2 = kMaxPenalty;
  job.settings.adaptive_p2 = false;
  job.wants_confidence = true;
  require_same_as_reference(job);
}

TEST_CASE("an engine keeps nothing from one frame to the next") {
  Case job = stepped_scene(70, 20, 24);
  job.settings.speckle_size = 12;
  job.settings.fill_holes = true;
  const auto engine = cuda::make_engine(parameters_of(job));
  for (int frame = 0; frame < 4; ++frame) {
    CAPTURE(frame);
    job.wants_confidence = frame % 2 == 0;
    job.left_mask = frame == 1 ? job.right : GreyImage{};
    std::reverse(job.left.pixels.begin(), job.left.pixels.end());
    Outcome outcome(job);
    outcome.too_near = engine->match(job.views(), outcome.results());
    REQUIRE(first_difference(reference_outcome(job), outcome) == "");
  }
}

TEST_CASE("what was too near is forgotten with the next frame") {
  Case job = too_near_case(2);
  const auto engine = cuda::make_engine(parameters_of(job));
  Outcome outcome(job);
  REQUIRE(engine->match(job.views(), outcome.results()).share > 0);
  job.right = job.left;
  CHECK(engine->match(job.views(), outcome.results()).share == 0);
}

TEST_CASE("planes on the device may have any stride, and their padding is left alone") {
  const cuda::Stream stream;
  for (int seed = 5001; seed <= 5030; ++seed) {
    const Case job = random_case(seed, 40000);
    INFO(job.describe());
    Outcome outcome(job);
    const DeviceImage left(job.left, stream);
    const DeviceImage right(job.right, stream);
    const DeviceImage left_mask(job.left_mask, stream);
    const DeviceImage right_mask(job.right_mask, stream);
    DeviceImage disparity(outcome.disparity, stream);
    DeviceImage confidence(outcome.confidence, stream);

    cuda::DeviceMatcher matcher(parameters_of(job));
    matcher.match({left.view(), right.view(), left_mask.view(), right_mask.view()},
                  {disparity.plane(), confidence.plane()}, stream);
    outcome.disparity = disparity.download(stream);
    outcome.confidence = confidence.download(stream);
    outcome.too_near = matcher.too_near();
    REQUIRE(first_difference(reference_outcome(job), outcome) == "");
  }
}

TEST_CASE("a plane that would make a kernel stray is refused") {
  const Case job = stepped_scene(20, 10, 8);
  const cuda::Stream stream;
  const DeviceImage view(job.left, stream);
  const DeviceImage disparity(Outcome(job).disparity, stream);
  cuda::DeviceMatcher matcher(parameters_of(job));

  auto short_view = view.view();
  short_view.height = 9;
  CHECK_THROWS_WITH_AS(matcher.match({view.view(), short_view}, {disparity.plane()}, stream),
                       "The right view is 20x9; give one of 20x10.", Error);
  auto odd_rows = disparity.plane();
  odd_rows.stride += 1;
  CHECK_THROWS_WITH_AS(matcher.match({view.view(), view.view()}, {odd_rows}, stream),
                       doctest::Contains("multiples of 2 bytes"), Error);
}

TEST_CASE("a job past the memory limit is refused with its size") {
  Settings settings;
  settings.num_disparities = kMaxDisparities;
  CHECK_THROWS_WITH_AS(cuda::make_engine(resolve(settings, kMaxFrameSide, kMaxFrameSide)),
                       doctest::Contains("MiB of working memory, and the limit is"), Error);
}

}  // namespace
}  // namespace resstac::test
