// What one still pair tells: its row error, or why it does not match.
#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>

#include "tests/align/scene.hpp"

namespace resstac::test {
namespace {

Alignment alignment_of(const Case& job) { return aligner_after(job).tracker().alignment(); }

double remaining_error(const Shot& shot) {
  return remaining_error(aligner_after(shot.render()).tracker(), shot);
}

bool is_left_alone(const Case& job) {
  align::Aligner aligner(job.settings, job.left.width, job.left.height, true);
  return aligner.prepare(job.views()).right.data == job.right.pixels.data() &&
         !aligner.tracker().alignment().is_corrected;
}

TEST_CASE("the row error is within a tenth of a pixel of a known offset") {
  for (const double offset : {-8.0, -2.5, -0.3, 0.0, 0.2, 0.75, 1.0, 4.4, 8.0}) {
    CAPTURE(offset);
    Shot shot;
    shot.offset = constant(offset);
    const align::Aligner aligner = aligner_after(shot.render());
    const Alignment alignment = aligner.tracker().alignment();
    CHECK(std::abs(alignment.row_error.value_or(99) - std::abs(offset)) < 0.05);
    CHECK(alignment.is_corrected == (offset != 0));
    CHECK(alignment.fault == Fault::none);
    CHECK(remaining_error(aligner.tracker(), shot) < 0.05);
  }
}

TEST_CASE("pitch, roll, yaw and scale are removed together") {
  Shot shot;
  shot.offset = [](double x, double y) {
    const double u = (x - 160) / 250;
    const double v = (y - 120) / 250;
    return 4 * (1 + v * v) - 3 * u + 2 * v + 2 * u * v;
  };
  CHECK(remaining_error(shot) < 0.07);
}

TEST_CASE("the reach grows with the views") {
  Shot shot;
  shot.width = 1280;
  shot.height = 960;
  shot.texture = [](double x, double y) { return blotches(x / 2, y / 2); };
  shot.disparity = constant(30);
  shot.offset = constant(-16);
  CHECK(remaining_error(shot) < 0.1);
}

TEST_CASE("exposure, a negative range and a blank sky do not matter") {
  Shot shot;
  shot.offset = constant(1.6);
  shot.disparity = constant(-30);
  shot.texture = [](double x, double y) {
    return 200 + (blotches(x, y) - 200) * std::clamp((y - 140) / 3, 0.0, 1.0);
  };
  Case job = shot.render();
  job.settings.min_disparity = -40;
  for (std::uint8_t& grey : job.right.pixels) grey = grey / 2 + 10;
  CHECK(remaining_error(aligner_after(job).tracker(), shot) < 0.2);
}

TEST_CASE("a negligible error, or one that may not be corrected, is only reported") {
  Shot shot;
  shot.offset = constant(0.05);
  CHECK(is_left_alone(shot.render()));

  shot.offset = constant(2);
  const Case job = shot.render();
  align::Aligner aligner(job.settings, shot.width, shot.height, false);
  CHECK(aligner.prepare(job.views()).right.data == job.right.pixels.data());
  CHECK(std::abs(aligner.tracker().alignment().row_error.value_or(0) - 2) < 0.1);
  CHECK_FALSE(aligner.tracker().alignment().is_corrected);
}

TEST_CASE("stripes and repeating patterns do not mislead, at any angle") {
  for (int degrees = 0; degrees < 180; degrees += 13) {
    for (const double period : {5.0, 9.0, 16.0, 37.0}) {
      CAPTURE(degrees);
      CAPTURE(period);
      const double along = std::cos(degrees * M_PI / 180) * 2 * M_PI / period;
      const double across = std::sin(degrees * M_PI / 180) * 2 * M_PI / period;
      const auto sharp = [](double wave) { return 125 + 80 * std::clamp(3 * wave, -1.0, 1.0); };
      Shot shot;
      shot.width = 240;
      shot.height = 160;
      shot.disparity = constant(21);
      shot.texture = [=](double x, double y) { return sharp(std::sin(x * along + y * across)); };
      CHECK(is_left_alone(shot.render()));
      shot.texture = [=](double x, double y) {
        return sharp(std::sin(x * along + y * across) * std::sin(y * along - x * across));
      };
      CHECK(is_left_alone(shot.render()));
    }
  }
}

TEST_CASE("texture in one corner is too little to go by") {
  Shot shot;
  shot.offset = constant(2);
  shot.texture = [](double x, double y) { return x > 170 && y < 110 ? blotches(x, y) : 90; };
  CHECK(is_left_alone(shot.render()));
  CHECK_FALSE(alignment_of(shot.render()).row_error.has_value());
}

TEST_CASE("noise has no row error") {
  for (const double noise : {0.0, 3.0, 120.0}) {
    Shot shot;
    shot.texture = constant(125);
    shot.noise = noise;
    const Alignment alignment = alignment_of(shot.render());
    CHECK_FALSE(alignment.row_error.has_value());
    CHECK((alignment.fault == Fault::blank || (noise > 0 && alignment.fault == Fault::unknown)));
  }
}

TEST_CASE("a large object that moves between the exposures does not mislead") {
  struct Box {
    double left, right, top, bottom;
  };
  for (const Box box :
       {Box{50, 270, 30, 210}, Box{0, 160, 0, 240}, Box{0, 320, 110, 240}, Box{100, 320, 60, 240}}) {
    for (const double motion : {1.0, -2.0, 5.0}) {
      CAPTURE(box.left);
      CAPTURE(box.top);
      CAPTURE(motion);
      Shot shot;
      shot.offset = [=](double x, double y) {
        return x >= box.left && x < box.right && y >= box.top && y < box.bottom ? motion : 0;
      };
      const Case job = shot.render();
      CHECK(is_left_alone(job));
      CHECK(alignment_of(job).fault == Fault::none);
    }
  }
}

TEST_CASE("what a camera did not see is not measured") {
  Shot shot;
  shot.offset = [](double x, double /*y*/) { return x < 130 ? 0 : 2; };
  Case job = shot.render();
  shot.offset = constant(2);
  for (GreyImage* mask : {&job.left_mask, &job.right_mask}) {
    job.left_mask = job.right_mask = {};
    *mask = GreyImage(shot.width, shot.height, 0, 255);
    for (int y = 0; y < shot.height; ++y) std::fill_n(&mask->at(0, y), mask == &job.left_mask ? 150 : 130, 0);
    CHECK(remaining_error(aligner_after(job).tracker(), shot) < 0.15);
  }
}

TEST_CASE("views of any size and shape are safe") {
  for (const int width : {1, 17, 18, 19, 40, 97, 700}) {
    for (const int height : {1, 18, 23, 30, 81, 400}) {
      Shot shot;
      shot.width = width;
      shot.height = height;
      shot.disparity = constant(3);
      const Case job = shot.render();
      align::Aligner aligner = aligner_after(job);
      for (int frame = 0; frame < 3; ++frame) aligner.prepare(job.views());
      CHECK(aligner.tracker().alignment().row_error.value_or(0) < 0.1);
    }
  }
}

GreyImage reflected(const GreyImage& image, bool across, bool down) {
  GreyImage result = image;
  for (int y = 0; y < image.height; ++y) {
    for (int x = 0; x < image.width; ++x)
      result.at(x, y) = image.at(across ? image.width - 1 - x : x, down ? image.height - 1 - y : y);
  }
  return result;
}

TEST_CASE("views that do not match get the actual cause") {
  Shot shot;
  Case job = shot.render();
  SUBCASE("swapped") {
    std::swap(job.left, job.right);
    CHECK(alignment_of(job).fault == Fault::swapped);
  }
  SUBCASE("a whole rig that is turned over is as good as swapped") {
    job.left = reflected(job.left, true, true);
    job.right = reflected(job.right, true, true);
    CHECK(alignment_of(job).fault == Fault::swapped);
    std::swap(job.left, job.right);
    CHECK(alignment_of(job).fault == Fault::none);
  }
  SUBCASE("one view turned or reflected") {
    const GreyImage right = job.right;
    job.right = reflected(right, true, true);
    CHECK(alignment_of(job).fault == Fault::upside_down);
    job.right = reflected(right, false, true);
    CHECK(alignment_of(job).fault == Fault::flipped);
    job.right = reflected(right, true, false);
    CHECK(alignment_of(job).fault == Fault::mirrored);
  }
  SUBCASE("not rectified") {
    shot.offset = constant(-19.5);
    const Alignment alignment = alignment_of(shot.render());
    CHECK(alignment.fault == Fault::not_rectified);
    CHECK(std::abs(alignment.row_error.value_or(0) - 19.5) < 0.1);
    CHECK_FALSE(alignment.is_corrected);
  }
  SUBCASE("too near") {
    shot.disparity = constant(90.5);
    const Alignment alignment = alignment_of(shot.render());
    CHECK(alignment.fault == Fault::out_of_range);
    CHECK(alignment.least_disparity == 90);
    CHECK(alignment.most_disparity == 91);
  }
  SUBCASE("too far") {
    job.settings.min_disparity = 40;
    CHECK(alignment_of(job).fault == Fault::out_of_range);
  }
  SUBCASE("different scenes") {
    shot.frame = 150;
    job.right = shot.render().right;
    CHECK(alignment_of(job).fault == Fault::unknown);
  }
}

}  // namespace
}  // namespace resstac::test
