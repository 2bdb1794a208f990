// Following the row error from frame to frame.
#include <doctest/doctest.h>

#include <cmath>

#include "tests/align/scene.hpp"

namespace resstac::test {
namespace {

constexpr int kSecond = 30;  // frames

struct Stream {
  explicit Stream(double offset) {
    shot.width = 240;
    shot.height = 180;
    shot.offset = constant(offset);
  }

  /// Returns the worst error that is left in any of the frames.
  double play(int frames) {
    double worst = 0;
    for (int i = 0; i < frames; ++i, ++shot.frame) {
      const Case job = shot.render();
      if (!aligner) aligner.emplace(job.settings, shot.width, shot.height, true);
      aligner->prepare(job.views());
      worst = std::max(worst, remaining_error(tracker(), shot));
    }
    return worst;
  }

  align::Tracker& tracker() { return aligner.value().tracker(); }

  Shot shot;
  std::optional<align::Aligner> aligner;
};

TEST_CASE("a knock is followed within a second, and so is the way back") {
  Stream stream(0);
  CHECK(stream.play(5) == 0);
  for (const double pitch : {3.0, 2.3, -5.0}) {
    CAPTURE(pitch);
    stream.shot.offset = [pitch](double x, double /*y*/) { return pitch + 0.002 * pitch * (x - 120); };
    stream.play(kSecond - 5);
    CHECK(stream.play(5) < 0.1);
    CHECK(stream.tracker().alignment().fault == Fault::none);
  }
  stream.shot.offset = constant(0);
  stream.play(kSecond);
  CHECK_FALSE(stream.tracker().correction().has_value());
}

TEST_CASE("a slow drift is followed closely") {
  Stream stream(0);
  for (int frame = 0; frame < 120; ++frame) {
    stream.shot.offset = constant(frame * 0.005);
    CHECK(stream.play(1) < 0.22);
  }
}

TEST_CASE("the correction is kept through blank, dark and blurred frames") {
  Stream stream(2);
  stream.play(3);
  SUBCASE("blank") { stream.shot.texture = constant(255); }
  SUBCASE("dark") {
    stream.shot.texture = [](double x, double y) { return blotches(x, y) / 16; };
    stream.shot.noise = 6;
  }
  SUBCASE("out of focus") {
    stream.shot.texture = [](double x, double y) { return blotches(x / 14, y / 14); };
  }
  SUBCASE("smeared downwards") {
    stream.shot.texture = [](double x, double y) { return blotches(x, y / 30); };
  }
  CHECK(stream.play(2 * kSecond) < 0.1);
  CHECK(stream.tracker().alignment().is_corrected);
  stream.shot.texture = blotches;
  stream.shot.noise = 2;
  CHECK(stream.play(kSecond) < 0.1);
}

TEST_CASE("a stream that starts dark is aligned within a second of light") {
  Stream stream(2);
  stream.shot.texture = constant(0);
  stream.play(7);
  stream.shot.texture = blotches;
  stream.play(kSecond - 1);
  CHECK(stream.play(1) < 0.1);
  CHECK(stream.tracker().alignment().fault == Fault::none);
}

TEST_CASE("an object that fills most of the view does not take the correction along") {
  Stream stream(1.5);
  stream.play(2);
  Shot truth = stream.shot;
  stream.shot.offset = [](double x, double y) { return x > 40 && x < 205 && y > 35 ? 4.5 : 1.5; };
  stream.play(2 * kSecond);
  CHECK(remaining_error(stream.tracker(), truth) < 0.15);
}

TEST_CASE("a knock beyond correction is reported, until it is undone") {
  Stream stream(0);
  stream.play(2);
  stream.shot.offset = constant(14);
  stream.play(kSecond);
  CHECK(stream.tracker().alignment().fault == Fault::not_rectified);
  CHECK(std::abs(stream.tracker().alignment().row_error.value_or(0) - 14) < 0.1);
  stream.shot.offset = constant(0);
  stream.play(kSecond);
  CHECK(stream.tracker().alignment().fault == Fault::none);
  CHECK(stream.tracker().alignment().row_error.value_or(1) < 0.1);
}

TEST_CASE("a restart forgets the correction, and measures the next frame in full") {
  Stream stream(3);
  stream.play(4);
  stream.tracker().restart();
  CHECK_FALSE(stream.tracker().alignment().row_error.has_value());
  stream.shot.offset = constant(-1);
  CHECK(stream.play(1) < 0.1);
}

TEST_CASE("a pair that repeats keeps the field of its first frame") {
  Shot shot;
  shot.offset = constant(1.3);
  const Case job = shot.render();
  align::Aligner aligner = aligner_after(job);
  const std::optional<double> first = aligner.tracker().alignment().row_error;
  for (int frame = 0; frame < 2 * align::kFramesPerRound; ++frame) aligner.prepare(job.views());
  CHECK(aligner.tracker().alignment().row_error.value_or(0) == first.value_or(1));
}

// The figures are x86-64's. AArch64 gives others if it fuses any multiplication with an addition.
TEST_CASE("every kind of CPU finds the same field, to the last bit") {
  Stream stream(1.7);
  stream.play(20);
  const align::Terms terms = stream.tracker().field().value_or(align::Field{}).terms;
  CHECK(std::llround(std::ldexp(terms[0], 52)) == 7602821476757997);
  CHECK(std::llround(std::ldexp(terms[4], 60)) == -2223973697449599);
}

}  // namespace
}  // namespace resstac::test
