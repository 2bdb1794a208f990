// Aligning rows through the public Matcher.
#include <doctest/doctest.h>

#include <cmath>

#include "tests/align/scene.hpp"

namespace resstac::test {
namespace {

Shot drifted(double offset) {
  Shot shot;
  shot.width = 200;
  shot.height = 120;
  shot.disparity = constant(9);
  shot.offset = constant(offset);
  return shot;
}

Outcome match_with(Matcher& matcher, const Case& job) {
  Outcome outcome(job);
  matcher.match(job.views(), outcome.results());
  return outcome;
}

/// Of the pixels that both views show, those within half a pixel of the truth.
double correct_share(const Outcome& outcome) {
  int correct = 0;
  for (int y = 5; y < 115; ++y) {
    for (int x = 10; x < 200; ++x)
      correct += std::abs(outcome.disparity.at(x, y) - 9 * kDisparityScale) <= 8 ? 1 : 0;
  }
  return correct / (110.0 * 190);
}

TEST_CASE("auto aligns a still pair for the default cost alone, and every cost reports the row error") {
  Case job = drifted(3).render();
  for (const Cost cost : {Cost::census_block, Cost::census_gradient, Cost::ncc_5x5}) {
    for (const AlignRows setting : {AlignRows::automatic, AlignRows::on, AlignRows::off}) {
      CAPTURE(static_cast<int>(cost));
      CAPTURE(static_cast<int>(setting));
      job.settings.cost = cost;
      job.settings.align_rows = setting;
      Matcher matcher(job.settings, job.left.width, job.left.height);
      CHECK_FALSE(matcher.alignment().row_error.has_value());
      const Outcome outcome = match_with(matcher, job);
      const bool aligns =
          setting == AlignRows::on || (setting == AlignRows::automatic && cost == Cost::census_block);
      CHECK(std::abs(matcher.alignment().row_error.value_or(0) - 3) < 0.1);
      CHECK(matcher.alignment().is_corrected == aligns);
      if (aligns) {
        CHECK(correct_share(outcome) > 0.95);
      } else {
        CHECK(correct_share(outcome) < 0.5);
        CHECK(outcome.disparity.pixels == reference_outcome(job).disparity.pixels);
      }
    }
  }
}

TEST_CASE("rows from outside the view get no estimate, even with holes filled") {
  for (const int offset : {-3, 3}) {
    Case job = drifted(offset).render();
    job.settings.fill_holes = true;
    job.wants_confidence = true;
    Matcher matcher(job.settings, job.left.width, job.left.height);
    const Outcome outcome = match_with(matcher, job);
    for (int y = 0; y < job.left.height; ++y) {
      CAPTURE(y);
      const bool is_outside = y + offset < 0 || y + offset >= job.left.height;
      CHECK((outcome.disparity.at(100, y) == 0) == is_outside);
      if (is_outside) CHECK(outcome.confidence.at(100, y) == 0);
    }
  }
}

TEST_CASE("the reference and the fastest back end give the same bytes over a stream") {
  Shot shot = drifted(-1.4);
  Settings settings = shot.render().settings;
  settings.num_disparities = 16;
  Matcher fastest(settings, shot.width, shot.height);
  settings.backend = Backend::reference;
  Matcher reference(settings, shot.width, shot.height);
  for (; shot.frame < 4; ++shot.frame) {
    const Case job = shot.render();
    CHECK(first_difference(match_with(reference, job), match_with(fastest, job)) == "");
    CHECK(reference.alignment().is_corrected);
  }
}

TEST_CASE("after reset_alignment() a matcher is as good as new") {
  const Case job = drifted(-2).render();
  Matcher used(job.settings, job.left.width, job.left.height);
  Matcher fresh(job.settings, job.left.width, job.left.height);
  for (int frame = 0; frame < 3; ++frame) match_with(used, drifted(4).render());
  used.reset_alignment();
  CHECK(first_difference(match_with(fresh, job), match_with(used, job)) == "");
}

}  // namespace
}  // namespace resstac::test
