// The public Matcher: its choices, its limits and its errors.
#include <doctest/doctest.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>

#include "tests/matcher/scene.hpp"

namespace resstac::test {
namespace {

template <typename Action>
void check_refused(Error::Kind kind, std::initializer_list<const char*> words, Action action) {
  try {
    action();
    FAIL_CHECK("accepted, though it should name ", *words.begin());
  } catch (const Error& error) {
    const std::string message = error.what();
    INFO(message);
    CHECK(error.kind() == kind);
    for (const char* word : words) CHECK(message.find(word) != std::string::npos);
  }
}

Case small_scene() {
  Case job = render(100, 37, [](int, int) { return 9; });
  job.settings.num_disparities = 20;
  return job;
}

TEST_CASE("each back end runs and equals the reference, or says why it cannot") {
  Case job = small_scene();
  const Outcome expected = reference_outcome(job);
  for (const Backend backend : {Backend::neon, Backend::avx512, Backend::avx2, Backend::reference}) {
    job.settings.backend = backend;
    if (why_unavailable(backend)) {
      check_refused(Error::Kind::device, {name_of(backend), "backend=auto"}, [&] { match(job); });
    } else {
      CHECK(Matcher(job.settings, 8, 8).backend() == backend);
      CHECK(first_difference(expected, match(job)) == "");
    }
  }
}

TEST_CASE("auto takes the fastest back end") {
  const auto order = {Backend::cuda, Backend::neon, Backend::avx512, Backend::avx2, Backend::reference};
  const Backend fastest =
      *std::find_if(order.begin(), order.end(), [](Backend b) { return !why_unavailable(b); });
  CHECK(Matcher({}, 8, 8).backend() == fastest);
}

TEST_CASE("impossible settings are named") {
  const auto refuse = [](std::initializer_list<const char*> words, void (*change)(Settings&)) {
    Settings settings;
    change(settings);
    check_refused(Error::Kind::settings, words, [&] { const Matcher matcher(settings, 8, 8); });
  };
  refuse({"num-disparities is 0", "1 and 1024"}, [](Settings& s) { s.num_disparities = 0; });
  refuse({"num-disparities is 1025"}, [](Settings& s) { s.num_disparities = 1025; });
  refuse({"min-disparity is -2049"}, [](Settings& s) { s.min_disparity = -2049; });
  refuse({"paths is 5", "4 or 8"}, [](Settings& s) { s.paths = 5; });
  refuse({"threads is -1"}, [](Settings& s) { s.threads = -1; });
  refuse({"p2 is 4001"}, [](Settings& s) { s.p2 = 4001; });
  refuse({"p1 (50)", "p2 (40)"}, [](Settings& s) { s.p1 = 50, s.p2 = 40; });
  refuse({"uniqueness is 101"}, [](Settings& s) { s.uniqueness = 101; });
  refuse({"min-confidence is 256"}, [](Settings& s) { s.min_confidence = 256; });
}

TEST_CASE("planes of another size, or with no room for a row, are named") {
  const Case job = small_scene();
  Matcher matcher(job.settings, 100, 37);
  Outcome outcome(job);
  Views views = job.views();
  views.right.height = 36;
  check_refused(Error::Kind::input, {"right view", "100x36", "100x37"},
                [&] { matcher.match(views, outcome.results()); });
  Results results = outcome.results();
  results.disparity.stride = 100;
  check_refused(Error::Kind::input, {"stride of 100", "200"}, [&] { matcher.match(job.views(), results); });
  check_refused(Error::Kind::input, {"disparity plane"}, [&] { matcher.match(job.views(), {}); });

  matcher.match(job.views(), outcome.results());
  CHECK(first_difference(reference_outcome(job), outcome) == "");
}

TEST_CASE("rows may run upwards in memory") {
  const Case job = small_scene();
  Case flipped = job;
  for (int y = 0; y < 37; ++y) std::copy_n(job.left.view().row(y), 100, flipped.left.plane().row(36 - y));
  Views views = job.views();
  views.left = {flipped.left.view().row(36), 100, 37, -100};
  Outcome outcome(job);
  Matcher(job.settings, 100, 37).match(views, outcome.results());
  CHECK(first_difference(reference_outcome(job), outcome) == "");
}

TEST_CASE("sizes past the limits are refused with what they would need") {
  check_refused(Error::Kind::input, {"16385x8", "16384"}, [] { const Matcher matcher({}, 16385, 8); });
  check_refused(Error::Kind::input, {"8x0"}, [] { const Matcher matcher({}, 8, 0); });
  Settings settings;
  settings.num_disparities = kMaxDisparities;
  for (const Backend backend : {Backend::automatic, Backend::reference}) {
    settings.backend = backend;
    check_refused(Error::Kind::memory, {"16384x16384", "1024 disparities", "MiB", "8192 MiB"},
                  [&] { const Matcher matcher(settings, kMaxFrameSide, kMaxFrameSide); });
  }
}

// A sanitizer would touch gigabytes of its own to watch the matcher's.
TEST_CASE("3840x2160 with 256 disparities is within the limits" * doctest::skip(RESSTAC_SANITIZED)) {
  Settings settings;
  settings.num_disparities = 256;
  settings.paths = 8;
  settings.lr_check = LrCheck::exact;
  settings.threads = 12;
  for (const Backend backend : {Backend::neon, Backend::avx2}) {
    if (why_unavailable(backend)) continue;
    settings.backend = backend;
    for (const Cost cost : {Cost::census_block, Cost::census_gradient, Cost::ncc_9x9}) {
      settings.cost = cost;
      CHECK(Matcher(settings, 3840, 2160).working_bytes() < kMaxWorkingBytes);
    }
  }
}

// Neither a sanitizer nor qemu can live with a limit on the address space.
TEST_CASE("a failed allocation is an error" * doctest::skip(RESSTAC_SANITIZED || RESSTAC_EMULATED)) {
  rlimit before{};
  REQUIRE(getrlimit(RLIMIT_AS, &before) == 0);
  rlim_t pages_in_use = 0;
  REQUIRE(static_cast<bool>(std::ifstream("/proc/self/statm") >> pages_in_use));
  const rlimit tight{pages_in_use * sysconf(_SC_PAGESIZE) + (100 << 20), before.rlim_max};
  Settings settings;
  settings.threads = 1;
  for (const Backend backend : {Backend::neon, Backend::avx2, Backend::reference}) {
    if (why_unavailable(backend)) continue;
    settings.backend = backend;
    REQUIRE(setrlimit(RLIMIT_AS, &tight) == 0);
    check_refused(Error::Kind::memory, {"3840x2160", "MiB", "could not be allocated"},
                  [&] { const Matcher matcher(settings, 3840, 2160); });
    REQUIRE(setrlimit(RLIMIT_AS, &before) == 0);
  }
}

TEST_CASE("the widest and the tallest frame equal the reference") {
  for (const auto& [width, height] : {std::pair{kMaxFrameSide, 3}, {24, kMaxFrameSide}}) {
    Case job = render(width, height, [](int, int) { return 3; });
    job.settings.num_disparities = 6;
    job.settings.threads = 3;
    CHECK(first_difference(reference_outcome(job), match(job)) == "");
  }
}

}  // namespace
}  // namespace resstac::test
