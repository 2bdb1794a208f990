// The public Matcher with the real CUDA runtime, or with none, on whatever machine this is.
#include <doctest/doctest.h>

#include "tests/matcher/cases.hpp"

namespace resstac::test {
namespace {

Matcher matcher_for(Case job, Backend backend) {
  job.settings.backend = backend;
  return {job.settings, job.left.width, job.left.height};
}

TEST_CASE("auto takes the GPU exactly where it can run, and the result is the same") {
  const Case job = random_case(1);
  Matcher matcher = matcher_for(job, Backend::automatic);
  CHECK((matcher.backend() == Backend::cuda) == !why_unavailable(Backend::cuda));
  Outcome outcome(job);
  matcher.match(job.views(), outcome.results());
  CHECK(first_difference(reference_outcome(job), outcome) == "");
}

TEST_CASE("backend=cuda runs on the GPU, or fails with the reason and the remedy") {
  const Case job = random_case(1);
  const auto reason = why_unavailable(Backend::cuda);
  if (!reason) {
    CHECK(matcher_for(job, Backend::cuda).backend() == Backend::cuda);
    return;
  }
  CHECK_THROWS_WITH_AS(matcher_for(job, Backend::cuda), doctest::Contains(reason->c_str()), Error);
  CHECK_THROWS_WITH_AS(matcher_for(job, Backend::cuda), doctest::Contains("backend=auto"), Error);
}

}  // namespace
}  // namespace resstac::test
