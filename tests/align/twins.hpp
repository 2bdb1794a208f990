// What the tests of the vector and CUDA twins share.
#pragma once

#include <cstring>
#include <random>

#include "tests/align/scene.hpp"

namespace resstac::test {

/// Any size, range, fault and masks. `frame` pans the same scene.
inline Case random_pair(unsigned seed, int frame = 0) {
  std::mt19937 random(seed);
  const auto between = [&](int lowest, int highest) {
    return lowest + static_cast<int>(random() % (highest - lowest + 1));
  };
  Shot shot;
  shot.frame = frame;
  shot.width = between(90, 170);
  shot.height = between(85, 110);
  const double pitch = between(-70, 70) / 10.0 + (seed % 7 == 0 ? 12 : 0);
  const double roll = between(-20, 20) / 1000.0;
  shot.offset = [=](double x, double y) { return pitch + roll * (x - y); };
  if (seed % 5 == 0) shot.texture = [](double x, double y) { return blotches(x, y) > 125 ? 300 : -50; };
  Case job = shot.render();
  job.settings.min_disparity = between(-20, 8);
  job.settings.num_disparities = between(1, 90);
  job.wants_confidence = seed % 2 == 0;
  for (GreyImage* mask : {&job.left_mask, &job.right_mask}) {
    if (between(0, 1) == 0) continue;
    *mask = GreyImage(shot.width, shot.height, between(0, 9), 200);
    const int corner = between(5, 40);
    for (int y = 0; y < corner; ++y) std::memset(&mask->at(0, y), 0, corner - y);
  }
  return job;
}

inline bool are_equal(const align::Finding& a, const align::Finding& b) {
  const align::Location& p = a.location;
  const align::Location& q = b.location;
  return p.is_textured == q.is_textured && p.is_distinct == q.is_distinct && p.left.x == q.left.x &&
         p.left.y == q.left.y && p.right.x == q.right.x && p.right.y == q.right.y &&
         (!p.is_distinct || (std::memcmp(a.left, b.left, sizeof a.left) == 0 &&
                             std::memcmp(a.right, b.right, sizeof a.right) == 0));
}

inline bool are_equal(const Plane<const std::uint8_t>& a, const Plane<const std::uint8_t>& b) {
  if (a.data == nullptr || b.data == nullptr) return a.data == b.data;
  for (int y = 0; y < a.height; ++y) {
    if (std::memcmp(a.row(y), b.row(y), a.width) != 0) return false;
  }
  return true;
}

/// Every probe of the tracking grid, and those of a survey in one orientation.
inline align::Work work_for(const Case& job, unsigned seed) {
  align::Work work = align::Tracker(job.settings, job.left.width, job.left.height, true).most_work();
  work[1].count /= align::kOrientations;
  work[1].first = static_cast<int>(seed % align::kOrientations) * work[1].count;
  return work;
}

}  // namespace resstac::test
