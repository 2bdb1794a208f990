// One CPU back end, named by the first argument, against the reference.
#define DOCTEST_CONFIG_IMPLEMENT
#include <doctest/doctest.h>

#include <iostream>
#include <string>

#include "src/matcher/cpu/engine.hpp"
#include "tests/matcher/cases.hpp"
#include "tests/matcher/portable_avx512.hpp"
#include "tests/matcher/slow_core.hpp"

namespace resstac::test {
namespace {

const cpu::Kernels* kernels = nullptr;
int seeds = 0;

/// Nothing may carry over from one frame to the next, so half the engines first see another pair.
void check_equals_reference(const Case& job, bool has_history, const cpu::Kernels& table = *kernels) {
  INFO(job.describe());
  const auto engine = cpu::make_engine(resolve(job.settings, job.left.width, job.left.height), table);
  REQUIRE(engine->threads() == job.settings.threads);
  if (has_history) engine->match({job.right.view(), job.left.view()}, Outcome(job).results());
  Outcome outcome(job);
  outcome.too_near = engine->match(job.views(), outcome.results());
  REQUIRE(first_difference(reference_outcome(job), outcome) == "");
}

TEST_CASE("random jobs equal the reference") {
  for (int seed = 0; seed < seeds; ++seed) {
    CAPTURE(seed);
    check_equals_reference(random_case(seed), seed % 2 == 0);
  }
}

TEST_CASE("every depth that has code of its own equals the reference") {
  for (int seed = 0; seed < seeds / 10; ++seed) {
    CAPTURE(seed);
    Case job = random_case(1000000 + seed, 100000);
    Settings& settings = job.settings;
    settings.num_disparities = 16 * (1 + seed % 16) - (seed / 16 % 2 == 1 ? seed % 15 : 0);
    settings.cost = seed / 16 % 3 == 0   ? Cost::census_block
                    : seed / 16 % 3 == 1 ? Cost::census_gradient
                                         : Cost::census_5x5;
    settings.paths = 4;
    settings.p1 = settings.p2 = std::nullopt;
    check_equals_reference(job, false);
  }
}

TEST_CASE("jobs with things nearer than the range equal the reference") {
  int found = 0;
  for (int seed = 0; seed < 12; ++seed) {
    CAPTURE(seed);
    const Case job = too_near_case(seed);
    check_equals_reference(job, seed % 2 == 0);
    found += reference_outcome(job).too_near.share > 0 ? 1 : 0;
  }
  CHECK(found >= 9);
}

/// High enough for several stripes of rows for each thread, and wide enough to share its columns.
Case two_thread_case(int seed) {
  const int side = formulas::node_side_of(random_case(2000000 + seed, 1, 1).settings.cost);
  Case job = random_case(2000000 + seed, side * (64 + 5 * seed), side * (128 + seed));
  job.settings.num_disparities = 1 + job.settings.num_disparities % 24;
  job.settings.threads = 2;
  // The exact check sweeps twice, and the threads might swap their halves for the second time.
  if (job.settings.lr_check == LrCheck::exact) job.settings.lr_check = LrCheck::approximate;
  return job;
}

TEST_CASE("a thread that is done takes over columns of a slow one's first pass") {
  for (int seed = 0; seed < 6; ++seed) {
    CAPTURE(seed);
    Case job = two_thread_case(seed);
    job.settings.paths = 4;
    SlowCore slow(*kernels, &cpu::Kernels::advance);
    check_equals_reference(job, false, slow.kernels());
    CHECK(slow.was_helped());
  }
}

TEST_CASE("a thread that is done takes over bands of a slow one's second pass") {
  for (int seed = 0; seed < 6; ++seed) {
    CAPTURE(seed);
    Case job = two_thread_case(seed);
    job.settings.paths = seed % 2 == 0 ? 4 : 8;
    SlowCore slow(*kernels, &cpu::Kernels::sum_forward);
    check_equals_reference(job, false, slow.kernels());
    CHECK(slow.was_helped());
  }
}

/// Why the kernels cannot be tested here, or nothing.
std::optional<std::string> choose_kernels(const std::string& name) {
  using cpu::Kernels;
  using Set = simd::InstructionSet;
  const auto choose = [](Set needed, const Kernels& (*table)()) {
    auto reason = simd::why_unavailable(needed);
    if (!reason) kernels = &table();
    return reason;
  };
#ifdef __x86_64__
  if (name == "avx2") return choose(Set::avx2, simd::kernels_for<Kernels, Set::avx2>);
#ifdef RESSTAC_HAVE_AVX512
  if (name == "avx512") return choose(Set::avx512, simd::kernels_for<Kernels, Set::avx512>);
  if (name == "avx512-bitalg")
    return choose(Set::avx512_bitalg, simd::kernels_for<Kernels, Set::avx512_bitalg>);
#endif
#ifdef RESSTAC_HAVE_SIMDE
  return choose(Set::avx2,
                name == "portable-avx512" ? portable_avx512_kernels : portable_avx512_bitalg_kernels);
#else
  return "SIMDe's headers (libsimde-dev) were not found";
#endif
#else
  if (name != "neon") return "this is not an x86-64 CPU";
  return choose(Set::neon, simd::kernels_for<Kernels, Set::neon>);
#endif
}

}  // namespace
}  // namespace resstac::test

int main(int argc, char** argv) {
  if (argc != 3) {
    std::cerr << "Usage: test-backends neon|avx2|[portable-]avx512[-bitalg] SEEDS\n";
    return 2;
  }
  if (const auto reason = resstac::test::choose_kernels(argv[1])) {
    constexpr int kSkipped = 77;
    std::cout << "Skipped: " << *reason << ".\n";
    return kSkipped;
  }
  resstac::test::seeds = std::stoi(argv[2]);
  return doctest::Context().run();
}
