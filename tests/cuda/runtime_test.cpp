// What only the host layer can show: which calls a frame makes, what happens when one fails, and the traffic.
#include <doctest/doctest.h>

#include "cuda/device.hpp"
#include "tests/cuda/host/host.hpp"
#include "tests/cuda/support.hpp"

namespace resstac::test {
namespace {

using cuda_host::counters;

/// A small job that uses every stage and every kind of buffer.
Case busiest_case() {
  Case job = stepped_scene(12, 5, 4);
  job.settings.cost = Cost::ncc_5x5;
  job.settings.paths = 8;
  job.settings.lr_check = LrCheck::exact;
  job.settings.speckle_size = 2;
  job.settings.smoothing = true;
  job.settings.fill_holes = true;
  job.settings.extend_range = true;
  job.left_mask = job.right_mask = job.left;
  job.wants_confidence = true;
  return job;
}

TEST_CASE("a frame allocates nothing, creates nothing and does not synchronise the device") {
  const Case job = busiest_case();
  const auto engine = cuda::make_engine(parameters_of(job));
  Outcome outcome(job);
  const auto before = counters();
  engine->match(job.views(), outcome.results());
  const auto after = counters();

  CHECK(after.allocations_made == before.allocations_made);
  CHECK(after.handles_made == before.handles_made);
  CHECK(after.device_synchronizations == before.device_synchronizations);
  CHECK(after.pageable_copies == before.pageable_copies);
  const int pixels = job.left.width * job.left.height;
  CHECK(after.bytes_to_device - before.bytes_to_device == 4 * pixels);
  CHECK(after.bytes_to_host - before.bytes_to_host ==
        3 * pixels + 2 * sizeof(std::uint32_t));  // the too-near tally
}

TEST_CASE("a frame takes few launches and one wait") {
  for (const auto& [cost, launches] : {std::pair{Cost::census_block, 23}, {Cost::census_gradient, 9}}) {
    Case job = stepped_scene(24, 8, 8);
    job.settings.cost = cost;
    const auto engine = cuda::make_engine(parameters_of(job));
    Outcome outcome(job);
    const auto before = counters();
    engine->match(job.views(), outcome.results());
    const int expected = launches;
    CHECK(counters().launches - before.launches == expected);
    CHECK(counters().waits - before.waits == 1);
  }
}

TEST_CASE("the working memory that is reported is what was allocated") {
  for (int seed = 1; seed <= 40; ++seed) {
    const Case job = random_case(seed, 20000);
    INFO(job.describe());
    const auto before = counters().bytes_live;
    const auto engine = cuda::make_engine(parameters_of(job));
    CHECK(engine->working_bytes() == counters().bytes_live - before);
  }
}

TEST_CASE("a failure of any call in setting up is reported, and nothing leaks") {
  const Parameters parameters = parameters_of(busiest_case());
  const auto before = counters();
  auto engine = cuda::make_engine(parameters);
  const auto calls = counters().calls - before.calls;
  engine.reset();
  REQUIRE(calls > 30);

  for (std::uint64_t call = 1; call <= calls; ++call) {
    CAPTURE(call);
    cuda_host::fail_call(call);
    CHECK_THROWS_AS(cuda::make_engine(parameters), Error);
    CHECK(counters().allocations_live == before.allocations_live);
    CHECK(counters().handles_live == before.handles_live);
  }
}

TEST_CASE("a failure of any call in a frame is reported, and leaves no work behind") {
  const Case job = busiest_case();
  const auto engine = cuda::make_engine(parameters_of(job));
  Outcome outcome(job);
  const auto before = counters().calls;
  engine->match(job.views(), outcome.results());
  const auto calls = counters().calls - before;
  REQUIRE(calls > 30);

  for (std::uint64_t call = 1; call <= calls; ++call) {
    CAPTURE(call);
    cuda_host::fail_call(call);
    CHECK_THROWS_WITH_AS(engine->match(job.views(), outcome.results()),
                         doctest::Contains("The GPU failed to"), Error);
    CHECK(cuda_host::pending_work_of_this_thread() == 0);
  }
  Outcome afterwards(job);
  afterwards.too_near = engine->match(job.views(), afterwards.results());
  CHECK(first_difference(reference_outcome(job), afterwards) == "");
}

TEST_CASE("a machine that cannot run the kernels says why") {
  using cuda_host::Machine;
  const auto reason_on = [](Machine machine) {
    cuda_host::set_machine(machine);
    return cuda::why_unavailable().value_or("none");
  };
  CHECK(reason_on(Machine::no_driver) == "no NVIDIA driver for CUDA 10 or later is installed");
  CHECK(reason_on(Machine::no_gpu) == "the NVIDIA driver finds no GPU");
  CHECK(reason_on(Machine::no_kernel_image) ==
        "this build has no kernels for this GPU; rebuild with -Dgpu_architectures=72");
  CHECK(reason_on(Machine::working) == "none");
}

/// Bytes for each cell that the kernels of one frame move.
struct CellTraffic {
  double volumes = 0;  // to and from allocations that have a byte or more for every cell
  double volume_sectors = 0;
  double images = 0;  // the rest, the lookout included, each sector once in a launch
};

CellTraffic traffic_of(Cost cost, int paths) {
  // Whole blocks of scanlines, as in a 640x480 frame.
  const int side = cost == Cost::census_block ? 2 : 1;
  Case job = stepped_scene(128 * side, 16 * side, 128);
  job.settings.cost = cost;
  job.settings.paths = paths;
  const double cells = 1.0 * job.left.width * job.left.height * job.settings.num_disparities;
  const auto engine = cuda::make_engine(parameters_of(job));
  Outcome outcome(job);

  CellTraffic total;
  for (const auto& moved :
       cuda_host::measure_traffic([&] { engine->match(job.views(), outcome.results()); })) {
    if (moved.allocation_bytes >= cells) {
      total.volumes += (moved.bytes_read + moved.bytes_written) / cells;
      total.volume_sectors += moved.sector_bytes / cells;
    } else {
      total.images += moved.distinct_bytes / cells;
    }
  }
  return total;
}

TEST_CASE("traffic is two bytes for each path at each node and disparity, in whole sectors") {
  struct Budget {
    const char* name;
    Cost cost;
    int paths;
    int bytes;
  };
  // A node of census-block has four pixels. NCC also stores its costs, and its default P2 needs two bytes.
  for (const Budget budget :
       {Budget{"census-block", Cost::census_block, 4, 2}, Budget{"census-block", Cost::census_block, 8, 4},
        Budget{"census-gradient", Cost::census_gradient, 4, 8}, Budget{"census-5x5", Cost::census_5x5, 4, 8},
        Budget{"census-9x7", Cost::census_9x7, 4, 8}, Budget{"census-gradient", Cost::census_gradient, 8, 16},
        Budget{"ncc-5x5", Cost::ncc_5x5, 4, 21}}) {
    const CellTraffic traffic = traffic_of(budget.cost, budget.paths);
    MESSAGE(std::string(budget.name), ", ", budget.paths, " paths, bytes a cell: volumes ", traffic.volumes,
            ", their sectors ", traffic.volume_sectors, ", the rest ", traffic.images);
    CHECK(traffic.volumes == budget.bytes);
    CHECK(traffic.volume_sectors == budget.bytes);
    if (budget.cost != Cost::ncc_5x5) CHECK(traffic.images < 1);
  }
}

}  // namespace
}  // namespace resstac::test
